"""Evaluating any network: reduce it, split it into blocks, and sweep what remains."""

import math
from collections.abc import Iterable

from .. import checks
from ..checks import Id
from ..problem import Problem, link_positions
from ..result import Evaluation, Importance, probabilities
from ..runtime.collector import collector_paused
from ..runtime.machine import memory_bytes
from ..structure.blocks import split_blocks
from ..structure.network import Network, index_network, separated_terminals, spanning_forest
from ..structure.reduction import Core, Reduction
from .series_parallel import compose, loss_of, pull_back


@collector_paused()
def evaluate(
    problem: Problem,
    edges: Iterable[Id] | None = None,
    *,
    importance: bool = False,
    memory_limit: float | None = None,
) -> Evaluation:
    """The exact probability that the terminals are connected.

    `edges` are the ids of the links built, to which the existing links are added; by default all links are.
    `importance` also ranks the links. Time is linear for treewidth ≤ 2 and otherwise exponential in the width
    only. Raises `UnsupportedError` if the network is too wide for `memory_limit`, in GB.

    >>> from reliopt import Link, Problem
    >>> triangle = Problem([Link("ab", "a", "b", 0.9), Link("bc", "b", "c", 0.9), Link("ca", "c", "a", 0.9)])
    >>> round(evaluate(triangle).reliability, 12), round(evaluate(triangle, ["ab", "bc"]).reliability, 12)
    (0.972, 0.81)
    """
    if memory_limit is not None:
        checks.number(memory_limit, "the memory limit in GB", 1e-6)
    network, memory = index_network(problem), memory_bytes(memory_limit)
    links = list(range(len(problem.links)))
    if edges is not None:
        links = sorted({*link_positions(problem, edges), *(link for link in links if problem.links[link].existing)})
    slopes: list[float] | None = [] if importance else None
    loss = network_loss(network, links, memory, slopes)
    reliability, unreliability = probabilities(loss)
    ranking = None
    if slopes is not None:
        if loss < math.inf:
            derivatives = [reliability * slopes[link] for link in links]
        else:
            derivatives = [_repaired_reliability(network, links, link, memory) for link in links]
        rows = [
            Importance(problem.links[link].id, slope, network.down[link] * slope / (unreliability or 1.0))
            for link, slope in zip(links, derivatives, strict=True)
        ]
        ranking = tuple(sorted(rows, key=lambda row: (-row.share, -row.derivative)))
    return Evaluation(
        reliability=reliability,
        unreliability=unreliability,
        log_reliability=0.0 - loss if loss < math.inf else None,
        node_count=network.node_count,
        edge_count=len(links),
        importance=ranking,
    )


def network_loss(network: Network, links: list[int], memory: int, slopes: list[float] | None = None) -> float:
    """−log R with these links built. If R > 0, a given list `slopes` is filled with ∂log R/∂p for every link."""
    _, component = spanning_forest(network, links)
    if separated_terminals(network, component):
        return math.inf
    home = component[min(network.terminals)]
    reduction = Reduction(len(network.ends))
    edges = ((*network.ends[link], link) for link in links)
    whole = reduction.reduce((e for e in edges if component[e[0]] == component[e[1]] == home), network.terminals)
    blocks = split_blocks(whole) if whole.edges else []
    cores = [core for block in blocks if (core := reduction.reduce(*block)).edges]
    up, down = list(network.up), list(network.down)
    losses = compose(reduction.steps, up, down)
    losses += [loss_of(up[part], down[part]) for part in reduction.factors]
    if slopes is not None:
        slopes[:] = [0.0] * len(up)
    losses += [_core_loss(core, up, down, memory, slopes) for core in cores]
    loss = math.fsum(losses)
    if slopes is not None and loss < math.inf:
        for part in reduction.factors:
            slopes[part] = 1 / up[part]
        pull_back(reduction.steps, up, down, slopes)
    return loss


def _core_loss(core: Core, up: list[float], down: list[float], memory: int, slopes: list[float] | None) -> float:
    from .frontier import core_loss  # only now is numba needed

    return core_loss(core, up, down, memory, slopes)


def _repaired_reliability(network: Network, links: list[int], link: int, memory: int) -> float:
    """∂R/∂p where R = 0: only a link that never works can change that."""
    if network.up[link] > 0:
        return 0.0
    up, down = list(network.up), list(network.down)
    up[link], down[link] = 1.0, 0.0
    return math.exp(-network_loss(network._replace(up=up, down=down), links, memory))
