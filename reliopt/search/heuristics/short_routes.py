"""A cheap tree between a few terminals. A spanning tree of all nodes, cut back to them, can cost many times as much."""

import networkx as nx
import numpy as np

from ..task import Task


def short_routes(task: Task) -> np.ndarray:
    """Mehlhorn's tree, which costs at most twice the least."""
    routes, measure, graph = task.routes, task.network.measure, nx.Graph()
    extra = routes.cost - routes.cost[routes.cheapest][routes.route_of]
    working = np.flatnonzero(routes.up > 0)
    for option in working[np.argsort(-extra[working], kind="stable")].tolist():  # the cheapest of a pair comes last
        graph.add_edge(*routes.network.ends[routes.route_of[option]], weight=extra[option], option=option)
    reached = nx.node_connected_component(graph, measure.root) if measure.root in graph else set()
    options = routes.cheapest
    if len(measure.terminals) < 2 or not measure.terminals <= reached:
        return task.connection.design
    tree = nx.approximation.steiner_tree(graph.subgraph(reached).copy(), list(measure.terminals), method="mehlhorn")
    for _, _, option in tree.edges(data="option"):
        options[routes.route_of[option]] = option
    return routes.design(options)
