import random

import networkx as nx
import numpy as np
import pytest

from reliopt.structure.beam import Taste
from reliopt.structure.order import Orders, narrowest_order


def shuffled_pairs(graph, seed=0):
    rng = random.Random(seed)
    names = dict(zip(graph, rng.sample(range(len(graph)), len(graph)), strict=True))
    return np.array(rng.sample([(names[u], names[v]) for u, v in graph.edges], len(graph.edges)))


@pytest.mark.parametrize(
    ("graph", "width"),
    [(nx.grid_2d_graph(8, 8), 9), (nx.grid_2d_graph(13, 200), 14), (nx.complete_graph(7), 7)],
    ids=["square", "strip", "complete"],
)
def test_shuffled_graphs_get_their_known_width(graph, width):
    pairs = shuffled_pairs(graph)
    order = narrowest_order(pairs, 1e-4 if len(pairs) > 1000 else 1, 15)
    ordered = pairs[order.links].tolist()
    last = {node: level for level, ends in enumerate(ordered) for node in ends}
    active, widest = set(), 0
    for level, ends in enumerate(ordered):
        active = {node for node in active if last[node] >= level} | set(ends)
        widest = max(widest, len(active))
    assert sorted(order.links) == list(range(len(pairs))) and widest <= order.width <= width


def test_the_order_of_a_file_does_not_matter():
    graph = nx.connected_watts_strogatz_graph(200, 4, 0.1, seed=1)
    found = [Orders(shuffled_pairs(graph, seed)).canonical() for seed in range(3)]
    ordered = [np.sort(orders.pairs[orders.by_beam(4, Taste(1.4, 2.0)).links]).tolist() for orders in found]
    assert ordered[0] == ordered[1] == ordered[2]


def test_a_taste_against_bridges_leaves_fewer_of_them():
    def bridges(taste):
        links = orders.pairs[orders.by_beam(8, taste).links].tolist()
        return sum(len(list(nx.bridges(nx.Graph(links[:end])))) for end in range(20, len(links), 20))

    orders = Orders(shuffled_pairs(nx.connected_watts_strogatz_graph(200, 4, 0.1, seed=1)))
    assert bridges(Taste(1.4, 2.0)) < bridges(Taste(1.4)) / 2
