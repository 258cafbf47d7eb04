"""Cheap trees to start from, where a design need not reach every node."""

import networkx as nx
import numpy as np

from ...structure.network import spanning_forest
from ...structure.paths import shortest_paths
from ..elements import Elements
from ..instance import Instance
from .steiner_nodes import cheapest_options

_MOST_SHARE = 0.7  # of the nodes; with more terminals, a pruned spanning tree is as good and much quicker


def cheap_trees(instance: Instance, nodes: np.ndarray) -> list[np.ndarray]:
    """Designs that join the terminals and these nodes as far as any can, the cheapest first."""
    terminals = instance.network.measure.terminals.union(nodes.tolist())
    trees = [instance.joining(nodes) if len(nodes) else instance.connection.design]
    has_many_steiner_nodes = 1 < len(terminals) <= _MOST_SHARE * instance.network.node_count
    if has_many_steiner_nodes and instance.cost_of(trees[0]) > instance.elements.base_cost:
        trees += _short_paths(instance.elements, terminals)
    return sorted(trees, key=instance.cost_of)


def _short_paths(elements: Elements, terminals: frozenset[int]) -> list[np.ndarray]:
    """Mehlhorn's tree, if there is one. Unlike a pruned spanning tree, it costs at most twice the least."""
    offers, options = cheapest_options(elements, np.ones(len(elements.ends), bool)), elements.cheapest
    paths = shortest_paths(offers.arcs, offers.lengths, np.array(sorted(terminals)))
    sources, lengths = paths.source[offers.ends], offers.lengths + paths.distance[offers.ends].sum(axis=1)
    between = np.flatnonzero(sources[:, 0] != sources[:, 1])
    between = between[np.argsort(lengths[between], kind="stable")]
    of_terminals = elements.network._replace(ends=sources[between].tolist(), up=[1.0] * len(between))
    joining = between[spanning_forest(of_terminals, range(len(between)))[0]]
    if len(joining) < len(terminals) - 1:
        return []
    chosen = offers.options[np.append(joining, paths.links_to(offers.ends[joining].ravel()))]
    options[elements.element_of[chosen]] = chosen
    return [elements.design(options)]


def nearest_customers(instance: Instance) -> np.ndarray:
    """As much of a tree to all customers as the budget buys, from the root outwards."""
    elements, options = instance.elements, instance.elements.cheapest
    wanted, money = elements.options_of(instance.all_customers), instance.budget * (1 - 1e-12) - elements.base_cost
    tree = nx.Graph(
        (*elements.network.ends[element], {"route": element})
        for element in np.flatnonzero(elements.up[wanted]).tolist()
    )
    tree.add_node(root := elements.network.measure.root)
    outwards = np.array([tree.edges[pair]["route"] for pair in nx.bfs_edges(tree, root)], int)
    bought = outwards[np.cumsum(elements.extra_cost[wanted[outwards]]) <= money]
    options[bought] = wanted[bought]
    return elements.design(options)
