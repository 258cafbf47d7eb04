"""Choose a method, run it, evaluate its design again and build the result."""

import math
import platform
from collections.abc import Callable

import numpy as np

from . import methods
from .clock import Clock, Stopped
from .errors import InputError, SolverError, UnsupportedError
from .methods import presolve
from .methods.search import Search
from .methods.task import Task
from .problem import Problem
from .result import Progress, Result, probabilities
from .settings import DEFAULT_GAP, CplexOptions, Settings
from .version import __version__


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
) -> Result:
    """Find the most reliable allowed design, or the cheapest that reaches `problem.min_reliability`.

    The status is "optimal" once (bound − R) / min(R, 1 − R) ≤ `gap` is proven; `paper_gap` divides by R instead.
    At `time_limit` (seconds), `memory_limit` (GB) or Ctrl-C, the result holds the best design and a valid bound.
    `progress` is called as they improve. Raises `UnsupportedError` if the method does not apply.

    >>> from reliopt import generate
    >>> result = solve(generate(20, alpha=0.8, seed=1))
    >>> result.status, result.method, len(result.edges)
    ('optimal', 'dp', 16)
    """
    if not isinstance(problem, Problem):
        raise InputError("solve takes a Problem; make one with reliopt.read or Problem.from_networkx")
    settings = Settings(method, time_limit, gap, paper_gap, memory_limit, cplex or CplexOptions())
    return run(problem, settings, progress)


def run(problem: Problem, settings: Settings, progress: Callable[[Progress], None] | None = None) -> Result:
    clock = Clock(settings.time_limit)
    stop = None
    with clock.running():
        search = Search(Task(problem), settings, clock, progress)
        try:
            _search(search)
            _explain_infeasibility(search)
            _evaluate_again(search)
        except Stopped as stopped:
            stop = stopped.status
        except MemoryError:
            stop = "memory_limit"
        if search.method == "scip":
            _audit(search)
        search.report(final=True)
        return _result(search, "interrupted" if clock.interrupted else stop)


def _search(search: Search) -> None:
    task = search.task
    cheapest, apart = presolve.cheapest_connection(task)
    names = _choose(task, connected=not apart) if search.method == "auto" else [search.method]
    search.method = names[0]
    if reason := presolve.obstacle(task, cheapest, apart):
        search.reason = reason
        search.tighten(math.inf)
        return
    search.cheapest = cheapest
    if task.size == 0:
        search.offer(cheapest)
        search.tighten(math.inf)
        return
    for name in names:
        search.method = name
        try:
            with search.clock.paused():
                method = methods.load(name)
            return method.run(search)
        except UnsupportedError:
            if name == names[-1]:
                raise


def _choose(task: Task, connected: bool) -> list[str]:
    """The fastest exact method that applies, then its stand-in if CPLEX is missing or its licence too small."""
    if not (connected and task.series_parallel):
        return ["frontier"]
    return ["lagrangian", "frontier"] if task.rows else ["dp"]


def _explain_infeasibility(search: Search) -> None:
    problem = search.task.problem
    if search.design is not None or search.bound < math.inf or search.reason:
        return
    within = " and ".join(["the budget"] * (problem.budget is not None) + ["the constraints"] * bool(search.task.rows))
    goal = f"reaches {problem.min_reliability:.15g}" if problem.min_reliability else "connects the network"
    search.reason = f"no design within {within} {goal}"
    if not problem.constraints and not problem.min_reliability:
        # With terminals the least connecting cost is a Steiner tree, which takes a search of its own.
        settings = Settings(search.method, min(search.clock.remaining, 10), 0, False, search.settings.memory_limit)
        least = run(problem.replace(budget=None, min_reliability=0.0), settings)
        if least.status == "optimal" and least.cost is not None:
            search.reason = presolve.short_budget(problem.budget, least.cost)


def _evaluate_again(search: Search) -> None:
    """A method that brought its own evaluator is held to the general one."""
    if search.design is not None and search.evaluate != search.exact_loss:
        loss = search.exact_loss(search.design)
        if not math.isclose(loss, search.loss, rel_tol=1e-9, abs_tol=1e-300):
            raise SolverError(f"two evaluations of the design disagree: log R = {-loss} and {-search.loss}")


def _audit(search: Search) -> None:
    """SCIP's spatial search can cut off the optimum. If our exact method shows that it did, its bound is withdrawn."""
    with search.clock.paused():
        exact = run(search.task.problem, Settings(time_limit=0.5, gap=0))
    if exact.log_reliability is not None and -exact.log_reliability < search.bound * (1 - 1e-10):
        search.reason = f"SCIP's bound was withdrawn, because {exact.method} found a design above it"
        search.withdraw_bound(search.evaluate(search.task.upper))


def _result(search: Search, stop: str | None) -> Result:
    task, design, gap = search.task, search.design, search.gap
    if gap is not None and gap <= search.settings.gap:
        status = "optimal"
    elif design is None and search.bound == math.inf:
        status = "infeasible"
    elif design is None and stop is None:
        raise SolverError(search.reason or f"{search.method} ended with no design and no proof that there is none")
    else:
        status = stop or "feasible"
    reliability, unreliability = (None, None) if design is None else probabilities(search.loss)
    links = task.problem.links
    cost = None if design is None else math.fsum(task.prices[design].tolist())
    return Result(
        status="interrupted" if stop == "interrupted" else status,
        edges=None if design is None else tuple([links[link].id for link in np.flatnonzero(design).tolist()]),
        reliability=reliability,
        unreliability=unreliability,
        log_reliability=None if design is None else 0.0 - search.loss,
        cost=cost,
        bound=cost if task.least_cost and gap == 0 else search.in_user_terms(search.bound),
        log_bound=None if task.least_cost or search.bound == math.inf else 0.0 - search.bound,
        gap=gap,
        objective="cost" if task.least_cost else "reliability",
        method=search.method,
        seconds=search.clock.elapsed,
        reason=search.reason,
        nodes=search.nodes,
        cuts=dict(search.cuts),
        details=search.details,
        trace=tuple(search.trace),
        settings=search.settings.to_dict(),
        versions={"reliopt": __version__, "python": platform.python_version(), "numpy": np.__version__}
        | search.versions,
        problem=task.problem,
    )
