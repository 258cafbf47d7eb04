"""The clock of one run. Its work steers it. Real time and Ctrl-C only ever stop it."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any, Protocol

from .work import STEPS_PER_UNIT, meter

_MOST_REMEMBERED = 16
_LONG_STEP = 0.2  # seconds
_OVERTIME, _OVERTIME_SHARE = 0.7, 0.07  # past a limit, in seconds or as its share; users are promised 1 s or 10 %


class Stopped(Exception):
    """Unwinds a method that has to end early. `status` becomes the result's status."""

    def __init__(self, status: str) -> None:
        super().__init__(status)
        self.status = status


class Partner(Protocol):
    """Another process that works on the same run."""

    def poll(self) -> str | None:
        """Why the run must stop, if it must."""

    @property
    def shared_work(self) -> float: ...


class Clock:
    """A run may plan by its `horizon`: the limit that was asked for, of either kind, read as work.

    Past a time limit or Ctrl-C there is a little `overtime` for the final figures. Where they need more than that, the
    run keeps so many seconds in `reserve`, and stops sooner.
    """

    def __init__(self, limit: float | None, work_limit: float | None = None, horizon: float = math.inf) -> None:
        self.limit, self.work_limit = (math.inf if own is None else own for own in (limit, work_limit))
        self.horizon, self._first_step = min(self.limit, self.work_limit, horizon), meter().steps
        self.partner: Partner | None = None
        self._outer = active_clock.get()  # of the run that this one is a part of
        self.memo: dict[Any, Any] = self._outer.memo if self._outer else {}  # a cache that no other run can change
        self._interrupted = self._has_run_out = False
        self.reserve, self._end = 0.0, self.limit
        self._pauses = 0
        self._state = time.perf_counter(), math.inf  # the start, and the time shown while paused
        self._lock = threading.Lock()

    @property
    def interrupted(self) -> bool:
        return self._outer.interrupted if self._outer else self._interrupted

    def interrupt(self, *_: Any) -> None:
        self._interrupted, self._end = True, min(self._end, self.elapsed)
        if self._outer:
            self._outer.interrupt()

    @property
    def elapsed(self) -> float:
        now = time.perf_counter()
        start, frozen = self._state
        return min(now - start, frozen)

    @property
    def remaining(self) -> float:
        """In real time, for a solver's own backstop."""
        return min(max(0.0, self.limit - self.elapsed), self._outer.remaining if self._outer else math.inf)

    @property
    def overtime_left(self) -> float:
        """In real time, without the reserve."""
        own = self._end + max(_OVERTIME, _OVERTIME_SHARE * self._end) - self.elapsed
        return min(own, self._outer.overtime_left if self._outer else math.inf) - self.reserve

    @property
    def work(self) -> float:
        return (meter().steps - self._first_step) / STEPS_PER_UNIT

    @property
    def work_left(self) -> float:
        own = self.work_limit - self.work - (self.partner.shared_work if self.partner else 0.0)
        return min(max(0.0, own), self._outer.work_left if self._outer else math.inf)

    def share(self, most: float, share: float) -> float:
        """Some work: a share of the horizon, up to a most."""
        return min(most, share * self.horizon)

    @property
    def is_out_of_time(self) -> bool:
        return self.interrupted or self._has_run_out or self.remaining <= 0

    @property
    def stop(self) -> str | None:
        """The status that the run has to end with, if it has to."""
        self._has_run_out = self._has_run_out or (self.reserve > _OVERTIME / 2 and self.overtime_left <= 0)
        if self._interrupted or self._has_run_out or self.elapsed >= self.limit:
            return "interrupted" if self.interrupted else "time_limit"
        if self.partner and (reason := self.partner.poll()):
            return reason
        if self.work_limit < math.inf and self.work_left <= 0:
            return (self._outer and self._outer.stop) or "work_limit"
        return self._outer.stop if self._outer else None

    @property
    def expired(self) -> bool:
        return self.stop is not None

    def check(self, ahead: float = 0.0) -> None:
        """`ahead` are the seconds of a step that nothing could stop."""
        self._has_run_out |= ahead > _LONG_STEP and ahead > self.overtime_left
        if self.expired:
            raise Stopped(self.stop or "time_limit")

    def pause(self) -> None:
        """Stop the clock for importing or compiling. It never runs backwards: what has expired stays so."""
        with self._lock:
            self._pauses += 1
            self._state = self._state[0], self.elapsed
        if self._outer:
            self._outer.pause()

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                self._state = time.perf_counter() - self._state[1], math.inf
        if self._outer:
            self._outer.resume()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Make this the clock that kernels poll, and turn Ctrl-C into a request to stop."""
        token = active_clock.set(self)
        catches = threading.current_thread() is threading.main_thread()
        catches = catches and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if catches:
            signal.signal(signal.SIGINT, self.interrupt)
        try:
            yield
        finally:
            active_clock.reset(token)
            if catches:
                signal.signal(signal.SIGINT, signal.default_int_handler)


active_clock: ContextVar[Clock | None] = ContextVar("reliopt_clock", default=None)


@contextmanager
def paused() -> Iterator[None]:
    """Stop the active clock, if there is one."""
    clock = active_clock.get()
    if clock:
        clock.pause()
    try:
        yield
    finally:
        if clock:
            clock.resume()


class _Overtime(Clock):
    """Only the end of the overtime stops it. Its pauses still stop the clock around it."""

    @property
    def interrupted(self) -> bool:
        return False

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    @property
    def stop(self) -> str | None:
        return "time_limit" if self.expired else None

    @property
    def remaining(self) -> float:
        return max(self.overtime_left, 0.0)

    @property
    def work_left(self) -> float:
        return math.inf


class _Unstoppable(_Overtime):
    @property
    def overtime_left(self) -> float:
        return math.inf


@contextmanager
def _under(clock: Clock) -> Iterator[None]:
    token = active_clock.set(clock)
    try:
        yield
    finally:
        active_clock.reset(token)


def overtime() -> AbstractContextManager[None]:
    """For what is worth doing even though a limit is reached, or Ctrl-C was pressed."""
    return _under(_Overtime(None))


def unstoppable() -> AbstractContextManager[None]:
    """For a short step without which there is nothing to return."""
    return _under(_Unstoppable(None))


def overtime_left() -> float:
    clock = active_clock.get()
    return clock.overtime_left if clock else math.inf


def checkpoint() -> None:
    """Raise `Stopped` if a run is active and has to end."""
    if clock := active_clock.get():
        clock.check()


def was_interrupted() -> bool:
    """Whether Ctrl-C was pressed during this run, even within `unstoppable`."""
    clock = active_clock.get()
    while clock and clock._outer:
        clock = clock._outer
    return clock is not None and clock.interrupted


def work_left() -> float:
    clock = active_clock.get()
    return clock.work_left if clock else math.inf


def horizon() -> float:
    clock = active_clock.get()
    return clock.horizon if clock else math.inf


def remembered(function: Callable[..., Any], *arguments: Any) -> Any:
    """Within one run. A cache that outlived it would change the work of the next."""
    memo = clock.memo if (clock := active_clock.get()) else {}
    if (key := (function, *arguments)) not in memo:
        if len(memo) >= _MOST_REMEMBERED:
            memo.clear()
        memo[key] = function(*arguments)
    return memo[key]


def expired() -> bool:
    clock = active_clock.get()
    return clock is not None and clock.expired


@contextmanager
def interruptible(limit: float | None) -> Iterator[None]:
    """Outside a run, Ctrl-C is a KeyboardInterrupt as usual, but raised only after the kernels have returned."""
    inside_a_run = active_clock.get() is not None
    clock = Clock(limit)
    with clock.running():
        yield
    if clock.interrupted and not inside_a_run:
        raise KeyboardInterrupt
