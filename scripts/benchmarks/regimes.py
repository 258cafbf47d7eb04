"""`auto` on problems drawn across all regimes, with a short limit, beside a plain greedy search.

$FIRST_SEED and $COUNT draw others.
"""

import math
import statistics
import time
import warnings
from typing import NamedTuple

import reliopt

from ..pages import markdown_table
from ..regimes import MEASURES, OFFERS, PAIR_MEASURES, benchmark_seeds, drawn
from .greedy import greedy

SECONDS, LONG_SECONDS = 3, 30
_BEATEN = 1.001  # times the greedy search's loss or cost


class _Run(NamedTuple):
    """`ratio` is of the loss, or the cost, to the greedy search's, less two standard errors where R is estimated.

    `equal_ratio` is the same when `auto` has as long as the greedy search took, and `long_ratio` when it has long.
    """

    name: str
    nodes: int
    is_proven: bool
    gap: float
    ratio: float
    equal_ratio: float
    long_ratio: float


def _ratio(result: reliopt.Result, theirs: list | None) -> float:
    problem = result.problem
    if theirs is None or result.edges is None:
        return math.inf if theirs else 0.0 if result.edges else 1.0
    if result.objective == "cost":
        cost = _cost(problem, theirs)
        return (result.cost or 0.0) / cost if cost else 1.0
    if set(theirs) == set(result.edges):
        return 1.0
    ours, other = (
        reliopt.evaluate(problem, edges, time_limit=1, tolerance=1e-5, threads=1) for edges in (result.edges, theirs)
    )
    if ours.log_reliability is None:
        return math.inf
    errors = [(found.standard_error or 0.0) / (found.reliability or 1.0) for found in (ours, other)]
    return (-ours.log_reliability - 2 * math.hypot(*errors)) / -(other.log_reliability or -1e-300)


def _cost(problem: reliopt.Problem, edges: list) -> float:
    built = set(edges)
    return sum(link.cost for link in problem.links if link.id in built and not link.existing)


def _measured(seed: int) -> _Run:
    problem = drawn(seed)
    result = reliopt.solve(problem, time_limit=SECONDS)
    is_proven = result.status in ("optimal", "infeasible")
    gap = 0.0 if is_proven else math.inf if result.gap is None else result.gap
    ratio = equal_ratio = 1.0
    start = time.perf_counter()
    theirs, their_seconds = None if is_proven else greedy(problem, SECONDS), time.perf_counter() - start
    if not is_proven:
        ratio = equal_ratio = _ratio(result, theirs)
    if ratio > _BEATEN and their_seconds > SECONDS:
        equal_ratio = _ratio(reliopt.solve(problem, time_limit=their_seconds), theirs)
    long_ratio = ratio if ratio <= _BEATEN else _ratio(reliopt.solve(problem, time_limit=LONG_SECONDS), theirs)
    outcome = f"{result.status} {result.method} {result.seconds:.1f} s, gap {gap:.3g}, {ratio:.4f}"
    print(f"{problem.name} | {outcome}; in {their_seconds:.0f} s {equal_ratio:.4f}; long {long_ratio:.4f}", flush=True)
    return _Run(problem.name, len(problem.nodes), is_proven, gap, ratio, equal_ratio, long_ratio)


def _row(name: str, runs: list[_Run]) -> list[object]:
    gaps = [run.gap for run in runs if not run.is_proven]
    median = f"{float(f'{100 * statistics.median(gaps):.2g}'):g} %" if gaps else ""
    beaten = [sum(ratio > _BEATEN for ratio in ratios) for ratios in zip(*(run[-3:] for run in runs), strict=True)]
    return [name, len(runs), len(runs) - len(gaps), median, sum(gap >= 0.99 for gap in gaps), *beaten]


def _against_greedy(ratio: float) -> str:
    return "no design" if ratio == math.inf else f"{ratio:.3f} times the greedy search's loss or cost"


def run() -> str:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", reliopt.RelioptWarning)
        runs = [_measured(seed) for seed in benchmark_seeds()]
    return _report(runs)


def _report(runs: list[_Run]) -> str:
    words = (*MEASURES, *PAIR_MEASURES, *OFFERS, "target")
    groups = {word.capitalize(): [run for run in runs if word in run.name.split(", ")] for word in words}
    groups |= {
        f"{n:,} to {10 * n:,} nodes": [run for run in runs if n <= max(run.nodes, 10) < 10 * n] for n in (10, 100, 1000)
    }
    header = ["Problems", "Drawn", "Proven", "Median open gap", "Gap of 99 % or more"]
    header += ["Greedy is better", "In equal time too", f"With {LONG_SECONDS} s too"]
    table = markdown_table(header, [_row(name, own) for name, own in {**groups, "All": runs}.items() if own])
    worst, lasting = max(runs, key=lambda run: run.equal_ratio), max(runs, key=lambda run: run.long_ratio)
    return (
        f"{table}\n\nIn equal time, the worst has {_against_greedy(worst.equal_ratio)} (seed {worst.name}). "
        f"With {LONG_SECONDS} s the worst has {_against_greedy(lasting.long_ratio)} (seed {lasting.name})."
    )
