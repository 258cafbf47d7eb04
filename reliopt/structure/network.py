"""A problem's graph with nodes and links numbered from zero, and its connectivity."""

from collections.abc import Iterable
from typing import NamedTuple

from ..problem import Problem


class Network(NamedTuple):
    node_count: int
    ends: list[tuple[int, int]]
    up: list[float]
    down: list[float]
    terminals: frozenset[int]

    @property
    def all_terminal(self) -> bool:
        return len(self.terminals) == self.node_count


def index_network(problem: Problem) -> Network:
    index = {node: position for position, node in enumerate(problem.nodes)}
    links = problem.links
    return Network(
        len(index),
        [(index[link.source], index[link.target]) for link in links],
        [link.reliability for link in links],
        [link.failure for link in links],
        frozenset(index.values() if problem.terminals is None else map(index.__getitem__, problem.terminals)),
    )


def spanning_forest(network: Network, links: Iterable[int]) -> tuple[list[int], list[int]]:
    """Kruskal's scan of `links` in the given order: the forest, and a component label for each node.

    Links that never work are skipped. This runs in every solve, where NetworkX's union-find would take longer
    than the whole of `dp`.
    """
    parent = list(range(network.node_count))
    ends, up = network.ends, network.up
    forest = []
    for link in links:
        u, v = ends[link]
        while parent[u] != u:
            parent[u] = u = parent[parent[u]]
        while parent[v] != v:
            parent[v] = v = parent[parent[v]]
        if u != v and up[link] > 0:
            parent[u] = v
            forest.append(link)
    for node in range(network.node_count):
        root = node
        while parent[root] != root:
            parent[root] = root = parent[parent[root]]
        parent[node] = root
    return forest, parent


def separated_terminals(network: Network, component: list[int]) -> tuple[int, int] | None:
    """Two terminals in different components, if there are any."""
    first = min(network.terminals)
    return next(((first, node) for node in network.terminals if component[node] != component[first]), None)
