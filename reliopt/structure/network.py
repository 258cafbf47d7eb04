"""A problem's graph with nodes and links numbered from zero, and its connectivity."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ..checks import Id
from ..problem import Problem


class Event(NamedTuple):
    """A risk, or a node's own failure. `links` includes those at its `nodes`."""

    down: float
    links: tuple[int, ...]
    nodes: frozenset[int]


class Network(NamedTuple):
    """If `shares` has each node's share of the demand, all sources are merged into the one terminal."""

    node_count: int
    ends: list[tuple[int, int]]
    up: list[float]
    down: list[float]
    terminals: frozenset[int]
    events: tuple[Event, ...] = ()
    shares: list[float] | None = None

    @property
    def all_terminal(self) -> bool:
        return len(self.terminals) == self.node_count

    @property
    def root(self) -> int:
        return min(self.terminals)

    def is_fatal(self, event: Event) -> bool:
        """Whether it takes a terminal down, and so is simply a factor of R."""
        return self.shares is None and not event.nodes.isdisjoint(self.terminals)


def index_network(problem: Problem) -> Network:
    """The events are the risks, and then the failing nodes."""
    index = {node: position for position, node in enumerate(problem.nodes)}
    links = problem.links
    ends = [(index[link.source], index[link.target]) for link in links]
    terminals = frozenset(index.values() if problem.terminals is None else map(index.__getitem__, problem.terminals))
    up, down = [link.reliability for link in links], [link.failure for link in links]
    network = Network(len(index), ends, up, down, terminals, _events(problem, index, ends))
    if problem.sources is None:
        return network
    sources = {index[node] for node in problem.sources}
    root = min(sources)
    demands = [0.0 if position in sources else problem.demands.get(node, 1.0) for node, position in index.items()]
    ends, total = [(root if u in sources else u, root if v in sources else v) for u, v in ends], math.fsum(demands)
    return network._replace(ends=ends, terminals=frozenset([root]), shares=[demand / total for demand in demands])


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


def separated_terminals(network: Network, component: list[int]) -> tuple[int, int] | None:
    """Two terminals in different components, if there are any."""
    first = network.root
    if network.shares is not None:  # it is enough that some demand can be served
        customers = [node for node, share in enumerate(network.shares) if share]
        return None if any(component[node] == component[first] for node in customers) else (first, customers[0])
    return next(((first, node) for node in network.terminals if component[node] != component[first]), None)
