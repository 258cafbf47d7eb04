"""A cheap tree between a few terminals. A spanning tree of all nodes, cut back to them, can cost many times as much."""

import networkx as nx
import numpy as np

from ..task import Task
from .relays import cheapest_options


def short_routes(task: Task) -> np.ndarray:
    """Mehlhorn's tree, which costs at most twice the least."""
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
