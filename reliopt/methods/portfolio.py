"""What `auto` does with a graph that is not series-parallel: `frontier` and `cuts`, one of them or in turns.

`frontier` is quick on sparse candidates, however poor the links. `cuts` is quick on reliable networks, however many the
candidates. The likelier of the two starts. If it is not soon done, the other gets a small share of the time, and the
large share whenever it has been the last to raise the bound.
"""

from collections.abc import Callable, Generator

import numpy as np

from ..errors import UnsupportedError
from ..runtime.clock import Stopped
from ..search.presolve import settles_by_importance
from ..search.state import Search
from ..search.task import Task
from .frontier.outlook import outlook

_HEAD_START = 4.0  # seconds; most problems end sooner, and so never pay for the other method
_LONG_HEAD_START = 15.0  # for `frontier` on poor links, where the early lead of `cuts` soon stalls
_OTHER_SHARE = 0.12  # of the leader's time
_SMALL_WIDTH = 7  # up to here `frontier` is quick whatever the density, and has less to compile
_FEW_STATES = 1000  # so few are quick in any case
_POOR_LINK = 0.02  # a failure probability at which the bounds of `cuts` begin to be loose
_DENSE, _DENSE_IF_POOR = 2.2, 3.0  # pairs of nodes with a link, per node
_MOST_STATES = 3e7  # with more, `frontier` takes seconds for a single pass, and is no second choice


def run(search: Search, turns_of: Callable[[str], Generator[None, None, None]]) -> None:
    if settles_by_importance(search):
        return
    names = _by_promise(search)
    running, spent = {name: turns_of(name) for name in names}, dict.fromkeys(names, 0.0)
    leader = names[0]
    head_start = _LONG_HEAD_START if leader == "frontier" and _has_poor_links(search.task) else _HEAD_START
    try:
        while running:
            others = [name for name in running if name != leader]
            due = others and (leader not in running or spent[others[0]] < _OTHER_SHARE * (spent[leader] - head_start))
            name, start, bound = others[0] if due else leader, search.clock.elapsed, search.bound
            search.hand_to(name)
            if _ends_search(running, name) or search.done:
                leader = name
                return
            spent[name] += search.clock.elapsed - start
            leader = name if search.bound > bound else leader
    finally:
        search.hand_to(leader)
        for turns in running.values():
            turns.close()


def _ends_search(running: dict[str, Generator[None, None, None]], name: str) -> bool:
    """Take a turn. A method that runs out of memory, or finds the graph too wide, leaves the rest to the other."""
    try:
        next(running[name])
    except StopIteration:
        return True
    except (Stopped, UnsupportedError) as obstacle:
        if len(running) == 1 or getattr(obstacle, "status", "memory_limit") != "memory_limit":
            raise
        del running[name]
    return False


def _has_poor_links(task: Task) -> bool:
    return bool(np.median(task.down) > _POOR_LINK)


def _by_promise(search: Search) -> list[str]:
    found = outlook(search.task)
    if found is None:
        return ["cuts"]
    task = search.task
    is_plain = not task.rows and not task.network.events and task.network.measure.all_or_nothing
    if is_plain:
        suits_frontier = found.width <= _SMALL_WIDTH or found.density < (
            _DENSE_IF_POOR if _has_poor_links(task) else _DENSE
        )
    else:  # rows weaken its bound; options, risks and customers multiply its work
        suits_frontier = found.states < _FEW_STATES or (found.density < _DENSE and _has_poor_links(task))
    if suits_frontier:
        return ["frontier", "cuts"]
    return ["cuts", "frontier"] if found.states < _MOST_STATES else ["cuts"]
