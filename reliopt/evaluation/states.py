"""Frontier states: how the half-processed nodes are connected so far.

Each such node's slot names the slot of its group's leader: the member that stays longest. A leader names itself, or
holds the mark if its group has a terminal. So every state has one spelling, a link changes it with a few bit
operations per word, and a group is closed exactly when its leader leaves.

In each level, row 0 is "failed" and row 1 is "connected".
"""

from typing import NamedTuple

import numpy as np

from ..runtime.jit import helper_kernel, inner_kernel, paced, wrapping_product
from .plan import (
    ALL_SEEN,
    END,
    FLAG,
    IS_NEW_TERMINAL,
    KIND,
    LEAVES,
    LINK,
    PICKED,
    RISK,
    SLOT,
    STAYS,
    WORD_BITS,
    WORDS,
    Packing,
    Plan,
)

FAILED, CONNECTED, FIRST_LIVE = 0, 1, 2
DROPPED = -1.0  # in place of the mass of a state that is not followed further

_KEPT, _ADDED, _LEAVING, _STRIKING = range(4)  # masks, per word: x & _KEPT | _ADDED is a state as a level finds it
_PARENT, _GONE, _LEADER, _MARKS, _CLOSED, _HASH, _ROW = range(7)  # what a batch notes about each successor
_SLOT_BITS = 24
_SLOT_MASK = (1 << _SLOT_BITS) - 1
_BATCH = 128  # states that go through each pass together: enough for vector instructions, and few for the cache


class Level(NamedTuple):
    """One state per row, with its probability. `buckets` is a hash table of rows.

    `size` has one entry: the number of rows in use.
    """

    states: np.ndarray
    mass: np.ndarray
    buckets: np.ndarray
    size: np.ndarray


class Workspace(NamedTuple):
    """`stays` says when each slot is freed, and in its low bits which slot it is.

    `words` and `notes` have a column for each successor of a batch."""

    masks: np.ndarray
    stays: np.ndarray
    words: np.ndarray
    notes: np.ndarray


class Step(NamedTuple):
    """One level: its row of the plan, and its probabilities."""

    row: np.ndarray
    up: float
    down: float
    has_picks: bool


@helper_kernel
def workspace(packing: Packing) -> Workspace:
    words = len(packing.ones)
    masks, stays = np.empty((_STRIKING + 1, words), np.int64), np.empty(len(packing.word_of), np.int64)
    return Workspace(masks, stays, np.empty((words, 2 * _BATCH), np.int64), np.empty((_ROW + 1, 2 * _BATCH), np.int64))


@inner_kernel
def prepare(plan: Plan, level: int, space: Workspace) -> None:
    """Fill in the masks, and note how long the link's ends stay."""
    row, masks, packing, events = plan.levels[level], space.masks, plan.packing, plan.events
    words_before = plan.levels[level - 1, WORDS] if level else 0
    for word in range(row[WORDS]):
        is_new = word >= words_before
        masks[_KEPT, word], masks[_ADDED, word] = 0 if is_new else -1, packing.alone[word] if is_new else 0
        masks[_LEAVING, word] = masks[_STRIKING, word] = 0
    for entry in range(events.starts[level], events.starts[level + 1]):
        word, flag = events.striking[entry] // WORD_BITS, 1 << events.striking[entry] % WORD_BITS
        masks[_STRIKING, word] |= flag
        masks[_LEAVING, word] |= flag * events.for_the_last_time[entry]
    for side in range(2):
        slot = row[SLOT + side]
        space.stays[slot], field = row[STAYS + side] << _SLOT_BITS | slot, packing.mark << packing.shift_of[slot]
        masks[_ADDED, packing.word_of[slot]] |= field * row[IS_NEW_TERMINAL + side]
        masks[_LEAVING, packing.word_of[slot]] |= field * row[LEAVES + side]


@inner_kernel
def _slots_holding(word: int, pattern: int, ones: int, bits: int) -> int:
    """A 1 in each slot in which the word equals the pattern."""
    differing, low = word ^ pattern, (ones << (bits - 1)) - ones
    return ~(((differing & low) + low) | differing) >> (bits - 1) & ones


@inner_kernel
def marked_groups(states: np.ndarray, row: int, words: int, packing: Packing) -> int:
    count = 0
    for word in range(words):
        marks = _slots_holding(states[row, word], packing.mark * packing.ones[word], packing.ones[word], packing.bits)
        while marks:
            marks &= marks - 1
            count += 1
    return count


@paced(0.2)
@inner_kernel
def advance(
    step: Step, packing: Packing, space: Workspace, old: Level, first: int, new: Level, successors: np.ndarray
) -> int:
    """Send one batch of `old`, from row `first` on, through the link into `new`. Returns the row after the batch.

    Each state's successors, if the link is down and if it is up, go into `successors` unless that is empty.
    """
    parents, count, size = space.notes[_PARENT], 0, old.size[0]
    while first < size and count < _BATCH:
        parents[as_index(count)] = first
        count += int(old.mass[as_index(first)] != DROPPED)
        first += 1
    for word in range(step.row[WORDS]):
        kept, added, words = space.masks[_KEPT, word], space.masks[_ADDED, word], space.words[word]
        copies = words[count:]
        for i in range(count):
            words[i] = copies[i] = old.states[as_index(parents[i]), word] & kept | added
    if step.row[KIND] == LINK:
        _join(step, packing, space, count)
    elif step.row[KIND] != END:
        _set_flag(step, packing, space, count)
    _leave(step, packing, space, 2 * count)
    _guess_rows(step, space, 2 * count, new)
    _find_rows(step, space, 2 * count, new)
    for up in range(2):
        rows, chance = space.notes[_ROW][up * count :], step.up if up else step.down
        for i in range(count):
            new.mass[as_index(rows[i])] += chance * old.mass[as_index(parents[i])]
        for i in range(count if successors.shape[1] else 0):
            successors[up, parents[i]] = rows[i]
    return first


@paced(0.2)
@inner_kernel
def _join(step: Step, packing: Packing, space: Workspace, count: int) -> None:
    """In the second half of the batch, the link is up: the group whose leader leaves first goes over to the other."""
    bits, mark, stays = packing.bits, packing.mark, space.stays
    gone, leader, has_mark = space.notes[_GONE], space.notes[_LEADER], space.notes[_MARKS]
    u, v = step.row[SLOT], step.row[SLOT + 1]
    at_u, at_v = space.words[packing.word_of[u]], space.words[packing.word_of[v]]
    shift_u, shift_v = packing.shift_of[u], packing.shift_of[v]
    for i in range(count):
        one, other = at_u[i] >> shift_u & mark, at_v[i] >> shift_v & mark
        one, other = stays[as_index(u if one == mark else one)], stays[as_index(v if other == mark else other)]
        gone[i], leader[i], has_mark[i] = min(one, other) & _SLOT_MASK, max(one, other) & _SLOT_MASK, 0
    for word in range(packing.flag_words):  # a link that is struck joins a group to itself
        words, striking = space.words[word], space.masks[_STRIKING, word]
        for i in range(count):
            leader[i] = gone[i] if words[i] & striking else leader[i]
    for word in range(packing.flag_words, step.row[WORDS]):
        words, first = space.words[word], (word - packing.flag_words) * packing.per_word
        for i in range(count):
            place = _place(gone[i] - first, packing)
            has_mark[i] |= int((place != 0) & (words[i] & place * mark == place * mark))
    for word in range(packing.flag_words, step.row[WORDS]):
        ones, joined = packing.ones[word], space.words[word][count:]
        first = (word - packing.flag_words) * packing.per_word
        for i in range(count):
            state = joined[i] ^ _place(gone[i] - first, packing) * has_mark[i] * (mark ^ gone[i])
            state |= _place(leader[i] - first, packing) * has_mark[i] * mark
            joined[i] = state ^ _slots_holding(state, gone[i] * ones, ones, bits) * (gone[i] ^ leader[i])


@paced(0.2)
@inner_kernel
def _set_flag(step: Step, packing: Packing, space: Workspace, count: int) -> None:
    """A risk does so in the first half of the batch. A pick does in the second, and marks its node's group."""
    flags, flag, slot = space.words[step.row[FLAG] // WORD_BITS], 1 << step.row[FLAG] % WORD_BITS, step.row[SLOT]
    first = 0 if step.row[KIND] == RISK else count
    for i in range(first, first + count):
        if first and not flags[i] & flag:
            leader = space.words[packing.word_of[slot], i] >> packing.shift_of[slot] & packing.mark
            if leader != packing.mark:
                space.words[packing.word_of[leader], i] |= packing.mark << packing.shift_of[leader]
        flags[i] |= flag


@inner_kernel
def _place(slot: int, packing: Packing) -> int:
    """A 1 in this slot of a word; 0 if the word does not reach it."""
    return int((slot >= 0) & (slot < packing.per_word)) << (slot * packing.bits & 63)


@inner_kernel
def as_index(value: int) -> int:
    """The same value, but visibly not negative, which spares the compiled code Python's counting from the end."""
    return value & 0x7FFFFFFF


@paced(0.2)
@inner_kernel
def _leave(step: Step, packing: Packing, space: Workspace, count: int) -> None:
    """Count each successor's marks up to 2, see if one of them leaves, free the slots, and hash what remains."""
    marks, closed, hashes, bits = space.notes[_MARKS], space.notes[_CLOSED], space.notes[_HASH], packing.bits
    for i in range(count):
        closed[i] = hashes[i] = 0
        marks[i] = 2 * int(step.has_picks and not space.words[0, i] >> PICKED & 1)  # nothing is connected before a pick
    for word in range(step.row[WORDS]):
        words, ones, leaving = space.words[word], packing.ones[word], space.masks[_LEAVING, word]
        freed, all_marked = packing.alone[word] & leaving, packing.mark * ones
        for i in range(count):
            marked, state = _slots_holding(words[i], all_marked, ones, bits), words[i] & ~leaving | freed
            marks[i] += int(marked != 0) + int(marked & (marked - 1) != 0)
            closed[i] |= marked & leaving
            words[i], hashes[i] = state, wrapping_product(hashes[i] ^ state ^ (state >> 29), 0x2545F4914F6CDD1D)


@paced(0.2)
@inner_kernel
def _guess_rows(step: Step, space: Workspace, count: int, new: Level) -> None:
    """The row of each successor that is settled, or is in the first bucket of its hash; -1 for the others.

    Nothing here branches, so the processor waits for many cache misses at once.
    """
    hashes, rows, marks, closed = space.notes[_HASH], space.notes[_ROW], space.notes[_MARKS], space.notes[_CLOSED]
    connected_at = 1 if step.row[ALL_SEEN] else -1
    for i in range(count):
        hashes[i] = (hashes[i] >> 32 & 0xFFFFFFFF) * len(new.buckets) >> 32
        rows[i] = new.buckets[as_index(hashes[i])]
    for word in range(step.row[WORDS]):
        words = space.words[word]
        for i in range(count):
            rows[i] *= int(new.states[as_index(rows[i]), word] == words[i])
    for i in range(count):
        rows[i] = CONNECTED if marks[i] == connected_at else FAILED if closed[i] else rows[i] if rows[i] else -1


@inner_kernel
def _find_rows(step: Step, space: Workspace, count: int, new: Level) -> None:
    """Look the other successors up in full, and add those that are new."""
    words, rows, waiting, states, buckets = space.words, space.notes[_ROW], space.notes[_GONE], new.states, new.buckets
    length, size, unknown = step.row[WORDS], new.size[0], 0
    for i in range(count):
        waiting[as_index(unknown)] = i
        unknown += int(rows[i] < 0)
    for position in range(unknown):
        i = as_index(waiting[position])
        bucket = space.notes[_HASH, i]
        row, word = as_index(int(buckets[as_index(bucket)])), 0
        while row and word < length:
            if states[row, word] == words[word, i]:
                word += 1
            else:
                bucket = bucket + 1 if bucket + 1 < len(buckets) else 0
                row, word = as_index(int(buckets[as_index(bucket)])), 0
        if not row:
            buckets[bucket], new.mass[size], row, size = size, 0.0, size, size + 1
            for word in range(length):
                states[row, word] = words[word, i]
        rows[i] = row
    new.size[0] = size
