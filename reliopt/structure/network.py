"""A problem's graph with nodes and links numbered from zero, and its connectivity."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ..checks import Id
from ..measures import Event, Measure, measure_of
from ..problem import Problem
from ..runtime.work import charge


class Network(NamedTuple):
    """The nodes that the measure counts as one are merged in `ends`."""

    node_count: int
    ends: list[tuple[int, int]]
    up: list[float]
    down: list[float]
    measure: Measure
    events: tuple[Event, ...] = ()


def index_network(problem: Problem) -> Network:
    """The events are the risks, and then the failing nodes."""
    index = {node: position for position, node in enumerate(problem.nodes)}
    links, measure = problem.links, measure_of(problem, index)
    ends = [(index[link.source], index[link.target]) for link in links]
    up, down = [link.reliability for link in links], [link.failure for link in links]
    return Network(len(index), measure.merged(ends), up, down, measure, _events(problem, index, ends))


def _events(problem: Problem, index: dict[Id, int], ends: list[tuple[int, int]]) -> tuple[Event, ...]:
    if not problem.risks and not problem.node_failures:
        return ()
    position_of = {str(link.id): position for position, link in enumerate(problem.links)}
    links_at: dict[int, list[int]] = defaultdict(list)
    for link, (u, v) in enumerate(ends):
        links_at[u].append(link)
        links_at[v].append(link)
    own = [(failure, (), [node]) for node, failure in problem.node_failures.items()]
    events = []
    for failure, links, names in [*((risk.failure, risk.links, risk.nodes) for risk in problem.risks), *own]:
        nodes = frozenset(index[name] for name in names)
        struck = {position_of[str(link)] for link in links}.union(*(links_at[node] for node in nodes))
        events.append(Event(failure, tuple(sorted(struck)), nodes))
    return tuple(events)


def spanning_forest(network: Network, links: Iterable[int]) -> tuple[list[int], list[int]]:
    """Kruskal's scan of `links` in the given order: the forest, and a component label for each node.

    Links that never work are skipped. This runs in every solve, where NetworkX's union-find would take longer
    than the whole of `dp`.
    """
    parent = list(range(network.node_count))
    ends, up = network.ends, network.up
    charge(0.1 * (len(ends) + network.node_count))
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
    if len(forest) == network.node_count - 1:
        return forest, [0] * network.node_count
    for node in range(network.node_count):
        root = node
        while parent[root] != root:
            parent[root] = root = parent[parent[root]]
        parent[node] = root
    return forest, parent


def connects(network: Network, links: Iterable[int]) -> bool:
    """Whether R is above 0 with these links, as far as the links go."""
    return network.measure.apart(spanning_forest(network, links)[1]) is None
