"""Solving: wire a problem, its settings and a clock to the methods."""

import dataclasses
import math
from collections.abc import Callable, Iterable
from contextlib import nullcontext

from .checks import Id
from .errors import InputError, RelioptWarning
from .evaluation.evaluate import evaluate
from .methods.dispatch import conduct
from .methods.subsolvers import module
from .problem import Problem
from .problem.doubts import warn_of_escaped_risks
from .result import Progress, Result, design_ids
from .runtime.clock import Clock, overtime
from .runtime.collector import collector_paused, old_objects_frozen
from .runtime.notices import ignoring
from .search.instance import Instance
from .search.outcome import result_of
from .search.own_rows import with_own_rows
from .search.presolve import no_design_that, short_budget
from .search.state import Search
from .search.unkept import Blame
from .settings import DEFAULT_GAP, CplexOptions, Settings

_MANY_ITEMS = 10_000  # links, pairs and switches; with more, the cycle collector would take a third of the time
_FREQUENCY_SECONDS = 0.5
_EXPLAINING_SECONDS = 10  # the answer is known by then; a better reason is not worth a longer wait


def solve(
    problem: Problem,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
    paper_gap: bool = False,
    memory_limit: float | None = None,
    cplex: CplexOptions | None = None,
    progress: Callable[[Progress], None] | None = None,
    start: Result | Iterable[Id] | None = None,
    threads: int = 1,
    work_limit: float | None = None,
    seed: int = 0,
) -> Result:
    """Find the most reliable allowed design, or the cheapest that reaches `problem.min_reliability`.

    It keeps every guarantee. With those and no budget, the cheapest design is sought.

    The status is "optimal" once (bound − R) / min(R, 1 − R) ≤ `gap` is proven; `paper_gap` divides by R instead.
    With switches, the bound and the gap are about `problem.minimize`.
    At `time_limit` (seconds), `work_limit`, `memory_limit` (GB) or Ctrl-C, it holds the best design and a valid bound.
    The same arguments give the same result, unless time, memory or Ctrl-C ends the run.
    `progress` is called as they improve. `start` is a result, or link ids, to go on from. It uses `threads` cores.
    Raises `UnsupportedError` if the method does not apply.

    >>> from reliopt import generate
    >>> result = solve(generate(20, alpha=0.8, seed=1))
    >>> result.status, result.method, len(result.edges)
    ('optimal', 'dp', 16)
    """
    if not isinstance(problem, Problem):
        raise InputError("solve takes a Problem; make one with reliopt.read or Problem.from_networkx")
    cplex = cplex or CplexOptions()
    settings = Settings(method, time_limit, gap, paper_gap, memory_limit, cplex, threads, _ids(start), work_limit, seed)
    result = run(problem, settings, progress)
    bought = set(result.edges or ()) if problem.risks else set()
    warn_of_escaped_risks(problem, (link for link in problem.links if link.id in bought))
    return result


def _ids(start: Result | Iterable[Id] | None) -> tuple[Id, ...] | None:
    if isinstance(start, Result) and start.edges is None:
        raise InputError(f"the start has no design; its status is {start.status}")
    if isinstance(start, str):
        raise InputError("start takes a result or a list of link ids; open a saved one with reliopt.read_result")
    return design_ids(start) if isinstance(start, Result) else None if start is None else tuple(start)


def run(
    problem: Problem, settings: Settings, progress: Callable[[Progress], None] | None = None, *, briefly: bool = False
) -> Result:
    """`briefly` leaves out the rows of pairs and guarantees."""
    clock = Clock(settings.time_limit, settings.work_limit)
    size = len(problem.links) + len(problem.traffic or problem.switches or ())
    with clock.running(), old_objects_frozen() if size > _MANY_ITEMS else nullcontext():
        if problem.switches is not None:
            return module(".switches.run").solve(problem, settings, clock, progress)
        with collector_paused():
            search = Search(Instance(problem), settings, clock, progress)
        stop = conduct(search)
        _explain_infeasibility(search)
        search.report(final=True)
        result = result_of(search, "interrupted" if clock.interrupted else stop)
        result = _with_frequency(result if briefly else with_own_rows(result, search), search)
    return dataclasses.replace(result, seconds=clock.elapsed, work=clock.work)


def _with_frequency(result: Result, search: Search) -> Result:
    """For a problem that states rates. It is left out where a quick evaluation would only estimate it."""
    if result.edges is None or result.standard_error is not None or result.status == "interrupted":
        return result
    if all(link.outages is None for link in result.problem.links) or not search.has_time_to_evaluate:
        return result
    with ignoring(RelioptWarning), overtime():
        found = evaluate(result.problem, result.edges, work_limit=_FREQUENCY_SECONDS, threads=1)
    return dataclasses.replace(result, outages=found.outages if found.standard_error is None else None)


def _explain_infeasibility(search: Search) -> None:
    problem = search.instance.problem
    if search.design is not None or search.bound < math.inf or search.record.reason:
        return
    if search.instance.guarantees and (reason := _unkept_guarantee(search)):
        return search.rule_out(reason)
    measure = search.instance.network.measure
    goal = f"reaches {problem.min_reliability:.15g}" if problem.min_reliability else measure.words.goal
    if search.instance.guarantees:
        goal = "keeps all guarantees" + f" and {goal}" * (not search.instance.only_guarantees)
    search.rule_out(no_design_that(goal, problem))
    if problem.budget is not None and measure.all_or_nothing and not (problem.constraints or problem.min_reliability):
        # With terminals the least connecting cost is a Steiner tree, which takes a search of its own.
        settings = Settings(gap=0, memory_limit=search.settings.memory_limit, work_limit=_EXPLAINING_SECONDS)
        least = run(problem.replace(budget=None, min_reliability=0.0), settings)
        if least.status == "optimal" and least.cost is not None:
            search.rule_out(short_budget(problem.budget, least.cost))


def _unkept_guarantee(search: Search) -> str | None:
    clock = search.clock
    end = min(clock.horizon, clock.work + _EXPLAINING_SECONDS)

    def solve_in_time(problem: Problem) -> Result:
        work = 0.0 if clock.is_out_of_time else max(end - clock.work, 0.0) / 2
        return run(problem, Settings(memory_limit=search.settings.memory_limit, work_limit=work), briefly=True)

    with ignoring(RelioptWarning), overtime():
        return Blame(search, solve_in_time).reason()
