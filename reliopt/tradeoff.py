"""The cost-reliability curve: the best design at one budget after another, from the top down."""

import dataclasses
import math

import numpy as np

from . import checks
from .methods.dispatch import refusal
from .problem import Problem
from .result import Result, Tradeoff
from .runtime.clock import Clock
from .search.amounts import amounts
from .search.task import Task
from .settings import DEFAULT_GAP, Settings
from .solve import run

_SHARE = 0.5  # of the time left, for a solve that an unknown number of others will follow
_FAIR_SHARES = 3  # a budget on the grid may take this many times its even share, since most take far less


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
) -> Tradeoff:
    """The best reliability at every budget up to `max_budget`. The problem's own budget and target are ignored.

    A curve with more than `points` designs is thinned to the resolution that the result states.
    `time_limit` is for the whole curve; at that limit or Ctrl-C, the designs found so far are returned.

    >>> from reliopt import generate
    >>> [point.cost for point in tradeoff(generate(8, seed=1)).points]
    [3.0, 4.0, 5.0, 6.0, 7.0, 8.0]
    """
    points = checks.whole_number(points, "the number of points", 2)
    settings = Settings(method, time_limit, gap, memory_limit=memory_limit, threads=threads)
    clock = Clock(time_limit)
    with clock.running():
        curve = _Curve(problem.replace(budget=max_budget, min_reliability=None), settings, clock)
        resolution = curve.trace(points)
    return Tradeoff(status=curve.status, points=tuple(curve.efficient()), resolution=resolution, reason=curve.reason)


class _Curve:
    def __init__(self, problem: Problem, settings: Settings, clock: Clock) -> None:
        self.problem, self.settings, self.clock = problem, settings, clock
        self.costs = amounts(np.array([link.cost for link in problem.links if not link.existing]))
        self.found: list[Result] = []
        self.status = "optimal"
        self.reason: str | None = None

    def solve(self, share: float = 1.0, method: str | None = None, **changes: float | None) -> float | None:
        """The cost of the best design, using at most `share` of the time that is left. None without a design."""
        limit = self.clock.remaining * share
        settings = dataclasses.replace(self.settings, time_limit=limit, method=method or self.settings.method)
        result = run(self.problem.replace(**changes), settings)
        if result.status != "optimal" and not (result.status == "infeasible" and self.found):
            self.status, self.reason = result.status, result.reason
        if result.edges is not None:
            self.found.append(result)
        return result.cost

    def stopped(self) -> bool:
        if self.clock.expired:
            self.status = "interrupted" if self.clock.interrupted else "time_limit"
        return self.clock.expired

    def just_under(self, cost: float) -> float:
        return (round(cost / self.costs.unit) - 1) * self.costs.unit if self.costs.whole else cost * (1 - 1e-9)

    def trace(self, points: int) -> float:
        """Go down an even grid of budgets, then fill in between while there is room. Returns the resolution."""
        cost = self.solve(_SHARE)
        if cost is None:
            return 0.0
        takes_no_target = refusal(self.settings.method, Task(self.problem.replace(min_reliability=0.0)))
        least = self.solve(_SHARE, "auto" if takes_no_target else None, min_reliability=0.0) or 0.0
        step, budget = (cost - least) / (points - 1), cost
        skipped = []  # ranges of budgets whose best design is not known
        while cost is not None and cost > least and not self.stopped():
            highest = self.just_under(cost)
            budget = min(highest, budget - step)
            budget = least if budget < least + 1e-9 * step else budget
            if budget < highest:
                skipped.append((budget, highest))
            shares, start = _FAIR_SHARES if self.status == "optimal" else 1, self.clock.elapsed
            cost = self.solve(min(1.0, shares * step / (budget - least + step)), budget=budget)
            if self.status == "time_limit":  # take longer steps, or the time would end before the small budgets
                solves_left = self.clock.remaining / max(self.clock.elapsed - start, 1e-9)
                step = max(step, (budget - least) / max(solves_left, 1))
        on_grid = len(self.found)
        for low, high in skipped:
            while high > low:
                high = self.just_under(self.solve(_SHARE, budget=high) or 0.0)
                if len(self.efficient()) > points:
                    del self.found[on_grid:]
                    return step
                if self.stopped():
                    return step
        return 0.0

    def efficient(self) -> list[Result]:
        """The designs found that no cheaper one matches."""
        kept: list[Result] = []
        best = -math.inf
        for result in sorted(self.found, key=lambda result: (result.cost, -(result.log_reliability or 0.0))):
            value = result.log_reliability or 0.0
            if value > best * (1 - 1e-12):
                kept.append(result)
                best = value
        return kept
