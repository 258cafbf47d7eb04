"""A second process for the scheduler. Threads would gain little, since much of a task is Python.

Each *lane* runs some of the subsolvers on a search of its own, and stamps its news with the work that it has done. A
lane takes the other's news only once that is a little older than its own work, and waits until it has all such news.
So what each knows at each point is the same in every run, whichever process is quicker.
"""

import contextlib
import copy
import dataclasses
import math
import sys
import threading
from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..errors import EngineGaveUp, SolverError, UnsupportedError
from ..problem import Problem
from ..runtime import work
from ..runtime.channel import Channel, serve, start
from ..runtime.clock import Clock, Stopped
from ..runtime.machine import memory_bytes
from ..search.instance import Instance
from ..search.record import Record
from ..search.scheduler import Role, Scheduler
from ..search.standing import News, Standing
from ..search.state import Search
from ..settings import Settings
from . import dispatch
from .schedules import SPECIALISTS
from .subsolvers import module

_LAUNCH, _START_UP = 0.15, 0.6  # work: most searches end sooner; and what the process takes to start
_LAG, _LAG_SHARE = 0.2, 0.2  # news is due after so much work, and this share of all work; so the lanes seldom wait
_BEAT, _IDLE_MICROSECONDS = 0.02, 20_000
_LAST_WORD_SECONDS = 0.3  # for the second lane's news when the time is up
_SOLVED, _STOP = "solved", "stop"


class _Message(NamedTuple):
    """One without news only says how far its lane is. `end` says why it is the last."""

    stamp: float
    news: News | None = None
    record: Record | None = None
    end: str | Exception | None = None


class _Lane:
    """`names` are the subsolvers that it prefers. It runs other primal ones only while it has nothing else to do."""

    def __init__(self, search: Standing, scheduler: Scheduler, offset: float) -> None:
        self.search, self._scheduler, self._offset, self._thread = search, scheduler, offset, threading.get_ident()
        self.channel: Channel | None = None
        self.names: set[str] | None = None
        self._inbox: deque[_Message] = deque()
        self._heard = self._told = 0.0  # the latest stamps, of the other lane and of this one
        self._told_standing: tuple[float, ...] | None = None
        self.other: _Message | None = None  # the last with a record that was taken

    @property
    def shared_work(self) -> float:
        return 0.0

    def starts(self, name: str) -> bool:
        return self.prefers(name) or self._scheduler.subsolvers[name].role is Role.PRIMAL

    def prefers(self, name: str) -> bool:
        return self.names is None or name in self.names

    @property
    def now(self) -> float:
        return self._offset + self.search.clock.work

    @property
    def due(self) -> float:
        return (1 - _LAG_SHARE) * self.now - _LAG

    def tell(self, end: str | Exception | None = None) -> None:
        assert self.channel is not None
        self.channel.send(_Message(self.now, self.search.news(), self.search.record, end))
        self._told = self.now

    def poll(self) -> str | None:
        """At each look at the clock. Returns why the search must stop, if the other lane has ended it."""
        if self.channel is None or threading.get_ident() != self._thread:
            return None
        if self.now >= self._told + _BEAT or self._heard <= self.due:
            self.channel.send(_Message(self.now))
            self._told = self.now
        while self._heard <= self.due and not self.search.clock.is_out_of_time:
            self._receive(_BEAT)
        last = self._inbox[-1] if self._inbox else None
        return last.end if last and last.end in (_SOLVED, _STOP) and last.stamp <= self.due else None

    def _receive(self, seconds: float) -> None:
        assert self.channel is not None
        try:
            if message := self.channel.receive(seconds):
                self._heard = math.inf if message.end else message.stamp
                self._inbox += [message] * (message.news is not None or message.end is not None)
        except EOFError:
            raise SolverError("the second process of --threads has ended without an answer") from None

    def take_news(self, until: float) -> None:
        while self._inbox and self._inbox[0].stamp <= until:
            self.other = message = self._inbox.popleft()
            if message.news and message.record:
                with self.search.record.mirroring(message.record):
                    self.search.take_news(message.news)
            if isinstance(message.end, Exception) and not isinstance(
                message.end, Stopped | UnsupportedError | EngineGaveUp
            ):
                raise message.end

    def synchronise(self, is_idle: bool) -> bool:
        if self.channel is None:
            return False
        work.charge(_IDLE_MICROSECONDS * is_idle)
        self.search.clock.check()
        self.take_news(self.due)
        self._tell_if_due()
        return self.other is None or self.other.end is None

    def _tell_if_due(self) -> None:
        standing = self.search.objective, self.search.bound, math.floor(self.now / _LAG)
        if standing != self._told_standing:
            self.tell()
            self._told_standing = standing


class _FirstLane(_Lane):
    _launched, _shared = math.inf, 0.0

    @property
    def shared_work(self) -> float:
        """The second lane's, as far as its news is due."""
        if threading.get_ident() == self._thread:
            super().poll()
            self._shared = self._work_until(self.due)
        return self._shared

    def _work_until(self, stamp: float) -> float:
        last = self._inbox[-1] if self._inbox else self.other
        return max(min(stamp, last.stamp if last and last.end else self._heard) - self._launched - _START_UP, 0.0)

    def poll(self) -> str | None:
        is_own_thread = threading.get_ident() == self._thread
        if self.channel is None and self.now >= _LAUNCH and is_own_thread and self._has_enough_to_do():
            self._launch()
        return super().poll()

    def _has_enough_to_do(self) -> bool:
        """A specialist, or a method that runs in a solver, has no use for help."""
        started = self._scheduler.started
        if not isinstance(self.search, Search):
            return bool(started)
        return any(name not in SPECIALISTS for name in started) and self.search.settings.method in ("auto", "cuts")

    def _launch(self) -> None:
        """This lane keeps its exact subsolver if it has one, and else its heuristics."""
        search, subsolvers, started = self.search, self._scheduler.subsolvers, self._scheduler.started
        has_exact = any(subsolvers[name].role is Role.EXACT and name not in SPECIALISTS[1:] for name in started)
        self.names = {name for name in started if (subsolvers[name].role is Role.PRIMAL) != has_exact}
        self.names |= {name for name in started if subsolvers[name].role is Role.BOUND}
        self._launched, self._heard = self.now, self.now + _START_UP
        search.settings = settings = dataclasses.replace(
            search.settings, memory_limit=memory_bytes(search.settings.memory_limit) / 2e9
        )
        self.channel = start(__name__)
        theirs = dataclasses.replace(settings, seed=settings.seed + 1, start=None)
        names = set(subsolvers) - self.names
        self.channel.send((_bare(search.problem), theirs, search.clock.horizon, names, self._heard, search.news()))

    def wind_up(self, is_out_of_time: bool) -> None:
        """News that is not yet due counts only where real time has ended the run, which then does not repeat anyway."""
        assert self.channel is not None
        if is_out_of_time:
            self.channel.send(_Message(-math.inf, end=_STOP))
            deadline = self.search.clock.elapsed + _LAST_WORD_SECONDS
            while self._heard < math.inf and self.search.clock.elapsed < deadline:
                self._receive(_BEAT)
        shared = self._work_until(math.inf) if is_out_of_time else self.shared_work
        self.take_news(math.inf if is_out_of_time else self.due)
        if self.other and self.other.record:
            self.search.record.merge(self.other.record)
        work.charge(1e6 * shared)


def _bare(problem: Problem) -> Problem:
    """Without the user's attributes, which may be anything."""

    def without(item: Any, **fields: Any) -> Any:
        item = copy.copy(item)
        for name, value in fields.items():
            object.__setattr__(item, name, value)
        return item

    links = tuple(without(link, attributes={}) if link.attributes else link for link in problem.links)
    return without(problem, links=links, attributes={}, node_attributes={})


@contextlib.contextmanager
def second_lane(search: Standing, scheduler: Scheduler) -> Iterator[None]:
    settings, clock = search.settings, search.clock
    scheduler.lane = clock.partner = lane = _FirstLane(search, scheduler, 0.0)
    try:
        yield
    except Stopped as stop:
        if stop.status != _SOLVED:
            raise
    finally:
        clock.partner, search.settings = None, settings
        if lane.channel:
            with contextlib.closing(lane.channel):
                lane.wind_up(clock.is_out_of_time)


def _search_for(problem: Problem, settings: Settings, clock: Clock) -> Standing:
    if problem.switches is None:
        return Search(Instance(problem), settings, clock, None)
    return module(".switches.state").SwitchSearch(problem, settings, clock, None)


def main() -> None:
    """The second lane. It has no limits of its own, and ends when the first lane does."""
    channel = serve()
    problem, settings, horizon, names, offset, news = channel.receive(None)
    clock = Clock(None, horizon=horizon)
    search = _search_for(problem, settings, clock)
    scheduler = dispatch.scheduler_of(search)
    scheduler.lane = clock.partner = lane = _Lane(search, scheduler, offset)
    lane.channel, lane.names = channel, names
    end: str | Exception = _SOLVED
    with clock.running():
        try:
            search.take_news(news)
            scheduler.run()
        except Exception as error:
            end = error
    lane.tell(end)
    channel.close()
    sys.exit()
