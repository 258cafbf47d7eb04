"""Planes under the worth of cuts, as high as can be at an LP point.

A cut's plane starts as the envelope over its fractional links, with the links at 1 built and the others not. The other
links are then *lifted* in turn, each with the best slope that keeps the plane under the worth of every set so far.
That takes only the sets that are not beaten in both the plane's height and the chance to fail: a short *front*.
"""

from typing import NamedTuple

import numpy as np

from ...engines.sparse import Rows
from ...runtime.arrays import ByteTable, Floats, Ints, IntTable
from ...runtime.jit import helper_kernel, inner_kernel, kernel
from .envelope import MOST_LINKS, Simplex, Worth, new_simplex, solve_envelope, worth_of

INTEGRAL = 1e-6
_HEIGHT, _CHANCE, _ODDS = range(3)
_ONE_BY_ONE = 100  # links; batches give much weaker planes, so they are only for links that the LP will hardly want
_COUNTED = 3  # links of one batch; the last stands for any number more, as a link that never fails
_MOST_FRONT = 10  # beyond this, neighbours are merged into the worse of both, which keeps the plane valid
_NEGLIGIBLE = 1e-4  # of the plane's height; a set that is worth less counts as never failing
_ROUNDING = 1e-13  # taken off each plane's constant


class Links(NamedTuple):
    """Links that may be built, in the order of lifting. `column` is -1 for those that are built in any case."""

    ends: IntTable
    down: Floats
    odds: Floats
    x: Floats
    column: Ints


class Terms(NamedTuple):
    """Cuts, each a row of `sides`, with what their `Worth` is made of."""

    sides: ByteTable
    weight: Floats
    most_chance: Floats
    discount: Floats
    unreliability: float = 0.0
    exact: bool = False


class _Scratch(NamedTuple):
    """`crossing` has a cut's links: first the fractional ones in the envelope, then the others, and from the
    end those at 1.
    """

    lp: Simplex
    crossing: np.ndarray
    x: np.ndarray
    front: np.ndarray
    merged: np.ndarray


class _Split(NamedTuple):
    """How many of a cut's links are in the envelope, before the end of the others, and at 1; and the plane's height."""

    inside: int
    others: int
    ones: int
    height: float


@helper_kernel
def _scratch(links: Links) -> _Scratch:
    room = max(1 << MOST_LINKS, 2 * _MOST_FRONT)
    crossing = np.zeros(len(links.x) + MOST_LINKS, np.int64)
    return _Scratch(new_simplex(), crossing, np.zeros(MOST_LINKS), np.zeros((room, 3)), np.zeros((room, 3)))


@inner_kernel
def _worth(terms: Terms, cut: int) -> Worth:
    return Worth(terms.weight[cut], terms.most_chance[cut], terms.discount[cut], terms.unreliability, terms.exact)


@inner_kernel
def _envelope(links: Links, side: np.ndarray, worth: Worth, scratch: _Scratch) -> _Split:
    lp, crossing, x = scratch.lp, scratch.crossing, scratch.x
    inside, others, ones, chance, odds = 0, MOST_LINKS, 0, 1.0, 0.0
    lp.chance[0], lp.odds[0] = 1.0, 0.0
    for link in range(len(links.x)):
        if side[links.ends[link, 0]] == side[links.ends[link, 1]]:
            continue
        if links.column[link] < 0:
            lp.chance[0], lp.odds[0] = lp.chance[0] * links.down[link], lp.odds[0] + links.odds[link]
        elif links.x[link] >= 1 - INTEGRAL:
            ones, chance, odds = ones + 1, chance * links.down[link], odds + links.odds[link]
            crossing[len(crossing) - ones] = link
        elif links.x[link] <= INTEGRAL or (inside == MOST_LINKS and links.x[link] <= x[inside - 1]):
            crossing[others], others = link, others + 1
        else:
            if inside == MOST_LINKS:
                crossing[others], others, inside = crossing[inside - 1], others + 1, inside - 1
            place, inside = inside, inside + 1
            while place and x[place - 1] < links.x[link]:
                crossing[place], x[place], place = crossing[place - 1], x[place - 1], place - 1
            crossing[place], x[place] = link, links.x[link]
    for place in range(inside):
        for subset in range(1 << place):
            lp.chance[subset + (1 << place)] = lp.chance[subset] * links.down[crossing[place]]
            lp.odds[subset + (1 << place)] = lp.odds[subset] + links.odds[crossing[place]]
    for subset in range(1 << inside):
        lp.worths[subset] = worth_of(worth, lp.chance[subset] * chance, lp.odds[subset] + odds)
    return _Split(inside, others, ones, solve_envelope(lp, x, inside))


@kernel
def heights_at(links: Links, terms: Terms) -> np.ndarray:
    """About how high each cut's plane will be at the LP point. The links at 0 may be left out of `links`."""
    scratch, heights = _scratch(links), np.zeros(len(terms.sides))
    for cut in range(len(heights)):
        split = _envelope(links, terms.sides[cut], _worth(terms, cut), scratch)
        heights[cut], slope = split.height, 0.0
        for place in range(split.inside):
            slope += scratch.lp.prices[place] / split.inside
        for place in range(MOST_LINKS, split.others):
            heights[cut] += slope * links.x[scratch.crossing[place]]
    return heights


@inner_kernel
def _first_front(lp: Simplex, inside: int, front: np.ndarray) -> int:
    """From the envelope's sets, by rising chance and so by rising height. Returns its length."""
    size = 0
    for subset in range(1 << inside):
        height, chance, place = lp.heights[subset], lp.chance[subset], size
        while place and front[place - 1, _CHANCE] > chance:
            place -= 1
        if place and front[place - 1, _HEIGHT] >= height:
            front[place - 1, _ODDS] = min(front[place - 1, _ODDS], lp.odds[subset])
            continue
        beaten, odds = place, lp.odds[subset]
        while beaten < size and front[beaten, _HEIGHT] <= height:
            odds, beaten = min(odds, front[beaten, _ODDS]), beaten + 1
        shift = place + 1 - beaten
        for step in range(size - beaten if shift else 0):
            moved = size - 1 - step if shift > 0 else beaten + step
            for part in range(3):
                front[moved + shift, part] = front[moved, part]
        front[place, _HEIGHT], front[place, _CHANCE], front[place, _ODDS], size = height, chance, odds, size + shift
    return size


@inner_kernel
def _extend(scratch: _Scratch, size: int, rise: tuple[float, float], link: tuple[float, float], tiny: float) -> int:
    """Merge the front without a link and the front with it. `rise` is what each adds to the height.

    `link` is its failure probability and its odds. A chance under `tiny` becomes 0. Returns the new length.
    """
    front, merged, count, without, with_it = scratch.front, scratch.merged, 0, 0, 0
    while without < size:
        if with_it < size and front[with_it, _CHANCE] * link[0] <= front[without, _CHANCE]:
            height, chance = front[with_it, _HEIGHT] + rise[1], front[with_it, _CHANCE] * link[0]
            odds, with_it = front[with_it, _ODDS] + link[1], with_it + 1
        else:
            height, chance = front[without, _HEIGHT] + rise[0], front[without, _CHANCE]
            odds, without = front[without, _ODDS], without + 1
        chance = chance if chance >= tiny else 0.0
        if count and (height <= merged[count - 1, _HEIGHT] or chance == merged[count - 1, _CHANCE]):
            merged[count - 1, _HEIGHT] = max(height, merged[count - 1, _HEIGHT])
            merged[count - 1, _ODDS] = min(odds, merged[count - 1, _ODDS])
        else:
            merged[count, _HEIGHT] = height
            merged[count, _CHANCE] = chance
            merged[count, _ODDS] = odds
            count = count + 1
    for place in range(count):
        for part in range(3):
            front[place, part] = merged[place, part]
    return _shortened(front, count)


@inner_kernel
def _shortened(front: np.ndarray, size: int) -> int:
    while size > _MOST_FRONT:
        nearest = 1
        for place in range(2, size):
            if (
                front[place, _HEIGHT] - front[place - 1, _HEIGHT]
                < front[nearest, _HEIGHT] - front[nearest - 1, _HEIGHT]
            ):
                nearest = place
        front[nearest - 1, _HEIGHT] = front[nearest, _HEIGHT]
        front[nearest - 1, _ODDS], size = min(front[nearest - 1, _ODDS], front[nearest, _ODDS]), size - 1
        for place in range(nearest, size):
            for part in range(3):
                front[place, part] = front[place + 1, part]
    return size


@inner_kernel
def _excess(front: np.ndarray, size: int, worth: Worth, chance: float, odds: float) -> float:
    """How far the plane is above the worth at most, if further links with this chance and these odds are built."""
    excess = -np.inf
    for place in range(size - 1, -1, -1):
        if front[place, _HEIGHT] <= excess:
            break
        value = worth_of(worth, front[place, _CHANCE] * chance, front[place, _ODDS] + odds)
        excess = max(excess, front[place, _HEIGHT] - value)
    return excess


@inner_kernel
def _built(links: Links, crossing: np.ndarray, ones: int) -> tuple[float, float]:
    """The chance and the odds of the first few of the links at 1."""
    chance, odds = 1.0, 0.0
    for link in crossing[len(crossing) - ones :]:
        chance, odds = chance * links.down[link], odds + links.odds[link]
    return chance, odds


@inner_kernel
def _lift_batch(
    links: Links,
    batch: np.ndarray,
    worth: Worth,
    scratch: _Scratch,
    state: tuple[int, float, float, float],
    slopes: np.ndarray,
) -> int:
    """Give links that are not built one slope, as if each were as strong as the strongest. Returns the front's length.

    `state` has that length, the chance and the odds of the links at 1, and the chance that counts as 0.
    """
    size, chance, odds, tiny = state
    down, own_odds, fall = 1.0, np.inf, 0.0
    for link in batch:
        down, own_odds = min(down, links.down[link]), min(own_odds, links.odds[link])
    counted = min(len(batch), _COUNTED)
    for built in range(1, counted + 1):
        chance, odds = chance * (down if built < counted or counted == len(batch) else 0.0), odds + own_odds
        fall = max(fall, _excess(scratch.front, size, worth, chance, odds) / built)
    for link in batch:
        slopes[link] -= fall
    for built in range(1, counted + 1):
        size = _extend(
            scratch, size, (0.0, -fall), (down if built < counted or counted == len(batch) else 0.0, own_odds), tiny
        )
    return size


@inner_kernel
def _add_plane(links: Links, side: np.ndarray, worth: Worth, scratch: _Scratch, slopes: np.ndarray) -> float:
    """Add a cut's plane to `slopes`, by link. Returns its constant."""
    (inside, others, ones, height), lp, crossing = _envelope(links, side, worth, scratch), scratch.lp, scratch.crossing
    constant, tiny = lp.prices[inside], min(_NEGLIGIBLE * height / worth.weight, worth.most_chance)
    for place in range(inside):
        slopes[crossing[place]] += lp.prices[place]
    size = _shortened(scratch.front, _first_front(lp, inside, scratch.front))
    chance, odds = _built(links, crossing, ones)
    first, batch = MOST_LINKS, 1
    while first < others:
        end = min(first + batch, others)
        size = _lift_batch(links, crossing[first:end], worth, scratch, (size, chance, odds, tiny), slopes)
        first, batch = end, 1 if end - MOST_LINKS < _ONE_BY_ONE else 2 * (end - MOST_LINKS)
    for remaining in range(ones - 1, -1, -1):  # these are lifted downwards: the plane rises where one is not built
        link, (chance, odds) = crossing[len(crossing) - 1 - remaining], _built(links, crossing, remaining)
        rise = -_excess(scratch.front, size, worth, chance, odds)
        slopes[link], constant = slopes[link] - rise, constant + rise
        size = _extend(scratch, size, (rise, 0.0), (links.down[link], links.odds[link]), tiny)
    return constant - _ROUNDING


@kernel
def summed_planes(links: Links, terms: Terms, cuts: Ints, owners: Ints) -> Rows:
    """For each run of equal owners, the row: that column ≥ the sum of the planes of those cuts."""
    scratch, slopes, count = _scratch(links), np.zeros(len(links.x)), 0
    for place in range(len(cuts)):
        count += int(place == 0 or owners[place] != owners[place - 1])
    starts, rhs = np.zeros(count + 1, np.int64), np.zeros(count)
    columns, values = np.empty(count * (len(slopes) + 1), np.int32), np.empty(count * (len(slopes) + 1))
    row = size = 0
    for place in range(len(cuts)):
        rhs[row] += _add_plane(links, terms.sides[cuts[place]], _worth(terms, cuts[place]), scratch, slopes)
        if place + 1 == len(cuts) or owners[place + 1] != owners[place]:
            for link in range(len(slopes)):
                if slopes[link] != 0:
                    columns[size], values[size], slopes[link], size = links.column[link], -slopes[link], 0.0, size + 1
            columns[size], values[size], size, row = owners[place], 1.0, size + 1, row + 1
            starts[row] = size
    return Rows(starts, columns[:size], values[:size], rhs)
