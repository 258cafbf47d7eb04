"""The best design so far and the proven bound, in the plan's value or in its cost, and the result that they make."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...evaluation.outages.counting import Counter, probability_fields
from ...result import Progress, Result
from ...runtime.clock import Clock
from ...runtime.machine import memory_bytes
from ...search.forecast import Forecast
from ...search.outcome import VERSIONS
from ...search.record import Record
from ...search.state import GAP_SHARE, REPORT_SECONDS, ROUNDING
from ...settings import Settings
from .plan import Plan


class Standing:
    def __init__(self, plan: Plan, settings: Settings, clock: Clock, watch: Callable[[Progress], None] | None) -> None:
        self.plan, self.settings, self.clock, self.record = plan, settings, clock, Record("dp")
        self.memory = memory_bytes(settings.memory_limit)
        self.design: np.ndarray | None = None
        self.objective, self.bound = math.inf, 0.0
        self._second, self._next_report = math.inf, 0.0  # of the cost and the value, the one that only breaks ties
        self._watch, self._forecast = watch, Forecast() if clock.limit == math.inf else None

    def offer(self, bought: np.ndarray) -> bool:
        """Keep the design with these purchases if it is allowed and the best so far."""
        plan, design = self.plan, self.plan.completed(bought)
        if not plan.allows(design) or (value := plan.value_of(design)) > plan.target or value == math.inf:
            return False
        objective, second = (plan.cost_of(design), value) if plan.least_cost else (value, plan.cost_of(design))
        is_tied = math.isclose(objective, self.objective, rel_tol=ROUNDING / 100)
        if not (second < self._second if is_tied else objective < self.objective):
            return False
        self.design, self.objective, self._second = design, objective, second
        self.report()
        return True

    def tighten(self, bound: float) -> None:
        self.bound = min(max(self.bound, bound), self.objective)
        if self.bound >= self.objective * (1 - 2 * ROUNDING):
            self.bound = self.objective
        if self.clock.elapsed >= self._next_report:
            self.report()

    @property
    def cutoff(self) -> float:
        """Designs whose objective is at least this need not be found."""
        return self.objective * (1 - max(GAP_SHARE * self.settings.gap, ROUNDING))

    @property
    def money(self) -> float:
        """The most that a design worth finding can cost."""
        return min(self.plan.budget, self.objective) if self.plan.least_cost else self.plan.budget

    @property
    def gap(self) -> float | None:
        return None if self.design is None else 0.0 if self.bound >= self.objective else 1 - self.bound / self.objective

    def _in_user_terms(self, objective: float) -> float | None:
        return (
            None
            if objective == math.inf
            else self.plan.amounts.in_full(objective)
            if self.plan.least_cost
            else objective
        )

    def report(self, final: bool = False) -> None:
        point = Progress(
            self.clock.elapsed, self._in_user_terms(self.objective), self._in_user_terms(self.bound), self.gap
        )
        self._next_report = point.seconds + REPORT_SECONDS
        self.record.add_point(point, final)
        if self._forecast and not final:
            self._forecast.consider(point)
        if self._watch:
            self._watch(point)

    def result(self, stop: str | None, counter: Counter) -> Result:
        """`stop` is the limit that ended the search, if one did."""
        self.report(final=True)
        plan, gap, bound = self.plan, self.gap, self._in_user_terms(self.bound)
        is_proven = gap is not None and gap <= self.settings.gap
        status = "optimal" if is_proven else "infeasible" if self.bound == math.inf else stop or "feasible"
        objective = "cost" if plan.least_cost else plan.figure
        return Result(
            status="interrupted" if stop == "interrupted" else status,
            **self._design_fields(counter),
            bound=bound,
            log_bound=probability_fields(bound)["log_reliability"]
            if objective == "hours" and bound is not None
            else None,
            gap=gap,
            objective=objective,
            method=self.record.method,
            seconds=self.clock.elapsed,
            reason=self.record.reason,
            nodes=self.record.nodes,
            trace=tuple(self.record.trace),
            settings=self.settings.to_dict(),
            versions=dict(VERSIONS),
            problem=plan.problem,
        )

    def _design_fields(self, counter: Counter) -> dict[str, Any]:
        plan, design = self.plan, self.design
        if design is None:
            return dict.fromkeys(("edges", "reliability", "unreliability", "log_reliability", "cost"))
        ids, links = [plan.items[item].id for item in np.flatnonzero(design).tolist()], design[: plan.links].sum()
        outages, cost = counter.outages(design), plan.amounts.in_full(plan.cost_of(design))
        own = {"edges": tuple(ids[:links]), "switches": tuple(ids[links:]), "outages": outages, "cost": cost}
        return own | probability_fields(outages.hours)
