"""One aim after another, each nearer to the incumbent's loss, for as long as they can be ruled out."""

import itertools
import math
from collections.abc import Iterator

from ...search.state import Search
from ..cuts.run import turns as turns_of_cuts

_FIRST_AIM, _LAST_AIM = 0.03, 0.3  # of the avoidable loss; a bound above the last is better raised by branching
_STRIDE = 1.4  # a longer one can step from an aim that takes a second to one that takes hours
_MOST_TURNS = 80  # for one aim, a few seconds; most that can be ruled out take far fewer, and designs want the time
_LEAST_AIM = 1e-200  # `cuts` scales its LP by the aim


def turns(search: Search) -> Iterator[None]:
    floor = search.task.unavoidable_loss
    while not search.task.least_cost and not search.done and search.loss < math.inf:
        avoidable = search.loss - floor
        aim = max(_FIRST_AIM * avoidable, _STRIDE * (search.bound - floor))
        if not _LEAST_AIM < aim <= _LAST_AIM * avoidable:
            return
        before = search.loss, search.bound
        yield from _try(search, floor + aim)
        if (search.loss, search.bound) == before:
            return


def _try(search: Search, aim: float) -> Iterator[None]:
    """Until a design has at most this loss, or none can. Others may settle that meanwhile."""
    part = search.for_aim(aim)
    for _ in itertools.islice(turns_of_cuts(part), _MOST_TURNS):
        if part.design is not None or not search.bound < aim < search.loss:
            break
        yield
    if part.design is not None:
        search.offer(part.design)
    elif part.bound == math.inf:
        search.tighten(aim)
    yield
