"""The state of a search with switches, in the plan's value or in its cost, and the result that it makes."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from ...evaluation.outages.counting import Counter, probability_fields
from ...problem import Problem
from ...result import Result
from ...runtime.clock import Clock
from ...search.objective import ROUNDING
from ...search.outcome import shared_fields
from ...search.standing import News, Standing, Watch
from ...settings import Settings
from .feeder import Relaxer
from .plan import Fixings, Plan
from .supply import indispensable, unreachable


class SwitchSearch(Standing):
    def __init__(self, problem: Problem | Plan, settings: Settings, clock: Clock, watch: Watch | None) -> None:
        self.plan = problem if isinstance(problem, Plan) else Plan(problem)
        super().__init__(self.plan.objective, settings, clock, watch)
        self.problem = self.plan.problem
        self._second = math.inf  # of the cost and the value, the one that only breaks ties
        self.settle_for_gap()

    def offer(self, bought: np.ndarray) -> bool:
        """Keep the design with these purchases if it is allowed and the best so far."""
        plan, design = self.plan, self.plan.completed(bought)
        if not plan.allows(design) or (value := plan.value_of(design)) > plan.target or value == math.inf:
            return False
        cost = plan.cost_of(design)
        objective, second = self.goal.of(cost, value), self.goal.of(value, cost)
        is_tied = math.isclose(objective, self._objective, rel_tol=ROUNDING / 100)
        if not (second < self._second if is_tied else objective < self._objective):
            return False
        self._second = second
        self._keep(design, objective)
        return True

    def tighten(self, bound: float) -> None:
        self._raise_bound(bound)

    def narrowed(self, fixings: Fixings) -> Fixings | None:
        """With all that follows for the designs worth finding. None if there are none."""
        plan = self.plan
        narrowed = plan.narrowed(fixings, self.money)
        if narrowed and (narrowed.upper & ~narrowed.lower)[: plan.links].any():
            narrowed.lower[indispensable(plan, narrowed)] = True
            narrowed = plan.narrowed(narrowed, self.money)
        return narrowed if narrowed and not len(unreachable(plan, narrowed)) else None

    @cached_property
    def relaxer(self) -> Relaxer:
        return Relaxer(self.plan)

    def news(self) -> News:
        return News(self._design, self._objective, self._bound, self._tolerated_gap)

    def take_news(self, news: News) -> None:
        if news.design is not None and news.known < self._objective:
            self.offer(news.design)
        self.tighten(news.bound)

    @property
    def money(self) -> float:
        """The most that a design can cost and still tie with the incumbent."""
        return min(self.plan.budget, self.goal.of(self._objective, math.inf))

    def result(self, stop: str | None, counter: Counter) -> Result:
        """`stop` is the limit that ended the search, if one did."""
        self.report(final=True)
        status = "optimal" if self.is_proven else "infeasible" if self._bound == math.inf else stop or "feasible"
        is_of_hours = self.goal.name == "hours" and self._bound < math.inf
        return Result(
            status="interrupted" if stop == "interrupted" else status,
            log_bound=probability_fields(self._bound)["log_reliability"] if is_of_hours else None,
            **self._design_fields(counter),
            **shared_fields(self),
        )

    def _design_fields(self, counter: Counter) -> dict[str, Any]:
        plan, design = self.plan, self.design
        if design is None:
            return dict.fromkeys(("edges", "reliability", "unreliability", "log_reliability", "cost"))
        ids, links = [plan.items[item].id for item in np.flatnonzero(design).tolist()], design[: plan.links].sum()
        outages, cost = counter.outages(design), plan.amounts.in_full(plan.cost_of(design))
        own = {"edges": tuple(ids[:links]), "switches": tuple(ids[links:]), "outages": outages, "cost": cost}
        return own | probability_fields(outages.hours)
