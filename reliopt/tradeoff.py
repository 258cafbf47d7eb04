"""The cost-reliability curve: the best design at one budget after another, from the top down."""

import bisect
import copy
import dataclasses
import itertools
import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from . import checks
from .methods.dispatch import whole_curve
from .methods.subsolvers import module, refusal
from .problem import Problem, gives_guarantees, items_of
from .result import Result, Tradeoff
from .runtime.clock import Clock, Stopped
from .search.amounts import amounts
from .search.instance import Instance
from .search.objective import ROUNDING
from .search.outcome import result_of
from .search.state import Search
from .settings import DEFAULT_GAP, Settings
from .solve import run

_SHARE = 0.5  # of the time left, for a solve that an unknown number of others will follow
_FAIR_SHARES = 3  # a budget on the grid may take this many times its even share, since most take far less
_LEAST_SHARE = 0.02  # however fine the grid: most curves have far fewer designs than it has budgets
_LAST_SHARE = 0.1  # of the horizon, which is planned for however much has been done
_MORE_PATIENCE = 4  # times the share, in each further pass over the budgets whose time ran out


def tradeoff(
    problem: Problem,
    method: str = "auto",
    *,
    max_budget: float | None = None,
    points: int = 200,
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
    memory_limit: float | None = None,
    threads: int = 1,
    work_limit: float | None = None,
    seed: int = 0,
) -> Tradeoff:
    """The best reliability at every budget up to `max_budget`. The problem's own budget and target are ignored.

    Every design keeps the guarantees.

    A curve with more than `points` designs is thinned to the resolution that the result states.
    `time_limit` and `work_limit` are for the whole curve; at a limit or Ctrl-C, the designs found so far are returned.

    >>> from reliopt import generate
    >>> [point.cost for point in tradeoff(generate(8, seed=1)).points]
    [3.0, 4.0, 5.0, 6.0, 7.0, 8.0]
    """
    points = checks.whole_number(points, "the number of points", 2)
    settings = Settings(
        method, time_limit, gap, memory_limit=memory_limit, threads=threads, work_limit=work_limit, seed=seed
    )
    clock = Clock(time_limit, work_limit)
    with clock.running():
        problem = problem.replace(budget=max_budget, min_reliability=None)
        with suppress(Stopped):
            if at_once := _in_one_pass(problem, settings, clock, points):
                return at_once
        curve = _Curve(problem, settings, clock)
        resolution = curve.trace(points)
    return Tradeoff(
        status=curve.status,
        points=tuple(_efficient(curve.found)),
        resolution=resolution,
        reason=curve.reason,
        work=clock.work,
    )


def _in_one_pass(problem: Problem, settings: Settings, clock: Clock, points: int) -> Tradeoff | None:
    one_pass = _whole_curve if problem.switches is None else module(".switches.run").whole_curve
    if (found := one_pass(problem, settings, clock, points)) is None:
        return None
    results = []
    for result in found[0]:
        at_its_cost = copy.copy(problem)
        object.__setattr__(at_its_cost, "budget", result.cost)  # `replace` would check every link again
        results.append(dataclasses.replace(result, problem=at_its_cost))
    return Tradeoff(status="optimal", points=tuple(_efficient(results)), resolution=found[1], work=clock.work)


def _whole_curve(problem: Problem, settings: Settings, clock: Clock, points: int) -> tuple[list[Result], float] | None:
    first = Search(instance := Instance(problem), settings, clock, None)
    if (found := whole_curve(first, points)) is None:
        return None
    results = []
    for design, loss in found[0]:
        search = Search(instance, settings, clock, None)
        search.record.method = "dp"
        search.offer(design, loss)
        search.tighten(loss)
        results.append(result_of(search, None))
    return results, instance.in_money(found[1])


def _efficient(results: list[Result]) -> list[Result]:
    """The designs that no cheaper one matches."""

    def harm(result: Result) -> float:
        return (
            -(result.log_reliability or 0.0)
            if result.switches is None
            else getattr(result.outages, result.problem.minimize)
        )

    kept: list[Result] = []
    for result in sorted(results, key=lambda result: (result.cost, harm(result), result.status != "optimal")):
        if not kept or harm(result) < harm(kept[-1]) * (1 - 1e-12):
            kept.append(result)
    return kept


class _Curve:
    """A solve that ends in time settles every budget from the cost of its design up to its own."""

    def __init__(self, problem: Problem, settings: Settings, clock: Clock) -> None:
        self.problem, self.settings, self.clock = problem, settings, clock
        self.costs = amounts(np.array([item.cost for item in items_of(problem) if not item.existing]))
        self.found: list[Result] = []
        self.status = "optimal"
        self.reason: str | None = None
        self._settled: list[tuple[float, float]] = []  # budgets in rising order, each with its design's cost
        self._all_money = self.costs.in_full(math.fsum(self.costs.values.tolist()))
        self._top = math.inf if problem.budget is None else problem.budget

    def trace(self, points: int) -> float:
        """Go down an even grid of budgets, then fill in between while there is room. Returns the resolution."""
        while not self.found and not self._settled:
            self._solve_at(self._top, _SHARE)
            if not self._settled and self._stopped():
                return 0.0
        if not self.found:
            return 0.0
        self._find_cheapest()
        step = max(self._dearest - self._cheapest, 0.0) / (points - 1)
        if not self._cover(step, math.inf):
            return step
        on_grid = len(self.found)
        if self._cover(0.0, points):
            return 0.0
        if len(_efficient(self.found)) > points:
            del self.found[on_grid:]
        return step

    def _find_cheapest(self) -> None:
        """The ends of the grid; and a `_floor`, under which there is no design."""
        cheapest = self.problem.replace(min_reliability=0.0)
        is_refused = cheapest.switches is None and refusal(self.settings.method, Instance(cheapest))
        method = "auto" if is_refused else self.settings.method
        result = self._solve(cheapest, method, _SHARE)
        self._dearest, self._cheapest = self.found[0].cost or 0.0, result.cost or 0.0
        self._floor = (result.bound or 0.0) * (1 - 10 * ROUNDING)

    def _cover(self, step: float, most_points: float) -> bool:
        """Pass after pass, until no budget's time has run out. False if the time or the room for points ends first."""
        for number in itertools.count():
            is_whole = True
            for is_settled in self._descend(step, float(_MORE_PATIENCE) ** min(number, 10)):
                is_whole = is_whole and is_settled
                if not is_settled and self._stopped():
                    return False
                if len(self.found) > most_points and len(_efficient(self.found)) > most_points:
                    return False
            if is_whole:
                break
        return True

    def _descend(self, step: float, patience: float) -> Iterator[bool]:
        """From the top down, `step` at a time or further. Yields whether each budget is settled."""
        budget, shares = self._top, _FAIR_SHARES
        while budget >= self._floor:
            start, left = self.clock.work, min(budget, self._dearest) - self._cheapest
            if (cost := self._settled_cost(budget)) is None:
                fair_share = shares * step / (max(left, 0.0) + step) if step else _SHARE
                self._solve_at(budget, min(1.0, max(fair_share, _LEAST_SHARE) * patience))
                cost = self._settled_cost(budget)
            yield (is_settled := cost is not None)
            self._dearest = max(self._dearest, cost or 0.0)  # the top's first design may have been a poor one
            if cost is None:  # take longer steps, or the time would end before the small budgets
                solves_left = self._work_left / max(self.clock.work - start, 1e-9)
                cost, step, shares = budget, max(step, left / max(solves_left, 1)), 1
            on_grid = min(budget, self._dearest) - step
            on_grid = self._cheapest if on_grid < self._cheapest + 1e-9 * step else on_grid
            if not is_settled and budget <= self._cheapest:
                return
            budget = min(self.costs.just_under(min(cost, self._all_money)), on_grid if step else math.inf)

    def _settled_cost(self, budget: float) -> float | None:
        place = bisect.bisect_left(self._settled, (budget, -math.inf))
        return next((cost for _, cost in self._settled[place : place + 1] if cost <= budget), None)

    def _solve_at(self, budget: float, share: float) -> None:
        no_limit = self._all_money if gives_guarantees(self.problem) else None  # else the least cost would be sought
        problem = self.problem.replace(budget=no_limit if budget == math.inf else budget)
        result = self._solve(problem, self.settings.method, share)
        if result.status in ("time_limit", "work_limit", "interrupted"):
            return
        bisect.insort(self._settled, (budget, min(result.cost or 0.0, budget)))
        if result.status != "optimal" and not (result.status == "infeasible" and self.found):
            self.status, self.reason = result.status, result.reason

    def _solve(self, problem: Problem, method: str, share: float) -> Result:
        """With at most this share of the work that is left."""
        settings = dataclasses.replace(
            self.settings, time_limit=None, work_limit=self._work_left * share, method=method
        )
        result = run(problem, settings, briefly=True)
        if result.status == "work_limit" and self.settings.work_limit is None:
            result = dataclasses.replace(result, status="time_limit")
        if result.edges is not None:
            self.found.append(result)
        return result

    @property
    def _work_left(self) -> float:
        """As planned. A quick machine does more work than that within its time limit."""
        return min(max(self.clock.horizon - self.clock.work, _LAST_SHARE * self.clock.horizon), self.clock.work_left)

    def _stopped(self) -> bool:
        if self.clock.expired:
            self.status = self.clock.stop or "time_limit"
        return self.clock.expired
