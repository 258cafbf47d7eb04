"""The composition sequence of a graph of treewidth at most 2."""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from ..runtime.collector import collector_paused
from ..runtime.work import charge
from .network import Network
from .reduction import JOIN, PARALLEL, SERIES, Reduction, Step


class Sequence(NamedTuple):
    """m − 1 steps that compose m links into the root, part 2m − 2.

    The paper's sequences have series and parallel steps. JOIN steps add blocks, and self-loops, which count as
    parts that always work.
    """

    steps: list[Step]
    loops: frozenset[int]


class NotSeriesParallel(Exception):
    def __init__(self, nodes: list[int]) -> None:
        super().__init__(nodes)
        self.nodes = nodes


@collector_paused()
def find_sequence(network: Network) -> Sequence:
    """Decompose a connected network in linear time. Raises `NotSeriesParallel` with the nodes that remain."""
    reduction = Reduction(len(network.ends))
    core = reduction.reduce(((u, v, link) for link, (u, v) in enumerate(network.ends)), range(network.node_count))
    if core.edges:
        raise NotSeriesParallel(sorted(core.terminals))
    loops = [link for link, (u, v) in enumerate(network.ends) if u == v]
    factors = deque(reduction.factors + loops)
    while len(factors) > 1:
        factors.append(reduction.compose(JOIN, factors.popleft(), factors.popleft()))
    return Sequence(reduction.steps, frozenset(loops))


def replay_sequence(network: Network, stored: Iterable[tuple[str, int, int]]) -> Sequence | None:
    """The stored sequence, if it really builds this network."""
    charge(2.5 * len(network.ends))
    ends, steps, inner_nodes = dict(enumerate(network.ends)), [], []
    for part, (kind, left, right) in enumerate(stored, len(ends)):
        try:
            (a, b), (c, d) = ends.pop(left), ends.pop(right)
        except KeyError:
            return None
        if a in (c, d):
            a, b = b, a
        if b == d:
            c, d = d, c
        if b != c or (a == d) != (kind == "parallel"):
            return None
        if a == d:
            ends[part] = a, b
            steps.append((PARALLEL, left, right))
        else:
            ends[part] = a, d
            steps.append((SERIES, left, right))
            inner_nodes.append(b)
    # A series step's middle node must have no third link. One that has turns up again: in a later step, or at an end.
    nodes = [*inner_nodes, *(node for pair in ends.values() for node in pair)]
    return Sequence(steps, frozenset()) if len(ends) == 1 and len(set(nodes)) == len(nodes) else None
