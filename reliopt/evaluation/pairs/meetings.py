"""The chance that two groups of a state meet later on, and the chance that they do not. Neither is 1 less the other.

A *couple* is two groups i > j of one state. It has the place i·(i − 1)/2 + j among that state's couples.
"""

import numpy as np

from ...runtime.arrays import Floats, FloatTable, Ints
from ...runtime.jit import inner_kernel, kernel, must_stop
from ..states import FIRST_LIVE, as_index
from .groups import FAILS, POLLED_ENTRIES, WORKS, Groups

_SETTLED = 2  # rows before a level's couples: one for those that have failed, and one for those that have met


def first_couples(groups: Groups) -> np.ndarray:
    """By row, as `Groups.first`."""
    counts = np.diff(groups.first)
    return np.concatenate([[0], np.cumsum(counts * (counts - 1) // 2)])


@inner_kernel
def _heir(one: int, other: int, start: int) -> int:
    """Of a couple whose groups have these heirs, in a state whose couples begin at `start`."""
    low, high = int(min(one, other)), int(max(one, other))
    return WORKS if low == high else FAILS if low < 0 else start + high * (high - 1) // 2 + low


@kernel
def meeting_chances(
    groups: Groups, couples: Ints, weights: Floats, side: int, gradients: Floats, with_last: FloatTable
) -> None:
    """Fill `with_last`: for each group, the chances that it FAILS and WORKS together with its state's last group.

    With `weights` on the couples, each level's part in the sum of their chances on one `side` is added to `gradients`.
    """
    offsets, widest = groups.diagram.offsets, 0
    for level in range(len(groups.up)):
        widest = max(widest, couples[offsets[level + 1]] - couples[offsets[level]])
    now, later = np.zeros((widest + _SETTLED, 2)), np.zeros((widest + _SETTLED, 2))
    now[FAILS, FAILS] = now[WORKS, WORKS] = later[FAILS, FAILS] = later[WORKS, WORKS] = 1.0
    for level in range(len(groups.up) - 1, -1, -1):
        own = weights[couples[offsets[level]] : couples[offsets[level + 1]]]
        gradients[level] += _step_back(groups, couples, level, (later, now, with_last), own, side)
        now, later = later, now
        if groups.first[offsets[level + 1]] - groups.first[offsets[level]] > POLLED_ENTRIES and must_stop():
            break


@inner_kernel
def _step_back(
    groups: Groups, couples: Ints, level: int, tables: tuple[np.ndarray, ...], weights: Floats, side: int
) -> float:
    """A dropped successor has the gain 0, so its couples may be taken for any."""
    (successors, offsets, gains), first, heirs, (later, now, with_last) = (
        groups.diagram,
        groups.first,
        groups.heirs,
        tables,
    )
    end, up, down, place, rise = offsets[level + 1], groups.up[level], groups.down[level], _SETTLED, 0.0
    for row in range(offsets[level] + FIRST_LIVE, end):
        own, count = first[row], first[row + 1] - first[row]
        low, high = end + successors[0, row], end + successors[1, row]
        low_gain, high_gain = gains[low], gains[high]
        at_low, at_high = couples[low] - couples[end] + _SETTLED, couples[high] - couples[end] + _SETTLED
        for i in range(own + 1, own + count):
            if_down, if_up = heirs[as_index(i), 0], heirs[as_index(i), 1]
            for j in range(own, i):
                one = as_index(_heir(if_down, heirs[as_index(j), 0], at_low) if low_gain > 0 else FAILS)
                other = as_index(_heir(if_up, heirs[as_index(j), 1], at_high) if high_gain > 0 else FAILS)
                for outcome in range(2):
                    now[as_index(place), outcome] = (
                        down * low_gain * later[one, outcome] + up * high_gain * later[other, outcome]
                    )
                if len(weights):
                    rise += weights[place - _SETTLED] * (high_gain * later[other, side] - low_gain * later[one, side])
                place += 1
        for j in range(count - 1):
            for outcome in range(2):
                with_last[as_index(own + j), outcome] = now[as_index(place - count + 1 + j), outcome]
    return rise


@kernel
def chances_to_stay(groups: Groups) -> FloatTable:
    """For each level: the chances that the node which arrives there FAILS and WORKS, with the one that leaves last.

    That takes no couples, since a group meets that node just if it never closes.
    """
    offsets, first, widest = groups.diagram.offsets, groups.first, 0
    for level in range(len(groups.up)):
        widest = max(widest, first[offsets[level + 1]] - first[offsets[level]])
    now, later, chances = np.zeros((widest + 1, 2)), np.zeros((widest + 1, 2)), np.zeros((len(groups.up), 2))
    now[0, FAILS] = later[0, FAILS] = 1.0
    for group in range(widest):
        later[1 + group, WORKS] = 1.0
    for level in range(len(groups.up) - 2, -1, -1):
        chances[level, FAILS], chances[level, WORKS] = _stay(groups, level, later, now)
        now, later = later, now
    return chances


@inner_kernel
def _stay(groups: Groups, level: int, later: np.ndarray, now: np.ndarray) -> tuple[float, float]:
    """The tables have a row for closed groups, and then one for each group of their level."""
    (successors, offsets, gains), first, heirs = groups.diagram, groups.first, groups.heirs
    end, place, fails, works = offsets[level + 1], 0, 0.0, 0.0
    for row in range(offsets[level] + FIRST_LIVE, end):
        low, high = end + successors[0, row], end + successors[1, row]
        down, up = groups.down[level] * gains[low], groups.up[level] * gains[high]
        for group in range(first[row], first[row + 1]):
            one = as_index(1 + first[low] - first[end] + heirs[group, 0] if down > 0 and heirs[group, 0] >= 0 else 0)
            other = as_index(1 + first[high] - first[end] + heirs[group, 1] if up > 0 and heirs[group, 1] >= 0 else 0)
            place += 1
            for outcome in range(2):
                now[as_index(place), outcome] = down * later[one, outcome] + up * later[other, outcome]
        fails, works = fails + groups.mass[row] * now[place, FAILS], works + groups.mass[row] * now[place, WORKS]
    return fails, works


@kernel
def couple_weights(groups: Groups, couples: Ints, with_last: Floats) -> Floats:
    """The traffic that depends on each couple's meeting, given what comes in between each group and the last."""
    (successors, offsets, gains), first, heirs = groups.diagram, groups.first, groups.heirs
    weights = np.zeros(couples[-1] + _SETTLED)
    for level in range(len(groups.up)):
        for row in range(offsets[level] + FIRST_LIVE, offsets[level + 1]):
            own, count = first[row], first[row + 1] - first[row]
            for j in range(count - 1):
                weights[couples[row + 1] + _SETTLED - count + 1 + j] += with_last[own + j]
            for is_up in range(2):
                child, place = offsets[level + 1] + successors[is_up, row], couples[row] + _SETTLED
                chance = gains[child] * (groups.up[level] if is_up else groups.down[level])
                for i in range(own + 1, own + count if chance > 0 else 0):
                    for j in range(own, i):
                        heir = _heir(heirs[i, is_up], heirs[j, is_up], couples[child] + _SETTLED)
                        weights[heir] += chance * weights[place]
                        place += 1
    return weights[_SETTLED:]
