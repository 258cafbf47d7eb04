"""The groups of each state in a stored sweep, and what becomes of them at the next level."""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Int16Table, Ints
from ...runtime.clock import checkpoint
from ...runtime.jit import helper_kernel, inner_kernel, kernel, must_stop
from ..diagram import Diagram
from ..plan import FLAG, KIND, LEAVES, LINK, RISK, SLOT, STAYS, Plan
from ..states import FIRST_LIVE

FAILS, WORKS = range(2)
POLLED_ENTRIES = 20_000  # in one level; smaller levels pass too quickly to look at the clock
_USUAL_GROUPS = 8  # in a state, for a first guess at the room
_NONE = -(2**30)  # no slot, and nothing that a slot holds


class Groups(NamedTuple):
    """Row r of the diagram has the groups from first[r] to first[r + 1]. A node that arrives is alone in the last.

    `heirs` has each group's number in the successor, if the link is down and if it is up. A group that closes has −1 or
    −2, and two have the same number only if they have met. `gains` and `mass` are by row; a dropped one has no groups.
    """

    diagram: Diagram
    up: Floats
    down: Floats
    mass: Floats
    first: Ints
    heirs: Int16Table


class _States(NamedTuple):
    """Of one level. `slots` has each slot's leader, or for a leader −1 less its group's number; and then the flags."""

    slots: np.ndarray
    leaders: np.ndarray
    counts: np.ndarray


class _Change(NamedTuple):
    """What a level does to one state: the leader that joins another, the slots that are freed, and the one taken."""

    gone: int
    leader: int
    freed: int
    also_freed: int
    taken: int


@helper_kernel
def _states(rows: int, width: int, flags: int) -> _States:
    return _States(
        np.zeros((rows, width + flags), np.int16), np.zeros((rows, width), np.int16), np.zeros(rows, np.int64)
    )


def groups_of(plan: Plan, diagram: Diagram, up: np.ndarray, down: np.ndarray, taken: np.ndarray) -> Groups:
    """`taken` is the slot of the node that arrives at each level, or negative.

    The one state after the last level gets a row too. NumPy makes the arrays, since it asks for large pages.
    """
    gains = np.ones(rows := diagram.offsets[-2] + FIRST_LIVE + 1)
    gains[: len(diagram.gains)] = diagram.gains
    heirs = np.empty((rows * min(len(plan.packing.word_of), _USUAL_GROUPS), 2), np.int16)
    empty = Groups(diagram._replace(gains=gains), up, down, np.zeros(rows), np.zeros(rows + 1, np.int64), heirs)
    found = _filled(plan, empty, taken)
    checkpoint()
    return found


@kernel
def _filled(plan: Plan, empty: Groups, taken: Ints) -> Groups:
    diagram, up, down, mass, first, heirs = empty
    offsets, rows, width, widest = diagram.offsets, len(mass), len(plan.packing.word_of), FIRST_LIVE + 1
    for level in range(len(up)):
        widest = max(widest, offsets[level + 1] - offsets[level])
    old, new = _states(widest, width, plan.events.flag_count), _states(widest, width, plan.events.flag_count)
    stays = np.zeros(width, np.int64)
    mass[FIRST_LIVE], old.counts[FIRST_LIVE], old.slots[FIRST_LIVE, taken[0]], old.leaders[FIRST_LIVE, 0] = (
        1,
        1,
        -1,
        taken[0],
    )
    for level in range(len(up)):
        start, end = offsets[level], offsets[level + 1]
        for state in range(end - start):
            first[start + state + 1], old.counts[state] = first[start + state] + old.counts[state], 0
        if first[end] > len(heirs):
            heirs = _enlarged(heirs, first[start], 2 * first[end])
        for side in range(2):
            stays[plan.levels[level, SLOT + side]] = plan.levels[level, STAYS + side]
        _pass_on(plan, level, Groups(diagram, up, down, mass, first, heirs), old, new, stays, taken[level + 1])
        old, new = new, old
        if first[end] - first[start] > POLLED_ENTRIES and must_stop():
            break
    for row in range(offsets[len(up)], rows):
        first[row + 1] = first[row]
    return Groups(diagram, up, down, mass, first, heirs)


@inner_kernel
def _pass_on(plan: Plan, level: int, groups: Groups, old: _States, new: _States, stays: Ints, taken: int) -> None:
    """As in the sweep, a group's leader is the member that stays longest, and the group closes when that leaves."""
    (successors, offsets, gains), row, width = groups.diagram, plan.levels[level], len(stays)
    start, end, u, v = offsets[level], offsets[level + 1], row[SLOT], row[SLOT + 1]
    freed, also_freed = u if row[LEAVES] else _NONE, v if row[LEAVES + 1] else _NONE
    for state in range(FIRST_LIVE, end - start):
        own, slots, leaders = groups.first[start + state], old.slots[state], old.leaders[state]
        count = groups.first[start + state + 1] - own
        if not count:
            continue
        one, other = u if slots[u] < 0 else int(slots[u]), v if slots[v] < 0 else int(slots[v])
        gone, leader = (one, other) if stays[one] < stays[other] else (other, one)
        joins = (
            one != other and row[KIND] == LINK and not (len(slots) > width and _is_struck(plan, level, slots[width:]))
        )
        for is_up in range(2):
            child = successors[is_up, start + state]
            if gains[end + child] > 0:
                change = _Change(gone if is_up and joins else _NONE, leader, freed, also_freed, taken)
                if not new.counts[child]:
                    new.counts[child] = _inherit(slots, leaders[:count], change, new.slots[child], new.leaders[child])
                    if len(slots) > width:
                        _set_flags(plan, level, is_up, slots[width:], new.slots[child, width:])
                for group in range(count):
                    heir = leader if leaders[group] == change.gone else int(leaders[group])
                    heir = -1 if heir == freed else -2 if heir == also_freed else -1 - new.slots[child, heir]
                    groups.heirs[own + group, is_up] = heir
                chance = groups.up[level] if is_up else groups.down[level]
                groups.mass[end + child] += chance * gains[end + child] * groups.mass[start + state]


@helper_kernel
def _enlarged(table: np.ndarray, used: int, rows: int) -> np.ndarray:
    larger = np.empty((rows, 2), np.int16)
    for row in range(used):
        larger[row, 0], larger[row, 1] = table[row, 0], table[row, 1]
    return larger


@inner_kernel
def _is_struck(plan: Plan, level: int, flags: np.ndarray) -> bool:
    strikes = 0
    for entry in range(plan.events.starts[level], plan.events.starts[level + 1]):
        strikes += flags[plan.events.striking[entry]]
    return strikes > 0


@inner_kernel
def _set_flags(plan: Plan, level: int, is_up: int, before: np.ndarray, flags: np.ndarray) -> None:
    for flag in range(len(flags)):
        flags[flag] = before[flag]
    if plan.levels[level, KIND] == RISK and not is_up:
        flags[plan.levels[level, FLAG]] = 1
    for entry in range(plan.events.starts[level], plan.events.starts[level + 1]):
        if plan.events.for_the_last_time[entry]:
            flags[plan.events.striking[entry]] = 0


@inner_kernel
def _inherit(
    slots: np.ndarray, leaders: np.ndarray, change: _Change, new_slots: np.ndarray, new_leaders: np.ndarray
) -> int:
    """Fill in a successor. Returns its number of groups."""
    gone, leader, freed, also_freed, taken = change
    count = 0
    for slot in range(len(new_leaders)):
        new_slots[slot] = leader if slots[slot] == gone else slots[slot]
    for own in leaders:
        if own == gone:
            new_slots[own] = leader
        elif own != freed and own != also_freed:
            new_leaders[count], new_slots[own], count = own, -1 - count, count + 1
    if taken >= 0:
        new_leaders[count], new_slots[taken], count = taken, -1 - count, count + 1
    return count
