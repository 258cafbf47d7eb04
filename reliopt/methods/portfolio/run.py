"""Who opens, and which methods play."""

from collections.abc import Callable, Generator
from functools import cache, partial

from ...search.presolve import settles_by_importance
from ...search.state import Search
from ..frontier.outlook import outlook, reduces_to_little
from ..frontier.parts import Parts
from .helpers import helpers_for
from .signs import by_promise, has_poor_links, is_large
from .table import HEAD_START, Table

_LONG_HEAD_START = 15.0  # seconds, for `frontier` on poor links, where the early lead of `cuts` soon stalls
_MANY_STATES = 1e6  # from here on, a method's first turn may take seconds


def run(search: Search, turns_of: Callable[[str], Generator[None, None, None]]) -> None:
    table, task = Table(search, helpers_for(search)), search.task
    parts = cache(partial(Parts, task))
    try:
        if task.network.measure.all_or_nothing and settles_by_importance(search):
            return
        if is_large(task) and not reduces_to_little(task, parts):
            table.open_with_helpers()
        found = None if search.done or task.counts_any_pairs else outlook(parts())
        names, is_wide = by_promise(task, found), found is None or found.states > _MANY_STATES
        if (is_wide and has_poor_links(task)) or (is_large(task) and (is_wide or names[0] == "cuts")):
            table.open_with_helpers()
        if not search.done and (task.network.measure.all_or_nothing or not settles_by_importance(search)):
            is_slow_starter = names[0] == "frontier" and has_poor_links(task)
            table.play({name: turns_of(name) for name in names}, _LONG_HEAD_START if is_slow_starter else HEAD_START)
    finally:
        table.close()
