"""The one scheduler, after CP-SAT's. It runs a task of the subsolver that has had the least work, again and again.

Work counts for more while a subsolver is *stalled*: it has gained nothing for long. Nothing here looks at real time, so
the same problem takes the same path in every run. docs/explanation/auto.md has a picture.
"""

import enum
import math
from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from ..errors import EngineGaveUp, UnsupportedError
from ..runtime.clock import Stopped
from ..runtime.machine import memory_bytes
from .standing import Standing

_STALLED_SHARE = 0.12  # of the work of one that is not
_FAVOUR, _WIDE_GAP = 3, 0.6  # times that share, for the likelier to gain; and where that changes
_DESIGN_GAIN, _GAP_GAIN = 0.002, 0.15  # relative falls of the objective, and of the gap, that count as a gain
_LEAST_TASK = 0.003  # work; shorter ones are joined, or choosing would take longer than they do
_ENDED = object()


class Role(enum.Enum):
    """The value is its patience: it is stalled once it has had so many times the work that its last gain took."""

    EXACT = 4.0  # when it ends, the search does
    BOUND = 3.0
    PRIMAL = 2.0


class Subsolver(NamedTuple):
    """`tasks` yields after each short piece of work, with True if a gain is on its way that the search cannot see yet.

    One that `keeps_memory` holds tables between its tasks. One that `needs_a_design` waits for an incumbent.
    """

    role: Role
    takes: Callable[[Any], bool]
    tasks: Callable[[Any], Iterator[Any]]
    needs_a_design: bool = False
    keeps_memory: bool = False


class Start(NamedTuple):
    """In a schedule: start this subsolver, if it takes the problem. It is not stalled before it has had its `grace`."""

    name: str
    grace: float = 0.0


class Wait(NamedTuple):
    """In a schedule: go on once the run has done this much work, or all that were started are stalled."""

    work: float


class HandOver(Exception):
    """An exact subsolver finds that it cannot settle this problem, and names one that can."""


class Lane(Protocol):
    """This process's part of a search that has two."""

    def starts(self, name: str) -> bool: ...

    def prefers(self, name: str) -> bool: ...

    def synchronise(self, is_idle: bool) -> bool:
        """Between two tasks. Returns whether the other part may still find something."""


@dataclass(eq=False)
class _Running:
    name: str
    subsolver: Subsolver
    tasks: Iterator[Any]
    grace: float
    weighted_work: float
    work: float = 0.0
    last_gain: float = 0.0
    progress: float = 0.0  # since then, where 1 is a gain

    @property
    def is_stalled(self) -> bool:
        return self.work > max(self.grace, self.subsolver.role.value * self.last_gain)


class Scheduler:
    def __init__(self, search: Standing, subsolvers: Mapping[str, Subsolver], schedule: Iterator[Start | Wait]) -> None:
        self._search, self.subsolvers, self._schedule = search, subsolvers, schedule
        self._running: list[_Running] = []
        self._wait: Wait | None = Wait(0.0)  # None at the end of the schedule
        self._obstacle: Exception | None = None  # that the last exact subsolver met
        self.started: list[str] = []
        self.lane: Lane | None = None

    def run(self) -> None:
        """Until the search is done, or an exact subsolver ends. Raises what stopped the last one, if none is left."""
        search = self._search
        try:
            while not search.done:
                if self.started:  # a method's first task leaves a design, however short the time
                    search.clock.check()
                ready = self._ready()
                has_partner = self.lane is not None and self.lane.synchronise(is_idle=not ready)
                if search.done or (ready and self._ends_search(min(ready, key=lambda one: one.weighted_work))):
                    return
                if not has_partner and self._is_exhausted() and not search.done:
                    raise self._obstacle or UnsupportedError("no method takes this problem")
        finally:
            search.memory = memory_bytes(search.settings.memory_limit)
            for one in self._running:
                if isinstance(one.tasks, Generator):
                    with search.crediting(one.name):
                        one.tasks.close()

    def _able(self) -> list[_Running]:
        able = [one for one in self._running if self._search.design is not None or not one.subsolver.needs_a_design]
        return [one for one in able if self.lane is None or self.lane.prefers(one.name)] or able

    def _ready(self) -> list[_Running]:
        while self._wait and (self._search.clock.work >= self._wait.work or self._are_all_stalled()):
            entry = next(self._schedule, None)
            while isinstance(entry, Start):
                self._start(*entry)
                entry = next(self._schedule, None)
            self._wait = entry
        return self._able()

    def _are_all_stalled(self) -> bool:
        return all(one.is_stalled for one in self._able() if self.lane is None or self.lane.prefers(one.name))

    def _is_exhausted(self) -> bool:
        has_exact = any(one.subsolver.role is Role.EXACT for one in self._running)
        return self._wait is None and not has_exact and self._are_all_stalled()

    def _start(self, name: str, grace: float) -> None:
        subsolver, is_running = self.subsolvers[name], any(one.name == name for one in self._running)
        if not is_running and (self.lane is None or self.lane.starts(name)) and subsolver.takes(self._search):
            now = min((one.weighted_work for one in self._able()), default=0.0)
            self._running.append(_Running(name, subsolver, subsolver.tasks(self._search), grace, now))
            self.started.append(name)

    def _ends_search(self, one: _Running) -> bool:
        """Runs one task. A subsolver that meets an obstacle leaves the rest to the others."""
        is_exact = one.subsolver.role is Role.EXACT
        try:
            if self._run_task(one):
                return False
        except HandOver as successor:
            self._running.remove(one)
            self._start(str(successor), one.grace)
        except (Stopped, UnsupportedError, EngineGaveUp) as obstacle:
            is_out_of_memory = isinstance(obstacle, Stopped) and obstacle.status == "memory_limit"
            if isinstance(obstacle, Stopped) and (not is_out_of_memory or self._wait == Wait(math.inf)):
                raise  # where a specialist runs out of memory, the general methods would too
            self._running.remove(one)
            self._obstacle = obstacle if is_exact else self._obstacle
        else:
            self._running.remove(one)
            return is_exact
        return False

    def _run_task(self, one: _Running) -> bool:
        """False if it has no more."""
        search, start = self._search, self._search.clock.work
        objective, bound = search.objective, search.bound
        keepers = sum(other.subsolver.keeps_memory or other is one for other in self._running)
        search.memory = memory_bytes(search.settings.memory_limit) // keepers
        with search.crediting(one.name):
            while (is_gaining := next(one.tasks, _ENDED)) is None and search.clock.work < start + _LEAST_TASK:
                if search.done or search.clock.expired:
                    break
        work = max(search.clock.work - start, 1e-6)
        one.work += work
        one.progress += _fall(objective, search.objective) / _DESIGN_GAIN
        one.progress += _fall(search.objective - bound, search.objective - search.bound) / _GAP_GAIN
        if one.progress >= 1 or is_gaining is True:
            one.last_gain, one.progress = one.work, 0.0
        one.weighted_work += work / (self._stalled_share(one) if one.is_stalled else 1.0)
        return is_gaining is not _ENDED

    def _stalled_share(self, one: _Running) -> float:
        """A narrow gap may yet be closed. Within a wide one, a better design is the likelier gain."""
        gap, account = self._search.gap, self._search.record.accounts[one.name]
        if one.subsolver.role is Role.EXACT:
            return _STALLED_SHARE * (_FAVOUR if gap is None or gap < _WIDE_GAP else 1)
        if not account.designs and not account.bounds:
            return _STALLED_SHARE / _FAVOUR
        return _STALLED_SHARE * (_FAVOUR if one.subsolver.role is Role.PRIMAL and (gap or 0) >= _WIDE_GAP else 1)


def _fall(before: float, after: float) -> float:
    return 1 - after / before if 0 <= after < before else 0.0
