"""Every subsolver, with the problems that it takes. A module is imported only once its subsolver starts."""

import functools
import importlib
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any

from ..errors import UnsupportedError
from ..runtime import clock
from ..runtime.extras import require_cplex
from ..search.instance import Instance
from ..search.scheduler import Role, Subsolver
from ..search.state import Search
from ..search.variants import without_guarantees
from ..settings import CPLEX_METHODS, METHODS, PAPER_METHODS

FOR_ANY_PAIRS = "cuts"  # the one method that counts traffic and keeps guarantees
Tasks = Callable[[Any], Iterator[Any]]


@functools.cache
def module(path: str) -> ModuleType:
    with clock.paused():  # this is where a solver or numba is first imported
        return importlib.import_module(path, __package__)


def _package(method: str) -> str:
    return ".paper" if method in PAPER_METHODS else f".{method}"


def refusal(name: str, instance: Instance) -> str | None:
    """Why a method does not take this instance; None if it does."""
    if name not in ("auto", FOR_ANY_PAIRS) and instance.counts_any_pairs:
        return f"{name} takes no {'guarantees' if instance.guarantees else 'traffic'}; use the method {FOR_ANY_PAIRS}"
    return None if name == "auto" else module(_package(name)).refusal(instance, name)


def _method(name: str) -> Subsolver:
    """Its module `run` has `tasks`, or else a function `run` that does all in one task."""

    def tasks(search: Search) -> Iterator[None]:
        if reason := refusal(name, search.instance):
            raise UnsupportedError(reason)
        if name in CPLEX_METHODS:
            with clock.paused():
                require_cplex(f"the method {name}")
        own = module(f"{_package(name)}.run")
        yield from own.tasks(search) if hasattr(own, "tasks") else own.run(search) or ()

    return Subsolver(Role.EXACT, lambda search: True, tasks, keeps_memory=name in ("frontier", "cuts"))


def _of(path: str) -> Tasks:
    def tasks(search: Search) -> Iterator[Any]:
        yield from module(path).tasks(search)

    return tasks


def _relaxed(path: str) -> Tasks:
    """What a bound proves without the guarantees holds with them."""

    def tasks(search: Search) -> Iterator[None]:
        relaxed = search.for_part(without_guarantees(search.instance), search.bound)
        try:
            for _ in module(path).tasks(relaxed):
                search.tighten(relaxed.bound)
                yield
        finally:
            search.tighten(relaxed.bound)
        search.take_from(relaxed)

    return lambda search: (tasks if search.instance.guarantees else _of(path))(search)


def _has_a_choice(search: Search) -> bool:
    return search.goal.is_cost or not search.instance.allows(search.instance.richest)


def _has_a_loss(search: Search) -> bool:
    """Whether the loss matters, and not only the guarantees."""
    return _has_a_choice(search) and not search.instance.only_guarantees


def _has_a_root(search: Search) -> bool:
    return _has_a_loss(search) and not search.instance.problem.traffic


_HEURISTICS = "..search.heuristics"
SUBSOLVERS = {
    **{name: _method(name) for name in METHODS if name != "auto"},
    "local search": Subsolver(Role.PRIMAL, _has_a_choice, _of(".local_search")),
    "annealing": Subsolver(Role.PRIMAL, lambda search: not search.instance.is_large, _of(f"{_HEURISTICS}.annealer")),
    "contraction": Subsolver(Role.BOUND, _has_a_root, _relaxed(".dp.contraction"), True, keeps_memory=True),
    "islands": Subsolver(Role.BOUND, _has_a_loss, _relaxed(".islands.run"), True),
    "covering": Subsolver(Role.BOUND, lambda search: search.goal.is_cost, _of(".islands.covering")),
    "prize collecting": Subsolver(Role.BOUND, _has_a_root, _relaxed(".prize_collecting.run"), True, keeps_memory=True),
}
FOR_SWITCHES = {
    "greedy": Subsolver(Role.PRIMAL, lambda search: True, _of(".switches.greedy")),
    "dp": Subsolver(Role.EXACT, lambda search: True, _of(".switches.branching"), keeps_memory=True),
    "annealing": Subsolver(Role.PRIMAL, lambda search: True, _of(".switches.annealing")),
}
