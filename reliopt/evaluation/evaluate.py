"""The public `evaluate`: from a problem and its options to an `Evaluation`."""

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace

from .. import checks
from ..checks import Id
from ..errors import RelioptWarning
from ..problem import Problem, built_positions
from ..result import EXACT, Evaluation, probabilities
from ..runtime.clock import interruptible
from ..runtime.collector import collector_paused
from ..runtime.machine import core_count, memory_bytes
from ..structure.network import Network, index_network, spanning_forest
from .availability import own_rows
from .effort import Effort
from .importance import rankings
from .loss import Loss
from .network import Analysis
from .outages.frequency import has_rates, outages_of
from .pairs.analysis import PairAnalysis

DEFAULT_SECONDS = 20.0  # about as long as one waits for a command without wondering
_DEFAULT_THREADS = 4  # at most; more would be taken from others on a shared machine
_VALUE_SHARE = 0.6  # of the time, if the links are to be ranked too


def evaluate(
    problem: Problem,
    edges: Iterable[Id] | None = None,
    *,
    importance: bool = False,
    memory_limit: float | None = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
    tolerance: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[tuple[float, float]], None] | None = None,
) -> Evaluation:
    """The probability that the terminals are connected, or the share of demand or traffic: exact, or between bounds.

    `edges` are the ids of the links built, to which the existing links are added; by default all links are.
    So `[]` gives today's network.
    With switches, it names those too, and outages are counted one fault at a time.
    `importance` also ranks the links. It works until R and 1 − R are certain to 1e-9, or 1 − R to `tolerance`.
    If that is out of reach in about 20 s, or within `time_limit`, `work_limit` or `memory_limit` (GB), the values are
    estimates from `seed`: `standard_error` is then set, and a `RelioptWarning` is raised.
    `progress` gets the bounds as they close.

    >>> from reliopt import Link, Problem
    >>> triangle = Problem([Link("ab", "a", "b", 0.9), Link("bc", "b", "c", 0.9), Link("ca", "c", "a", 0.9)])
    >>> round(evaluate(triangle).reliability, 12), round(evaluate(triangle, ["ab", "bc"]).reliability, 12)
    (0.972, 0.81)
    """
    if memory_limit is not None:
        checks.number(memory_limit, "the memory limit in GB", 1e-6)
    given = {"the time limit": time_limit, "the work limit": work_limit}
    limits = [checks.number(limit, name, 0, math.inf) for name, limit in given.items() if limit is not None]
    seconds = min(limits, default=DEFAULT_SECONDS)
    links = built_positions(problem, edges := edges if edges is None or isinstance(edges, str) else list(edges))
    effort = Effort(
        memory=memory_bytes(memory_limit),
        tolerance=0.9 * EXACT if tolerance is None else 0.9 * checks.number(tolerance, "the tolerance", 0, 1),
        seconds=seconds * (_VALUE_SHARE if importance or has_rates(problem, links) else 1),
        of_reliability_too=tolerance is None or tolerance <= EXACT,
        strict=bool(limits),
        seed=checks.whole_number(seed, "the seed", 0),
        threads=min(core_count(), _DEFAULT_THREADS) if threads is None else checks.whole_number(threads, "threads", 1),
        watch=progress and (lambda loss: progress(loss.unreliability_bounds)),
    )
    with interruptible(time_limit):
        if problem.switches is not None:
            return _counted(problem, edges, links, importance)
        return evaluation(problem, links, effort, importance)


@collector_paused()
def _counted(problem: Problem, ids: Iterable[Id] | None, links: list[int], importance: bool) -> Evaluation:
    from .outages.counting import Counter, design_of  # only now is numba needed

    return Counter(problem).evaluation(design_of(problem, ids, links), importance)


@collector_paused()
def evaluation(problem: Problem, links: list[int], effort: Effort, importance: bool) -> Evaluation:
    network = index_network(problem)
    analysis = (Analysis if network.measure.all_or_nothing else PairAnalysis)(network, links, effort)
    rows = own_rows(problem, network, links, analysis) if isinstance(analysis, PairAnalysis) else {}
    if problem.sources and isinstance(analysis, PairAnalysis) and analysis.lacks_memory:
        # R and its gradients do not need the stored sweep that each customer's own value takes.
        plain = Analysis(network, links, replace(effort, seconds=max(analysis.schedule.left, 0.0)))
        analysis = plain if plain.loss.high - plain.loss.low < analysis.loss.high - analysis.loss.low else analysis
    loss = analysis.loss
    reliability, unreliability = probabilities(loss.value)
    is_rated = has_rates(problem, links)
    ranked = rankings(problem, network, links, analysis, effort) if importance or is_rated else {}
    warn_if_inexact(loss)
    return Evaluation(
        reliability=reliability,
        unreliability=unreliability,
        log_reliability=0.0 - loss.value if loss.value < math.inf else None,
        node_count=network.node_count,
        edge_count=len(links),
        unreliability_bounds=loss.unreliability_bounds,
        standard_error=loss.standard_error,
        cut_off=_cut_off(problem, network, links) if loss.low == math.inf or rows else (),
        outages=outages_of(problem, unreliability, ranked, rows.get("availability")) if is_rated else None,
        **rows,
        **(ranked if importance else {}),
    )


def warn_if_inexact(loss: Loss) -> None:
    if not loss.exact:
        low, high = loss.unreliability_bounds
        name, low, high = ("1 - R", low, high) if low < 0.5 else ("R", math.exp(-loss.high), math.exp(-loss.low))
        message = (
            f"the reliability is an estimate; it is only certain that {name} is between {low:.10g} and {high:.10g}"
        )
        if loss.doubtful:
            message += ". The estimate's repeats cannot be trusted, so its standard error is half that distance"
        warnings.warn(message, RelioptWarning, stacklevel=5)


def _cut_off(problem: Problem, network: Network, links: list[int]) -> tuple[Id, ...]:
    certain = [event for event in network.events if event.down == 1]
    struck = {link for event in certain for link in event.links}
    dead = {node for event in certain for node in event.nodes}
    _, component = spanning_forest(network, [link for link in links if link not in struck])
    return tuple(problem.nodes[node] for node in network.measure.cut_off(component, dead))
