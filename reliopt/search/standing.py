"""What every search has, whatever its designs are: an incumbent, a proven bound, and a record of who found them."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from ..problem import Problem
from ..result import Progress
from ..runtime.clock import Clock
from ..runtime.machine import memory_bytes
from ..settings import Settings
from .forecast import Forecast
from .objective import ROUNDING, Objective
from .record import Record

GAP_SHARE = 0.999  # of the requested gap, so that rounding cannot push the final gap over it
_REPORT_SECONDS = 0.1

Watch = Callable[[Progress], None]


class News(NamedTuple):
    """What a search tells another on the same problem. `known` is what it knows of its design."""

    design: np.ndarray | None
    known: Any
    bound: float
    tolerated_gap: float


class Standing(ABC):
    """The `goal` says what is minimised. `memory` is what the subsolver at work may take, in bytes."""

    problem: Problem

    def __init__(self, goal: Objective, settings: Settings, clock: Clock, watch: Watch | None) -> None:
        self.goal = goal
        self.settings, self.clock, self.memory = settings, clock, memory_bytes(settings.memory_limit)
        self._design: np.ndarray | None = None
        self._objective, self._bound, self._tolerated_gap, self._next_report = math.inf, 0.0, 0.0, 0.0
        self._record, self._watch = Record(settings.method), watch
        self._forecast = Forecast() if clock.horizon == math.inf else None

    # What subsolvers do

    def settle_for_gap(self) -> None:
        """From now on, the requested gap is enough. Until a subsolver says so, the search aims at no gap at all."""
        self._tolerated_gap = GAP_SHARE * self.settings.gap

    def explain(self, reason: str | None) -> None:
        """Record why there is no design, or no proof."""
        self._record.reason = reason

    def count_nodes(self, nodes: int) -> None:
        self._record.nodes += nodes

    def count_cuts(self, family: str, cuts: int = 1) -> None:
        self._record.cuts[family] += cuts

    def note(self, **details: Any) -> None:
        self._record.details.update(details)

    def note_versions(self, **versions: str) -> None:
        self._record.versions.update(versions)

    def _raise_bound(self, bound: float) -> None:
        before, self._bound = self._bound, max(self._bound, self.goal.rounded(bound))
        if self._bound >= self._objective * (1 - 2 * ROUNDING):
            self._bound = self._objective
        if self._bound > before:
            self._record.count_bound()
        if self.clock.elapsed >= self._next_report:
            self.report()

    def _keep(self, design: np.ndarray, objective: float) -> None:
        self._design, self._objective = design, objective
        self._record.count_design()
        self._bound = objective if self._bound >= objective * (1 - 2 * ROUNDING) else self._bound
        self.report()

    # What subsolvers see

    @property
    def design(self) -> np.ndarray | None:
        return self._design

    @property
    def objective(self) -> float:
        return self._objective

    @property
    def bound(self) -> float:
        return self._bound

    @property
    def nodes(self) -> int:
        return self._record.nodes

    @property
    def done(self) -> bool:
        return self._bound >= self.cutoff

    @property
    def cutoff(self) -> float:
        """Designs whose objective is at least this need not be found."""
        if (best := self._objective) == math.inf:
            return best
        return best - max(self.goal.slack(best, self._tolerated_gap, self.settings.paper_gap), ROUNDING * best)

    @property
    def cost_limit(self) -> float:
        """The most that a design worth finding can cost."""
        return self.goal.cost_limit(self.cutoff)

    @property
    def loss_limit(self) -> float:
        return self.goal.loss_limit(self.cutoff)

    @property
    def gap(self) -> float | None:
        return None if self._design is None else self._gap_at(self._objective)

    def _gap_at(self, objective: float) -> float:
        return 0.0 if self._bound >= objective else self.goal.gap(objective, self._bound, self.settings.paper_gap)

    @property
    def is_proven(self) -> bool:
        """To the requested gap, whatever the doubt about the incumbent."""
        return self._design is not None and self._gap_at(self._objective) <= self.settings.gap

    # For whoever runs the subsolvers

    def in_user_terms(self, objective: float) -> float | None:
        return None if objective == math.inf else self.goal.in_user_terms(objective)

    @abstractmethod
    def news(self) -> News: ...

    @abstractmethod
    def take_news(self, news: News) -> None: ...

    @property
    def record(self) -> Record:
        return self._record

    def part(self) -> Any:
        """A copy that reports to nobody."""
        part = copy.copy(self)
        part._record, part._watch, part._forecast = Record(self._record.method), None, None
        return part

    @contextmanager
    def crediting(self, name: str) -> Iterator[None]:
        """What is spent and found meanwhile goes to this subsolver's account."""
        account, work, seconds = self._record.open_account(name), self.clock.work, self.clock.elapsed
        try:
            yield
        finally:
            account.work += self.clock.work - work
            account.seconds += self.clock.elapsed - seconds

    def report(self, final: bool = False) -> None:
        seconds = self.clock.elapsed
        point = Progress(seconds, self.in_user_terms(self._objective), self.in_user_terms(self._bound), self.gap)
        self._next_report = seconds + _REPORT_SECONDS
        self._record.add_point(point, final)
        if self._forecast and not final:
            self._forecast.consider(point)
        if self._watch:
            self._watch(point)
