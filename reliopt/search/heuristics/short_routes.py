"""Cheap trees to start from, where a design need not reach every node."""

import networkx as nx
import numpy as np

from ...runtime.work import charge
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
    charge(23 * len(routes.ends))
    graph, options = cheapest_options(routes, np.ones(len(routes.ends), bool)), routes.cheapest
    reached = nx.node_connected_component(graph, min(terminals)) if min(terminals) in graph else set()
    if not terminals <= reached:
        return []
    tree = nx.approximation.steiner_tree(graph.subgraph(reached).copy(), list(terminals), method="mehlhorn")
    for _, _, option in tree.edges(data="option"):
        options[routes.route_of[option]] = option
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
