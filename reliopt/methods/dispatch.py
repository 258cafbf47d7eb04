"""Running the method that the settings name, or the ones that `auto` chooses."""

import contextlib
import functools
import importlib
import math
from collections.abc import Generator
from dataclasses import replace
from types import ModuleType

import numpy as np

from ..errors import EngineGaveUp, UnsupportedError
from ..runtime import clock
from ..runtime.extras import require_cplex
from ..search import presolve
from ..search.state import Search
from ..search.task import Task
from ..search.variants import without_promises
from ..settings import CPLEX_METHODS, PAPER_METHODS

_SPECIALISTS = ("dp", "lagrangian")  # `auto` takes the first of these that applies, and else combines the general ones
_FOR_ANY_PAIRS = "cuts"  # the one method that counts traffic and keeps guarantees
_GENERALIST = "frontier"  # what a result names if no method had to run


def refusal(name: str, task: Task) -> str | None:
    """Why a method does not take this task; None if it does."""
    if name not in ("auto", _FOR_ANY_PAIRS) and task.counts_any_pairs:
        return f"{name} takes no {'guarantees' if task.promises else 'traffic'}; use the method {_FOR_ANY_PAIRS}"
    return None if name == "auto" else _module(name).refusal(task, name)


def for_switches() -> ModuleType:
    """What solves a problem with switches, and draws its curve. It needs no `Task`."""
    with clock.paused():
        return _module("switches", ".run")


def conduct(search: Search) -> str | None:
    """Search until the end. Returns the limit that came first, if one did."""
    stop = None
    try:
        _search(search)
    except clock.Stopped as stopped:
        stop = stopped.status
    except MemoryError:
        with contextlib.suppress(MemoryError):
            search.confirm()
        return "memory_limit"
    # The paper's methods and their baseline report their own work, so that experiments with them stay true.
    is_open = not (search.is_proven or search.bound == math.inf or search.method in (*PAPER_METHODS, "scip"))
    if is_open and stop != "interrupted":
        with clock.afresh():
            (_end_for_a_target if search.task.least_cost else _end_for_a_budget)(search)
    search.confirm()
    return stop


def _end_for_a_target(search: Search) -> None:
    """A dear design is better than none. If the time was up before any bound, take the quickest."""
    if search.design is None and search.task.allows(search.task.richest):
        search.offer(search.task.richest)
    if search.design is not None and search.bound == 0:
        with clock.paused():
            from .islands.needs import least_cost
        search.tighten(least_cost(search.task), outright=True)


def _end_for_a_budget(search: Search) -> None:
    """Spend the rest. If the time was up before any bound, take that of building everything."""
    with clock.paused():
        from ..search.heuristics.exchanges import Exchanges
    Exchanges(search).spend_the_rest()
    if search.design is not None and search.bound == 0:
        quick = replace(search.effort, seconds=min(search.effort.seconds, search.closing_seconds))
        search.tighten(without_promises(search.task).loss_of(search.task.richest, quick).low)


def whole_curve(search: Search, points: int) -> tuple[list[tuple[np.ndarray, float]], float] | None:
    """Where one pass gives the trade-off curve: its designs with their losses, and its resolution."""
    task = search.task
    if (
        search.method not in ("auto", "dp")
        or task.network.measure.all_or_nothing
        or not _is_sure_to_end_soon("dp", task)
    ):
        return None
    search.hand_to("dp")
    return None if presolve.settles(search) else _loaded("dp", task).whole_curve(search, points)


def _search(search: Search) -> None:
    is_auto = search.method == "auto"
    names = [name for name in _SPECIALISTS if _is_sure_to_end_soon(name, search.task)] if is_auto else [search.method]
    search.hand_to(names[0] if names else _FOR_ANY_PAIRS if refusal(_GENERALIST, search.task) else _GENERALIST)
    if presolve.settles(search):
        return
    search.take_start()
    for name in names:
        search.hand_to(name)
        try:
            return _loaded(name, search.task).run(search)
        except UnsupportedError:
            if not is_auto:
                raise
        except EngineGaveUp as error:
            if not is_auto and search.design is None:
                raise
            if not is_auto or search.done:
                return search.explain(str(error))
    with clock.paused():
        from .portfolio import run as portfolio
    portfolio.run(search, lambda name: _turns(name, search))


def _is_sure_to_end_soon(name: str, task: Task) -> bool:
    """With loops, served demand can take `dp` long, so there it takes turns with the others."""
    return not refusal(name, task) and (task.network.measure.all_or_nothing or task.is_radial)


def _turns(name: str, search: Search) -> Generator[None, None, None]:
    yield from _loaded(name, search.task).turns(search)


def _loaded(name: str, task: Task) -> ModuleType:
    if reason := refusal(name, task):
        raise UnsupportedError(reason)
    with clock.paused():  # this is where a solver or numba is first imported
        if name in CPLEX_METHODS:
            require_cplex(f"the method {name}")
        return _module(name, ".run")


@functools.cache
def _module(name: str, part: str = "") -> ModuleType:
    return importlib.import_module(f".{'paper' if name in PAPER_METHODS else name}{part}", __package__)
