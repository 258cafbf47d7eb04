"""Running the method that the settings name, or the ones that `auto` chooses."""

import importlib
from types import ModuleType

from ..errors import UnsupportedError
from ..runtime import clock
from ..runtime.extras import require_cplex
from ..search import presolve
from ..search.state import Search
from ..search.task import Task
from ..settings import CPLEX_METHODS, PAPER_METHODS

_BY_SPEED = ("dp", "lagrangian", "frontier")  # `auto` takes the first that applies, and the next if that one gives up


def refusal(name: str, task: Task) -> str | None:
    """Why a method does not take this task; None if it does."""
    return None if name == "auto" else _module(name).refusal(task, name)


def conduct(search: Search) -> str | None:
    """Search until the end. Returns the limit that came first, if one did."""
    stop = None
    try:
        _search(search)
    except clock.Stopped as stopped:
        stop = stopped.status
    except MemoryError:
        return "memory_limit"
    if stop is None or not search.known_loss.exact:
        search.confirm()
    return stop


def _search(search: Search) -> None:
    names = [search.method]
    if search.method == "auto":
        names = [name for name in _BY_SPEED if not refusal(name, search.task)]
    search.hand_to(names[0])
    if presolve.settles(search):
        return
    for name in names:
        search.hand_to(name)
        try:
            return _run(name, search)
        except UnsupportedError:
            if name == names[-1]:
                raise


def _run(name: str, search: Search) -> None:
    if reason := refusal(name, search.task):
        raise UnsupportedError(reason)
    with clock.paused():  # this is where a solver or numba is first imported
        if name in CPLEX_METHODS:
            require_cplex(f"the method {name}")
        method = _module(name, ".run")
    method.run(search)


def _module(name: str, part: str = "") -> ModuleType:
    return importlib.import_module(f".{'paper' if name in PAPER_METHODS else name}{part}", __package__)
