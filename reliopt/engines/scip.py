"""One SCIP solve, on a thread of its own.

SCIP can go half a minute without calling back, and Python sees no Ctrl-C meanwhile. So the calling thread stays free,
takes SCIP's news from a queue, and stops waiting soon after it has asked SCIP to stop.
"""

import contextlib
import os
import queue
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..errors import SolverError
from ..runtime.extras import require

scip = require("pyscipopt", "scip", "the method scip")

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.5  # after this, SCIP is left to come to its stop in the background


class News(NamedTuple):
    """`design` is SCIP's best, if that is new. `bound` is on its objective, which is maximised."""

    design: np.ndarray | None
    bound: float
    nodes: int
    pivots: int


_Inbox = queue.SimpleQueue[Callable[[], None]]
_idle: list[_Inbox] = []
if hasattr(os, "register_at_fork"):  # a child has none of its parent's threads
    os.register_at_fork(after_in_child=_idle.clear)


def _in_background(work: Callable[[], None]) -> None:
    """Threads are used again: SCIP's differentiation numbers every thread that it sees, and crashes past the 64th."""
    try:
        inbox = _idle.pop()
    except IndexError:
        inbox = queue.SimpleQueue()
        threading.Thread(target=_serve, args=(inbox,), name="scip", daemon=True).start()
    inbox.put(work)


def _serve(inbox: _Inbox) -> None:
    while True:
        inbox.get()()
        _idle.append(inbox)


class Session(scip.Eventhdlr):  # type: ignore[name-defined]
    def __init__(self, model: Any, binaries: list[Any]) -> None:
        self._binaries = binaries
        self._news: queue.SimpleQueue[News | BaseException | None] = queue.SimpleQueue()
        self._bound = np.inf
        model.setParam("misc/catchctrlc", False)  # SCIP's handler takes over the process, and prints
        model.includeEventhdlr(self, "observer", "reports designs and bounds")
        self._model = model

    def solve(self, take: Callable[[News], None], must_stop: Callable[[], bool]) -> str | None:
        """SCIP's status, or None if it was told to stop; the model is then no longer ours."""
        _in_background(self._optimize)
        try:
            return self._follow(take, must_stop)
        except BaseException:
            self._interrupt()
            raise

    def _follow(self, take: Callable[[News], None], must_stop: Callable[[], bool]) -> str | None:
        deadline = np.inf
        while time.monotonic() < deadline:
            if must_stop():
                self._interrupt()  # again and again, since SCIP forgets it when a solve begins
                deadline = min(deadline, time.monotonic() + _GRACE_SECONDS)
            with contextlib.suppress(queue.Empty):
                news = self._news.get(timeout=_POLL_SECONDS)
                if news is None:
                    return self._model.getStatus() if deadline == np.inf else None
                if isinstance(news, BaseException):
                    raise SolverError(f"SCIP failed: {news}")
                if deadline == np.inf:  # what it finds while it stops would differ from run to run
                    take(news)
        return None

    def _interrupt(self) -> None:
        stages = scip.SCIP_STAGE
        if self._model.getStage() in (stages.PRESOLVING, stages.SOLVING):  # in others, SCIP prints an error
            with contextlib.suppress(Exception):  # the stage has just changed
                self._model.interruptSolve()

    def _optimize(self) -> None:
        try:
            self._model.optimizeNogil()
            if self._model.getStatus() != "infeasible":
                self._look(self._model.getNSols() > 0)
            self._news.put(None)
        except Exception as error:  # PySCIPOpt raises nothing narrower
            self._news.put(error)

    def eventinit(self) -> None:
        events = scip.SCIP_EVENTTYPE
        self._model.catchEvent(events.BESTSOLFOUND | events.NODESOLVED | events.LPSOLVED, self)

    def eventexec(self, event: Any) -> None:
        try:
            self._look(event.getType() == scip.SCIP_EVENTTYPE.BESTSOLFOUND)
        except Exception as error:  # SCIP would swallow it
            self._news.put(error)

    def best_design(self) -> np.ndarray:
        best = self._model.getBestSol()
        return np.array([self._model.getSolVal(best, built) > 0.5 for built in self._binaries])

    def _look(self, solution: bool) -> None:
        model = self._model
        searching = model.getStage() >= scip.SCIP_STAGE.SOLVING
        bound = model.getDualbound() if searching else np.inf
        if solution or bound != self._bound:
            self._bound = bound
            counts = (model.getNTotalNodes(), model.getNLPIterations()) if searching else (0, 0)
            self._news.put(News(self.best_design() if solution else None, bound, *counts))
