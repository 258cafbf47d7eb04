"""What `auto` does with a graph that is not series-parallel: `frontier` and `cuts`, one of them or in turns.

`frontier` is quick on sparse candidates, however poor the links. `cuts` is quick on reliable networks, however many the
candidates. The likelier of the two starts. If it is not soon done, the other gets a small share of the time, and the
large share whenever it has been the last to raise the bound.
"""

from collections.abc import Callable, Generator

from ..errors import UnsupportedError
from ..runtime.clock import Stopped
from ..search.presolve import settles_by_importance
from ..search.state import Search
from .frontier.outlook import outlook

_HEAD_START = 4.0  # seconds; most problems end sooner, and so never pay for the other method
_OTHER_SHARE = 0.12  # of the leader's time
_SMALL_WIDTH = 7  # up to here `frontier` is quick whatever the density, and has less to compile
_TINY_WIDTH = 4  # likewise with rows that its bound ignores, or with risks or customers, which multiply its states
_DENSE = 2.2  # pairs of nodes with a link, per node
_MOST_STATES = 3e7  # with more, `frontier` takes seconds for a single pass, and is no second choice


def run(search: Search, turns_of: Callable[[str], Generator[None, None, None]]) -> None:
    if settles_by_importance(search):
        return
    names = _by_promise(search)
    running, spent = {name: turns_of(name) for name in names}, dict.fromkeys(names, 0.0)
    leader = names[0]
    try:
        while running:
            others = [name for name in running if name != leader]
            due = others and (leader not in running or spent[others[0]] < _OTHER_SHARE * (spent[leader] - _HEAD_START))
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


def _by_promise(search: Search) -> list[str]:
    found = outlook(search.task)
    if found is None:
        return ["cuts"]
    is_plain = not search.task.other_rows and not search.task.network.events and search.task.network.shares is None
    if found.width <= (_SMALL_WIDTH if is_plain else _TINY_WIDTH) or (is_plain and found.density < _DENSE):
        return ["frontier", "cuts"]
    return ["cuts", "frontier"] if found.states < _MOST_STATES else ["cuts"]
