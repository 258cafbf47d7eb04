"""The state that every method shares: the best design so far, the proven bound, and the gap between them.

A method reads the properties, and changes nothing but through these verbs:

- `offer` a design, and `tighten` the bound, or `rule_out` all designs;
- `settle_for_gap`, once closing the gap entirely has turned out to be slow;
- `count_nodes`, `count_cuts`, `note` and `note_versions`, for the result's statistics.
"""

import math
from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from ..errors import SolverError
from ..evaluation.effort import Effort
from ..evaluation.loss import Loss
from ..result import EXACT
from ..runtime.clock import Clock, overtime
from ..runtime.notices import warn
from ..settings import Settings
from .instance import Instance
from .objective import ROUNDING
from .standing import News, Standing, Watch

_TOLERANCE_PER_GAP, _FINEST, _COARSEST = 0.01, ROUNDING / 10, 1e-6  # for a wide design; the last is evaluated in full
_FAR_APART = 1e-3  # such bounds are for lack of time, and not of a finer tolerance
_EVALUATION_SECONDS = 1.0  # for one wide design; the search has many to look at
_CLOSING_SECONDS, _CLOSING_SHARE = 10.0, 0.05  # for the last one: at most, and as a share of the run if the time is up
_CLOSING_EVALUATIONS = 4  # times the least that one takes, if that is more
_WITH_BOUNDS = 1.5  # times the least that an evaluation takes; with less, it would tell nothing
_STANDARD_ERRORS = 3  # added to an estimated loss, for its gap


class Search(Standing):
    """A `hint` is a design to start from, which need not be allowed."""

    def __init__(self, instance: Instance, settings: Settings, clock: Clock, watch: Watch | None) -> None:
        super().__init__(instance.objective, settings, clock, watch)
        self.instance, self.problem = instance, instance.problem
        self._cost, self._known, self._confirmed = math.inf, Loss.exactly(math.inf), True  # of the incumbent
        self._undecided = math.inf  # the best that a design could be whose evaluation left doubt; no bound passes it
        tolerance = max(_FINEST, min(_COARSEST, settings.gap * _TOLERANCE_PER_GAP))
        self._effort = Effort(self.memory, tolerance, _EVALUATION_SECONDS, strict=True, orders={})
        self.hint: np.ndarray | None = None

    @property
    def effort(self) -> Effort:
        """For evaluating one of many designs."""
        if self._effort.memory != self.memory:
            self._effort = replace(self._effort, memory=self.memory)
        return self._effort

    # What methods do

    def evaluate(self, design: np.ndarray) -> Loss:
        """From the general evaluator. For a design that is itself wide, the bounds may stay apart."""
        loss = self.instance.loss_of(design, self.effort)
        if loss.low <= self.instance.max_loss < loss.high:
            return self.instance.loss_of(
                design, replace(self.effort, tolerance=_FINEST, by_pairs=not loss.within(_FAR_APART))
            )
        return loss

    def offer(self, design: np.ndarray, known: Loss | float | None = None, *, even_if_worse: bool = False) -> float:
        """Keep the design if it is allowed and the best so far. Returns its loss, at worst, in any case.

        A method with a quicker exact evaluator of its own passes the loss as a number, which `confirm` checks.
        """
        loss = self.evaluate(design) if known is None else known if isinstance(known, Loss) else Loss.exactly(known)
        instance, cost, of = self.instance, self.instance.cost_of(design), self.goal.of
        at_best, objective = of(cost, loss.low), of(cost, loss.high)
        # An incumbent that is only estimated gives way to a design that is surely better than the estimate.
        to_beat = self._objective if self._known.error is None else of(self._cost, self._known.value)
        if (at_best < self._objective or even_if_worse) and loss.low <= instance.max_loss and instance.allows(design):
            if loss.high > instance.max_loss or at_best < objective or to_beat <= objective < self._objective:
                self._undecided = min(self._undecided, at_best)
            if loss.high <= instance.max_loss and (objective < to_beat or even_if_worse):
                if objective > self._objective:  # what was discarded for the last incumbent is not discarded for this
                    self._undecided = min(self._undecided, of(self._cost, self._known.low))
                self._cost = cost
                self._known, self._confirmed = loss, known is None or isinstance(known, Loss)
                self._keep(design.copy(), objective)
        return loss.high

    def tighten(self, bound: float, *, outright: bool = False) -> None:
        """Record that no design has an objective under `bound`: `outright`, or unless one as good has been offered."""
        self._raise_bound(min(bound, math.inf if outright else self._undecided))

    def rule_out(self, reason: str) -> None:
        """Record that there is no design at all, and why."""
        self._record.reason = reason
        self.tighten(math.inf)

    def withdraw_bound(self, trusted: float, reason: str | None) -> None:
        self._bound, self._record.reason = trusted, reason
        self._record.trace = [point._replace(bound=None, gap=None) for point in self._record.trace]

    # What methods see

    @property
    def loss(self) -> float:
        """The incumbent's, at worst."""
        return self._known.high

    @property
    def loss_to_beat(self) -> float:
        """The incumbent's, or the target's."""
        return self.goal.loss_limit(self.loss)

    @property
    def gap(self) -> float | None:
        """Where the incumbent's loss is an estimate, so is this."""
        known = self._known
        if self._design is None or known.error is None or known.doubtful or self.is_proven:
            return super().gap
        likely = min(known.high, max(known.value, self._bound) + _STANDARD_ERRORS * known.error)
        return self._gap_at(self.goal.of(self._cost, likely))

    # For whoever runs the methods

    def take_start(self) -> None:
        """Offer the design that the user gave. One that is not allowed any more is still a place to start from."""
        if self.settings.start is None:
            return
        start = self.instance.design_of(self.settings.start)
        self.offer(start)
        if self._design is None:
            warn("the start design breaks the budget, a constraint or the target, so it is only used as a hint")
            self.hint = start

    def for_part(self, instance: Instance, bound: float) -> "Search":
        """A search among some of the designs, which starts from this one's best and has this bound already."""
        part = self.part()
        part.instance, part._bound = instance, bound
        return part

    def for_variant(self, instance: Instance, gap: float) -> "Search":
        """A search from nothing, on another instance, within this one's limits."""
        part = Search(instance, replace(self.settings, gap=gap, start=None), self.clock, None)
        part._forecast, part.memory = None, self.memory
        return part

    def take_from(self, part: "Search") -> None:
        """Its design, and its doubts."""
        self._undecided = min(self._undecided, part._undecided)
        if part._design is not None and part._objective < self._objective:
            self.offer(part._design)

    def news(self) -> News:
        return News(
            self._design, self._known if self._confirmed else self._known.value, self._bound, self._tolerated_gap
        )

    def take_news(self, news: News) -> None:
        """Between two estimates, the better counts."""
        if news.design is not None and not np.array_equal(news.design, self._design):  # type: ignore[arg-type]
            is_estimated = (
                isinstance(news.known, Loss) and news.known.error is not None and not self.instance.objective.is_cost
            )
            self.offer(news.design, news.known, even_if_worse=is_estimated and news.known.value < self._known.value)
        self._tolerated_gap = max(self._tolerated_gap, news.tolerated_gap)
        self.tighten(news.bound, outright=True)

    def confirm(self) -> None:
        """Hold a method's own loss to the general evaluator, and take a closer look at a wide design."""
        if self._design is None or (self._confirmed and self._known.exact):
            return
        if self._confirmed and not self.has_time_to_evaluate:
            self._known = self._known.as_estimate()
            return
        loss, known = self.closer_look(self._design), self._known
        if known.high < loss.low * (1 - EXACT) - 1e-300 or known.low > loss.high * (1 + EXACT) + 1e-300:
            raise SolverError(f"two evaluations of the design disagree: log R = {-loss.value} and {-known.value}")
        if not known.exact:
            low, high = max(known.low, loss.low), min(known.high, loss.high)
            loss = known if loss.doubtful and known.error and not known.doubtful else loss
            self._known = loss._replace(low=min(low, high), value=min(max(loss.value, low), high), high=high)
            self._objective = self.goal.of(self._cost, high)
            self.tighten(self._bound)

    def closer_look(self, design: np.ndarray) -> Loss:
        """For the final figures: with the work that is left, and with an estimate."""
        left = 0.0 if self.clock.expired else self.clock.horizon - self.clock.work
        seconds = min(_CLOSING_SECONDS, max(left, self.closing_work))
        with overtime() if self.clock.expired else nullcontext():
            return self.instance.loss_of(
                design, Effort(self.memory, EXACT / 2, seconds, strict=True, seed=self.settings.seed)
            )

    @property
    def has_time_to_evaluate(self) -> bool:
        return self.clock.overtime_left > _WITH_BOUNDS * self.instance.evaluation_work

    @property
    def closing_work(self) -> float:
        """What `confirm` may take past a limit."""
        clock = self.clock
        work = max(_CLOSING_SHARE * clock.work, _CLOSING_EVALUATIONS * self.instance.evaluation_work)
        return max(min(work, clock.overtime_left / 2), 0.0) if clock.is_out_of_time else work

    @property
    def has_undecided_designs(self) -> bool:
        return self._undecided < math.inf

    @property
    def known_loss(self) -> Loss:
        return self._known
