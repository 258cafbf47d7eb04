"""Cheap trees to start from, where a design need not reach every node."""

import networkx as nx
import numpy as np

from ..task import Task
from .relays import cheapest_options


def short_routes(task: Task) -> np.ndarray:
    """Mehlhorn's tree between the terminals. Unlike a pruned spanning tree, it costs at most twice the least."""
    routes, measure = task.routes, task.network.measure
    graph = cheapest_options(routes, np.ones(len(routes.ends), bool))
    reached = nx.node_connected_component(graph, measure.root) if measure.root in graph else set()
    options = routes.cheapest
    if len(measure.terminals) < 2 or not measure.terminals <= reached:
        return task.connection.design
    tree = nx.approximation.steiner_tree(graph.subgraph(reached).copy(), list(measure.terminals), method="mehlhorn")
    for _, _, option in tree.edges(data="option"):
        options[routes.route_of[option]] = option
    return routes.design(options)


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
