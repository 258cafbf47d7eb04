"""Cheap trees to start from, where a design need not reach every node."""

import networkx as nx
import numpy as np

from ...structure.network import spanning_forest
from ...structure.paths import shortest_paths
from ..routes import Routes
from ..task import Task
from .relays import cheapest_options

_MOST_SHARE = 0.7  # of the nodes; with more terminals, a pruned spanning tree is as good and much quicker


def cheap_trees(task: Task, nodes: np.ndarray) -> list[np.ndarray]:
    """Designs that join the terminals and these nodes as far as any can, the cheapest first."""
    terminals = task.network.measure.terminals.union(nodes.tolist())
    trees = [task.joining(nodes) if len(nodes) else task.connection.design]
    has_many_relays = 1 < len(terminals) <= _MOST_SHARE * task.network.node_count
    if has_many_relays and task.cost_of(trees[0]) > task.routes.base_cost:
        trees += _short_routes(task.routes, terminals)
    return sorted(trees, key=task.cost_of)


def _short_routes(routes: Routes, terminals: frozenset[int]) -> list[np.ndarray]:
    """Mehlhorn's tree, if there is one. Unlike a pruned spanning tree, it costs at most twice the least."""
    offers, options = cheapest_options(routes, np.ones(len(routes.ends), bool)), routes.cheapest
    paths = shortest_paths(offers.arcs, offers.lengths, np.array(sorted(terminals)))
    sources, lengths = paths.source[offers.ends], offers.lengths + paths.distance[offers.ends].sum(axis=1)
    between = np.flatnonzero(sources[:, 0] != sources[:, 1])
    between = between[np.argsort(lengths[between], kind="stable")]
    of_terminals = routes.network._replace(ends=sources[between].tolist(), up=[1.0] * len(between))
    joining = between[spanning_forest(of_terminals, range(len(between)))[0]]
    if len(joining) < len(terminals) - 1:
        return []
    chosen = offers.options[np.append(joining, paths.links_to(offers.ends[joining].ravel()))]
    options[routes.route_of[chosen]] = chosen
    return [routes.design(options)]


def nearest_customers(task: Task) -> np.ndarray:
    """As much of a tree to all customers as the budget buys, from the root outwards."""
    routes, options = task.routes, task.routes.cheapest
    wanted, money = routes.options_of(task.all_customers), task.budget * (1 - 1e-12) - routes.base_cost
    tree = nx.Graph(
        (*routes.network.ends[route], {"route": route}) for route in np.flatnonzero(routes.up[wanted]).tolist()
    )
    tree.add_node(root := routes.network.measure.root)
    outwards = np.array([tree.edges[pair]["route"] for pair in nx.bfs_edges(tree, root)], int)
    bought = outwards[np.cumsum(routes.extra_cost[wanted[outwards]]) <= money]
    options[bought] = wanted[bought]
    return routes.design(options)
