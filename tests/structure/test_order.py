import random

import networkx as nx
import pytest

from reliopt.structure.order import order_links


@pytest.mark.parametrize(
    ("graph", "width"),
    [(nx.grid_2d_graph(8, 8), 9), (nx.grid_2d_graph(13, 200), 14), (nx.complete_graph(7), 7)],
    ids=["square", "strip", "complete"],
)
def test_shuffled_graphs_get_their_known_width(graph, width):
    edges = [(u, v, i) for i, (u, v) in enumerate(nx.convert_node_labels_to_integers(graph).edges)]
    random.Random(0).shuffle(edges)
    order = order_links(edges, sweeps=0.1)
    last = {node: level for level, edge in enumerate(order.edges) for node in edge[:2]}
    active, widest = set(), 0
    for level, (u, v, _) in enumerate(order.edges):
        active = {node for node in active if last[node] >= level} | {u, v}
        widest = max(widest, len(active))
    assert sorted(order.edges) == sorted(edges) and widest <= order.width <= width
