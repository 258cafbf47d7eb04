"""The clock of one run: elapsed time, the time limit and Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any


class Stopped(Exception):
    """Unwinds a method that has to end early. `status` becomes the result's status."""

    def __init__(self, status: str) -> None:
        super().__init__(status)
        self.status = status


class Clock:
    def __init__(self, limit: float | None) -> None:
        self.limit = math.inf if limit is None else limit
        self._outer = active_clock.get()  # of the run that this one is a part of
        self._interrupted = False
        self._pauses = 0
        self._state = time.perf_counter(), math.inf  # the start, and the time shown while paused
        self._lock = threading.Lock()

    @property
    def interrupted(self) -> bool:
        return self._outer.interrupted if self._outer else self._interrupted

    def interrupt(self, *_: Any) -> None:
        self._interrupted = True
        if self._outer:
            self._outer.interrupt()

    @property
    def elapsed(self) -> float:
        now = time.perf_counter()
        start, frozen = self._state
        return min(now - start, frozen)

    @property
    def remaining(self) -> float:
        return max(0.0, self.limit - self.elapsed)

    @property
    def expired(self) -> bool:
        return self.interrupted or self.elapsed >= self.limit

    def check(self) -> None:
        if self.expired:
            raise Stopped("interrupted" if self.interrupted else "time_limit")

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


class _Unstoppable(Clock):
    """It never expires, but its pauses still stop the clock around it."""

    @property
    def interrupted(self) -> bool:
        return False

    @property
    def expired(self) -> bool:
        return False


@contextmanager
def afresh() -> Iterator[None]:
    """For a short step that must end even though the time is up, or Ctrl-C was pressed."""
    token = active_clock.set(_Unstoppable(None))
    try:
        yield
    finally:
        active_clock.reset(token)


def checkpoint() -> None:
    """Raise `Stopped` if a run is active and has to end."""
    if clock := active_clock.get():
        clock.check()


def was_interrupted() -> bool:
    """Whether Ctrl-C was pressed during this run, even within `afresh`."""
    clock = active_clock.get()
    while clock and clock._outer:
        clock = clock._outer
    return clock is not None and clock.interrupted


def seconds_left() -> float:
    clock = active_clock.get()
    return clock.remaining if clock else math.inf


def expired() -> bool:
    clock = active_clock.get()
    return clock is not None and clock.expired


@contextmanager
def interruptible(limit: float | None) -> Iterator[None]:
    """Outside a run, Ctrl-C is a KeyboardInterrupt as usual, but raised only after the kernels have returned."""
    inside_a_run = active_clock.get() is not None
    clock = Clock(min(math.inf if limit is None else limit, seconds_left()))
    with clock.running():
        yield
    if clock.interrupted and not inside_a_run:
        raise KeyboardInterrupt
