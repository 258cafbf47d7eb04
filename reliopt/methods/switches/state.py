"""The state of a search with switches, in the plan's value or in its cost, and the result that it makes."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from ...evaluation.outages.counting import Counter, probability_fields
from ...problem import Problem
from ...result import Result
from ...runtime.clock import Clock
from ...search.outcome import shared_fields
from ...search.standing import ROUNDING, News, Standing, Watch
from ...settings import Settings
from .feeder import Relaxer
from .plan import Fixings, Plan
from .supply import indispensable, unreachable


class SwitchSearch(Standing):
    def __init__(self, problem: Problem | Plan, settings: Settings, clock: Clock, watch: Watch | None) -> None:
        super().__init__(settings, clock, watch)
        self.plan = problem if isinstance(problem, Plan) else Plan(problem)
        self.problem = self.plan.problem
        self._second = math.inf  # of the cost and the value, the one that only breaks ties
        self.settle_for_gap()

    def offer(self, bought: np.ndarray) -> bool:
        """Keep the design with these purchases if it is allowed and the best so far."""
        plan, design = self.plan, self.plan.completed(bought)
        if not plan.allows(design) or (value := plan.value_of(design)) > plan.target or value == math.inf:
            return False
        objective, second = (plan.cost_of(design), value) if plan.least_cost else (value, plan.cost_of(design))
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
    def cutoff(self) -> float:
        return self._objective * (1 - max(self._tolerated_gap, ROUNDING))

    @property
    def money(self) -> float:
        """The most that a design worth finding can cost."""
        return min(self.plan.budget, self._objective) if self.plan.least_cost else self.plan.budget

    @property
    def gap(self) -> float | None:
        if self._design is None:
            return None
        return 0.0 if self._bound >= self._objective else 1 - self._bound / self._objective

    def in_user_terms(self, objective: float) -> float | None:
        if objective == math.inf:
            return None
        return self.plan.amounts.in_full(objective) if self.plan.least_cost else objective

    def result(self, stop: str | None, counter: Counter) -> Result:
        """`stop` is the limit that ended the search, if one did."""
        self.report(final=True)
        gap, bound = self.gap, self.in_user_terms(self._bound)
        is_proven = gap is not None and gap <= self.settings.gap
        status = "optimal" if is_proven else "infeasible" if self._bound == math.inf else stop or "feasible"
        objective = "cost" if self.plan.least_cost else self.plan.figure
        is_of_hours = objective == "hours" and bound is not None
        return Result(
            status="interrupted" if stop == "interrupted" else status,
            **self._design_fields(counter),
            bound=bound,
            log_bound=probability_fields(bound or 0.0)["log_reliability"] if is_of_hours else None,
            objective=objective,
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
