"""The state that every method shares: the best design so far, the proven bound, and the gap between them.

The objective is always minimised. It is the loss −log R, or the cost when a reliability target is given.
A design counts only after it is checked and evaluated here, whatever the method believes about it.
"""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from ..clock import Clock
from ..evaluation.evaluate import network_loss
from ..evaluation.series_parallel import design_loss
from ..result import Progress
from ..settings import Settings, memory_bytes
from .task import Task

ROUNDING = 1e-12  # objectives this close, relatively, are equal
_REPORT_SECONDS = 0.1


class Search:
    def __init__(self, task: Task, settings: Settings, clock: Clock, watch: Callable[[Progress], None] | None) -> None:
        self.task, self.settings, self.clock = task, settings, clock
        self.memory = memory_bytes(settings.memory_limit)
        self.method = settings.method
        self.cheapest = task.lower  # presolve makes this a cheap connected design
        self.design: np.ndarray | None = None
        self.loss = self.objective = math.inf
        self.bound = 0.0
        self.reason: str | None = None
        self.nodes = 0
        self.cuts: Counter[str] = Counter()
        self.details: dict[str, Any] = {}
        self.versions: dict[str, str] = {}
        self.trace: list[Progress] = []
        self.evaluate: Callable[[np.ndarray], float] = self.exact_loss
        self._watch = watch
        self._tolerated_gap = 0.0
        self._next_report = 0.0

    def exact_loss(self, design: np.ndarray) -> float:
        task = self.task
        if task.size and task.series_parallel:
            return design_loss(task.network, task.sequence(self.method), design.tolist())
        return network_loss(task.network, np.flatnonzero(design).tolist(), self.memory)

    def offer(self, design: np.ndarray, *, even_if_worse: bool = False) -> float:
        """Keep the design if it is allowed and the best so far. Returns its loss in any case."""
        loss = self.evaluate(design)
        objective = self.task.cost_of(design) if self.task.least_cost else loss
        if (objective < self.objective or even_if_worse) and loss <= self.task.max_loss and self.task.allows(design):
            self.design, self.loss, self.objective = design.copy(), loss, objective
            self.tighten(self.bound)
            self.report()
        return loss

    def tighten(self, bound: float) -> None:
        """Record that no design better than the incumbent has an objective under `bound`."""
        self.bound = max(self.bound, self.rounded(bound))
        if self.bound >= self.objective * (1 - 2 * ROUNDING):
            self.bound = self.objective
        if self.clock.elapsed >= self._next_report:
            self.report()

    def withdraw_bound(self, trusted: float) -> None:
        self.bound = trusted
        self.trace = [point._replace(bound=None, gap=None) for point in self.trace]

    def rounded(self, bound: float) -> float:
        """A bound on the cost, raised to the next cost that an allowed design can have."""
        if self.task.least_cost and abs(bound) < math.inf:
            if self.task.whole_costs:
                bound = math.ceil(bound - min(0.25, 1e-9 * abs(bound)))
            if bound > self.task.budget * (1 + ROUNDING):
                return math.inf
        return float(bound)

    def settle_for_gap(self) -> None:
        """From now on, the requested gap is enough. Until a method says so, the search aims at no gap at all."""
        self._tolerated_gap = 0.999 * self.settings.gap

    @property
    def cutoff(self) -> float:
        """Designs whose objective is at least this need not be found."""
        best = self.objective
        if best == math.inf:
            return best
        if self.task.least_cost:
            slack = self._tolerated_gap * best
        else:
            slack = math.log1p(self._tolerated_gap * self._gap_base(best))
        return best - max(slack, ROUNDING * best)

    @property
    def cost_limit(self) -> float:
        """The most that a design worth finding can cost."""
        task = self.task
        if not task.least_cost or self.design is None:
            return task.budget
        return min(task.budget, math.ceil(self.cutoff) - 1.0 if task.whole_costs else self.cutoff)

    @property
    def done(self) -> bool:
        return self.bound >= self.cutoff

    def _gap_base(self, loss: float) -> float:
        """What the gap is measured against, as a fraction of R: min(R, 1 − R), or R under the paper's rule."""
        return 1.0 if self.settings.paper_gap or loss > math.log(2) else math.expm1(loss)

    @property
    def gap(self) -> float | None:
        if self.design is None:
            return None
        if self.bound >= self.objective:
            return 0.0
        if self.task.least_cost:
            return 1 - self.bound / self.objective
        return min(math.expm1(min(self.loss - self.bound, 700)) / self._gap_base(self.loss), 1e300)

    def in_user_terms(self, objective: float) -> float | None:
        if objective == math.inf:
            return None
        return objective * self.task.cost_unit if self.task.least_cost else math.exp(-objective)

    def report(self, final: bool = False) -> None:
        seconds = self.clock.elapsed
        point = Progress(seconds, self.in_user_terms(self.objective), self.in_user_terms(self.bound), self.gap)
        self._next_report = seconds + _REPORT_SECONDS
        last = self.trace[-1] if self.trace else None
        # The trace keeps every new design, and the bound ever more rarely as the run lengthens.
        due = last is None or final or point.incumbent != last.incumbent or seconds > 1.1 * last.seconds
        if due and (last is None or point[1:] != last[1:]):
            self.trace.append(point)
        if self._watch:
            self._watch(point)
