"""What each subsolver earns: `auto` on the drawn problems at equal work, with one switched off at a time.

A problem is solved again only where that subsolver found something, or took a noticeable share of the work.
"""

import math
import statistics
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import NamedTuple
from unittest import mock

import reliopt
from reliopt.methods.subsolvers import SUBSOLVERS
from reliopt.runtime import interpreter
from reliopt.runtime.clock import Stopped
from reliopt.search.scheduler import Scheduler

from ..pages import markdown_table
from ..regimes import benchmark_seeds, drawn

WORK = 3
_NOTICEABLE = 0.03  # of the work
_DIFFERS, _GAP_DIFFERS = 1.01, 0.05  # times the objective; and in the gap


class Run(NamedTuple):
    is_proven: bool
    gap: float
    objective: float
    work: dict[str, float]
    finders: tuple[str, ...]


def switched_off(name: str) -> AbstractContextManager:
    return mock.patch.dict(SUBSOLVERS, {name: SUBSOLVERS[name]._replace(takes=lambda search: False)})


def solved(problem: reliopt.Problem, without: str | None = None) -> Run:
    interpreter.allow(0)
    goes_on = mock.patch.object(Scheduler, "_is_exhausted", _goes_on)
    with warnings.catch_warnings(), switched_off(without) if without else nullcontext(), goes_on:
        warnings.simplefilter("ignore", reliopt.RelioptWarning)
        result = reliopt.solve(problem, work_limit=WORK)
    is_proven = result.status in ("optimal", "infeasible")
    gap = 0.0 if is_proven else 1.0 if result.gap is None else min(result.gap, 1.0)
    objective = result.cost if result.objective == "cost" else result.log_reliability and -result.log_reliability
    finders = tuple(one.name for one in result.subsolvers if one.designs or one.bounds)
    work = {one.name: one.work for one in result.subsolvers}
    return Run(is_proven, gap, math.inf if objective is None else objective, work, finders)


def _goes_on(scheduler: Scheduler) -> bool:
    """Without an exact subsolver, the others go on to the limit."""
    if scheduler._wait is None and not scheduler._able():
        raise Stopped("work_limit")
    return False


def _runs(seed: int, names: list[str]) -> dict[str | None, Run]:
    whole = solved(problem := drawn(seed))
    matters = [name for name in names if name in whole.finders or whole.work.get(name, 0) > _NOTICEABLE * WORK]
    print(problem.name, flush=True)
    return {None: whole} | {name: solved(problem, name) for name in matters}


def row(name: str | None, found: list[dict[str | None, Run]]) -> list[object]:
    pairs = [(runs[None], runs.get(name, runs[None])) for runs in found]
    gaps = [run.gap for _, run in pairs if not run.is_proven]
    figures = [len(pairs) - len(gaps), f"{100 * statistics.median(gaps):.0f} %"]
    if name is None:
        return ["None", "", *figures, "", ""]

    def worse_and_better(is_worse: Callable[[Run, Run], bool]) -> str:
        return f"{sum(is_worse(*pair) for pair in pairs)} / {sum(is_worse(*pair[::-1]) for pair in pairs)}"

    share = sum(whole.work.get(name, 0) for whole, _ in pairs) / sum(sum(whole.work.values()) for whole, _ in pairs)
    designs = worse_and_better(lambda one, other: other.objective > _DIFFERS * one.objective)
    bounds = worse_and_better(lambda one, other: other.gap > one.gap + _GAP_DIFFERS)
    return [name, f"{100 * share:.1f} %", *figures, designs, bounds]


def table(found: list[dict[str | None, Run]]) -> str:
    names = [None, *(name for name in SUBSOLVERS if any(name in runs for runs in found))]
    header = ["Switched off", "Its share of the work", "Proven", "Median open gap"]
    header += ["Designs 1 % worse / better", "Gaps 5 points wider / narrower"]
    return markdown_table(header, [row(name, found) for name in names])


def run() -> str:
    with ProcessPoolExecutor() as pool:
        return table(list(pool.map(partial(_runs, names=list(SUBSOLVERS)), benchmark_seeds())))
