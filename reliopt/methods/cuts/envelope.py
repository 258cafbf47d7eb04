"""The convex envelope of one cut's worth at an LP point, over the few links that are fractional there.

The envelope is the least expected worth of a random set of links that holds each link with probability x. That is an LP
with a column for every set. Its duals are the slopes of the highest plane under the worth at x.
"""

import math
from typing import NamedTuple

import numpy as np

from ...runtime.jit import helper_kernel, inner_kernel

MOST_LINKS = 7  # the LP has 2^links columns; further links get their slopes by lifting, which loses little
OUT_OF_RANGE = 2.0  # the worth, where the limit is 1, of a cut so weak that no design worth finding has it
_TOLERANCE = 1e-9
_NUDGE = 0.1  # more would cost height, and less leaves the planes steep
_MOST_PIVOTS = 60


class Worth(NamedTuple):
    """What a cut adds to a bound, given its chance f to fail, and `odds`: the sum of p/q over its built links.

    It is `weight` times one of these, and rises with both f and the odds:

    - −log(1 − f), if `exact`;
    - else `discount`·f, or f − (`unreliability` − f)/odds if that is more.
    """

    weight: float
    most_chance: float
    discount: float
    unreliability: float
    exact: bool


class Simplex(NamedTuple):
    """Scratch, by set of links. After a solve, `prices` has the slopes, and then the constant."""

    chance: np.ndarray
    odds: np.ndarray
    worths: np.ndarray
    heights: np.ndarray
    inverse: np.ndarray
    shares: np.ndarray
    prices: np.ndarray
    direction: np.ndarray


@helper_kernel
def new_simplex() -> Simplex:
    sets, rows = 1 << MOST_LINKS, MOST_LINKS + 1
    return Simplex(
        np.zeros(sets),
        np.zeros(sets),
        np.zeros(sets),
        np.zeros(sets),
        np.zeros((rows, rows)),
        np.zeros(rows),
        np.zeros(rows),
        np.zeros(rows),
    )


@inner_kernel
def worth_of(worth: Worth, chance: float, odds: float) -> float:
    if chance > worth.most_chance:
        return OUT_OF_RANGE
    if worth.exact:
        value = -math.log1p(-chance) if chance < 1 else math.inf
    elif odds * chance > worth.unreliability - chance > 0:
        value = max(worth.discount * chance, chance - (worth.unreliability - chance) / odds)
    else:
        value = worth.discount * chance
    return min(worth.weight * value, OUT_OF_RANGE)


@inner_kernel
def solve_envelope(lp: Simplex, x: np.ndarray, links: int) -> float:
    """Find the highest plane under `lp.worths` at x, which must be sorted from the largest down. Returns its height.

    Whatever the simplex does, the constant is set last, so that the plane is under every set.
    `lp.heights` has it there.
    """
    _start_from_nested_sets(lp, x, links)
    for _ in range(_MOST_PIVOTS):
        entering, excess = _most_exceeded(lp, links)
        if excess <= _TOLERANCE * abs(lp.prices[links]) or not _pivot(lp, links, entering, excess):
            break
    excess = _most_exceeded(lp, links)[1]
    lp.prices[links] -= excess
    height = lp.prices[links]
    for link in range(links):
        height += lp.prices[link] * x[link]
    for subset in range(1 << links):
        lp.heights[subset] -= excess
    return height


@inner_kernel
def _nudged(x: float) -> float:
    """Many planes are equally high at an LP point. The one that is highest just above it is the least steep."""
    return x + _NUDGE * x * (1 - x)


@inner_kernel
def _start_from_nested_sets(lp: Simplex, x: np.ndarray, links: int) -> None:
    """Position j holds the set of the first j links."""
    for j in range(links + 1):
        for row in range(links + 1):
            lp.inverse[j, row] = 0.0
        lp.inverse[j, j - 1 if j else links], lp.shares[j] = 1.0, _nudged(x[j - 1]) if j else 1.0
        if j < links:
            lp.inverse[j, j], lp.shares[j] = -1.0, lp.shares[j] - _nudged(x[j])
            lp.prices[j] = lp.worths[(2 << j) - 1] - lp.worths[(1 << j) - 1]
    lp.prices[links] = lp.worths[0]


@inner_kernel
def _most_exceeded(lp: Simplex, links: int) -> tuple[int, float]:
    """The set at which the plane is furthest above the worth, and by how much."""
    heights = lp.heights
    heights[0] = lp.prices[links]
    for link in range(links):
        slope, more = lp.prices[link], heights[1 << link :]
        for subset in range(1 << link):
            more[subset] = heights[subset] + slope
    worst, excess = 0, heights[0] - lp.worths[0]
    for subset in range(1 << links):
        if heights[subset] - lp.worths[subset] > excess:
            worst, excess = subset, heights[subset] - lp.worths[subset]
    return worst, excess


@inner_kernel
def _pivot(lp: Simplex, links: int, entering: int, excess: float) -> bool:
    inverse, shares, direction = lp.inverse, lp.shares, lp.direction
    leaving, step = -1, math.inf
    for j in range(links + 1):
        multiplier = inverse[j, links]
        for link in range(links):
            multiplier += inverse[j, link] * (entering >> link & 1)
        direction[j] = multiplier
        if multiplier > _TOLERANCE and shares[j] < step * multiplier:
            leaving, step = j, shares[j] / multiplier
    if leaving < 0:
        return False
    for row in range(links + 1):
        inverse[leaving, row] /= direction[leaving]
        lp.prices[row] -= excess * inverse[leaving, row]
    for j in range(links + 1):
        if j != leaving and direction[j] != 0:
            shares[j] = max(shares[j] - step * direction[j], 0.0)
            for row in range(links + 1):
                inverse[j, row] -= direction[j] * inverse[leaving, row]
    shares[leaving] = step
    return True
