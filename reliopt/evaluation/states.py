"""Frontier states: how the half-processed nodes are connected so far, packed into one integer.

Each such node has a slot of 4 bits, which names the slot of its group's leader: the member that stays longest.
A leader names itself, or holds 15 if its group has a terminal. So every state has one spelling, and a link changes
it with a few bit operations. In each level, index 0 is "failed" and index 1 is "connected".
"""

import numpy as np

from ..limits import MAX_WIDTH
from ..runtime.jit import kernel, must_stop, wrapping_product
from ..structure.reduction import Edge

FAILED, CONNECTED, FIRST_LIVE = 0, 1, 2
STATE_BYTES = 64  # while a level is built: states, hash table, successors and masses

_FORECAST_FROM = 200_000  # states; with fewer, trying costs less than a wrong forecast
_POLL_STATES = 2**20
_ONES = 0x111111111111111
_ALONE = 0xEDCBA9876543210
_U, _V, _ENTERING, _LEAVING, _ALL_SEEN, _WIDTH, _STAYS = range(7)  # columns of a plan; _STAYS has one per slot


def start_states() -> np.ndarray:
    return np.array([0, 0, _ALONE], dtype=np.int64)


def plan_levels(edges: list[Edge], terminals: set[int]) -> np.ndarray:
    """One row per link, saying what happens to which slot. The order's width is at most `MAX_WIDTH`."""
    last = {node: 2 * level + side for level, edge in enumerate(edges) for side, node in enumerate(edge[:2])}
    slots: dict[int, int] = {}
    free, stays, unseen = list(range(MAX_WIDTH)), [0] * MAX_WIDTH, len(terminals)
    plan = []
    for level, (u, v, _) in enumerate(edges):
        entering = leaving = 0
        for node in (u, v):
            if node not in slots:
                slots[node] = free.pop()
                stays[slots[node]] = last[node]
                if node in terminals:
                    entering |= 15 << 4 * slots[node]
                    unseen -= 1
        ends = slots[u], slots[v]
        for node in (u, v):
            if last[node] // 2 == level:
                leaving |= 15 << 4 * slots[node]
                free.append(slots.pop(node))
        plan.append([*ends, entering, leaving, unseen == 0, len(slots), *stays])
    return np.array(plan, dtype=np.int64)


@kernel
def _marks(state: int) -> int:
    return state & (state >> 1) & (state >> 2) & (state >> 3) & _ONES


@kernel
def _joined(state: int, plan: np.ndarray) -> int:
    one, other = (state >> 4 * plan[_U]) & 15, (state >> 4 * plan[_V]) & 15
    one, other = plan[_U] if one == 15 else one, plan[_V] if other == 15 else other
    if one == other:
        return state
    if plan[_STAYS + one] > plan[_STAYS + other]:
        one, other = other, one
    members = _marks(~(state ^ (one * _ONES))) | (1 << 4 * one)
    marked = 15 << 4 * other if (state >> 4 * one) & 15 == 15 else 0
    return (state & ~(members * 15)) | (members * other) | marked


@kernel
def advance(states: np.ndarray, plan: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The next level's states, and each state's successor if the link is down (row 0) or up (row 1).

    There are no states if the run has to stop.
    """
    count = len(states)
    bits = 4
    while 1 << bits < 3 * count:
        bits += 1
    buckets, mask = np.zeros(1 << bits, np.int32), (1 << bits) - 1
    following, successors = np.empty(2 * count, np.int64), np.empty((2, count), np.int32)
    successors[:, FAILED], successors[:, CONNECTED] = FAILED, CONNECTED
    size, leaving = FIRST_LIVE, plan[_LEAVING]
    for index in range(FIRST_LIVE, count):
        if index % _POLL_STATES == 0 and must_stop():
            return following[:0], successors
        before = states[index] | plan[_ENTERING]
        for up in range(2):
            state = _joined(before, plan) if up else before
            marks = _marks(state)
            if up and state == before:
                successors[1, index] = successors[0, index]
            elif plan[_ALL_SEEN] and marks & (marks - 1) == 0:
                successors[up, index] = CONNECTED
            elif marks & leaving:
                successors[up, index] = FAILED
            else:
                state = (state & ~leaving) | (_ALONE & leaving)
                bucket = (wrapping_product(state ^ (state >> 29), 0x2545F4914F6CDD1D) >> (64 - bits)) & mask
                while buckets[bucket] and following[buckets[bucket]] != state:
                    bucket = (bucket + 1) & mask
                if not buckets[bucket]:
                    buckets[bucket], following[size] = size, state
                    size += 1
                successors[up, index] = buckets[bucket]
    return following[:size], successors


@kernel
def outgrows(count: int, plan: np.ndarray, level: int, peaks: np.ndarray, max_states: int) -> bool:
    """Whether the states exceed the limit, or will at the rate at which they have grown with the width so far.

    `peaks` has an entry per width, starts as ones, and records the most states seen.
    """
    width = plan[level, _WIDTH]
    peaks[width] = max(peaks[width], count)
    if count < _FORECAST_FROM or count > max_states:
        return count > max_states
    rate, widest = np.inf, width
    for narrower in range(width - 3, width):
        rate = min(rate, peaks[narrower] / peaks[narrower - 1])
    for later in range(level, len(plan)):
        widest = max(widest, plan[later, _WIDTH])
    return peaks[width - 1] * rate ** (widest - width + 1.0) > max_states
