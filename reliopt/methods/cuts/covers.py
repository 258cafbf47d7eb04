"""Cover rows: a cut's chance to fail may not exceed what the whole network is allowed, so it needs enough links."""

from typing import NamedTuple

import numpy as np

from ...engines.sparse import Rows
from ...runtime.arrays import ByteTable, Floats
from ...runtime.jit import inner_kernel, kernel
from ...runtime.sorting import sorted_rows
from .planes import Links

_VIOLATION = 1e-3
_MOST_LEFT_OUT = 3  # covers that leave out more links are weak


class _Cover(NamedTuple):
    """Beside the first `left_out` of the cut's links, at least `needed` must be built."""

    left_out: int
    needed: int
    violation: float


@inner_kernel
def _best_cover(
    links: Links, crossing: np.ndarray, by_strength: np.ndarray, chance: float, most_chance: float
) -> _Cover:
    """Take the links with the largest x as built, one after another, and count the strongest others that it takes."""
    best, rest = _Cover(0, 0, 0.0), 0.0
    for link in crossing:
        rest += links.x[link]
    for left_out in range(min(_MOST_LEFT_OUT, len(crossing)) + 1):
        needed, reached = 0, chance
        for link in by_strength:
            if reached <= most_chance:
                break
            if not _among(crossing[:left_out], link):
                needed, reached = needed + 1, reached * links.down[link]
        needed += int(reached > most_chance)  # even all of them are not enough
        if needed - rest > best.violation + 1e-9:
            best = _Cover(left_out, needed, needed - rest)
        if left_out < len(crossing):
            chance, rest = chance * links.down[crossing[left_out]], rest - links.x[crossing[left_out]]
    return best


@inner_kernel
def _among(links: np.ndarray, link: int) -> bool:
    found = False
    for other in links:
        found = found or other == link
    return found


@kernel
def cover_rows(links: Links, sides: ByteTable, most_chance: Floats, most_rows: int, slack: int) -> Rows:
    """The violated covers of the first cuts that have one. Each row also holds the column `slack`."""
    count, by_strength = len(links.x), sorted_rows(links.down)
    starts, rhs = np.zeros(most_rows + 1, np.int64), np.zeros(most_rows)
    columns, values = np.empty(most_rows * (count + 1), np.int32), np.empty(most_rows * (count + 1))
    strongest, crossing, rows, size = np.zeros(count, np.int64), np.zeros(count, np.int64), 0, 0
    for cut in range(len(sides)):
        side, chance, free, surely = sides[cut], 1.0, 0, 1.0
        for link in by_strength:
            if side[links.ends[link, 0]] != side[links.ends[link, 1]]:
                surely *= links.down[link] if links.x[link] >= 1 - _VIOLATION else 1.0
                if surely <= most_chance[cut]:
                    break
                if links.column[link] < 0:
                    chance *= links.down[link]
                else:
                    strongest[free] = crossing[free] = link
                    for place in range(min(free, _MOST_LEFT_OUT)):  # the largest x go to the front
                        if links.x[crossing[free]] > links.x[crossing[place]]:
                            crossing[free], crossing[place] = crossing[place], crossing[free]
                    free += 1
        if surely <= most_chance[cut] or rows == most_rows:
            continue
        cover = _best_cover(links, crossing[:free], strongest[:free], chance, most_chance[cut])
        if cover.violation > _VIOLATION:
            for link in crossing[cover.left_out : free]:
                columns[size], values[size], size = links.column[link], 1.0, size + 1
            columns[size], values[size], size = slack, 1.0, size + 1
            rhs[rows], starts[rows + 1], rows = cover.needed, size, rows + 1
    return Rows(starts[: rows + 1], columns[:size], values[:size], rhs[:rows])
