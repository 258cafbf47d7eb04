import networkx as nx

from reliopt import Problem


def uniform(graph, reliability=0.9, **fields):
    return Problem.from_networkx(nx.convert_node_labels_to_integers(graph), reliability=reliability, **fields)


def grid(size, **fields):
    return uniform(nx.grid_2d_graph(size, size), **fields)
