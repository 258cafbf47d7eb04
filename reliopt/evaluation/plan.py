"""The plan of a sweep: for each level, which slots of the state it reads, fills and frees.

A node takes a slot at its first link and frees it after its last. A state packs the slots into words of 63 bits.
Before those come words of *flags*. A level is one of these:

- LINK: if it is up, and no flag of a risk that strikes it is set, it joins its two ends.
- RISK: if it is down, it sets its flag, which is cleared after the last link that it strikes.
- PICK: if it is up, and no customer has been picked yet, its node becomes that customer: a terminal.
- END: the root leaves. Where customers are picked it stays until then, so that no later one is settled early.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Bools, Ints, IntTable
from ..runtime.jit import helper_kernel, inner_kernel, kernel, paced

# The columns of a plan. Those from SLOT to STAYS come in pairs, one for each end of the link.
SLOT, IS_NEW_TERMINAL, LEAVES, STAYS, ALL_SEEN, WORDS, KIND, FLAG = 0, 2, 4, 6, 8, 9, 10, 11
_COLUMNS = 12
LINK, RISK, PICK, END = range(4)
PICKED = 0  # the flag, where there are picks
WORD_BITS = 63  # the sign stays clear, so that shifts and sums need no care


class Packing(NamedTuple):
    """A slot has `bits` bits, enough to name any slot or to hold the `mark`, which is all ones.

    For each word, `ones` has a 1 in every slot, and `alone` has each slot naming itself.
    """

    bits: int
    mark: int
    per_word: int
    flag_words: int
    word_of: Ints
    shift_of: Ints
    ones: Ints
    alone: Ints


class Events(NamedTuple):
    """Each level's kind, and the flag that it sets. The flags from starts[i] to starts[i + 1] strike level i."""

    kinds: Ints
    flags: Ints
    starts: Ints
    striking: Ints
    for_the_last_time: Ints
    flag_count: int
    has_picks: bool


def only_links(count: int) -> Events:
    zeros = np.zeros(count + 1, np.int64)
    return Events(zeros, zeros, zeros, zeros[:0], zeros[:0], 0, False)


class Plan(NamedTuple):
    """STAYS is when that end leaves. WORDS is how many words are in use; the others hold free slots only."""

    levels: IntTable
    packing: Packing
    events: Events


@paced(3)
@kernel
def plan_sweep(ends: IntTable, is_terminal: Bools, events: Events) -> Plan:
    """A link is no self-loop. The other levels name one node twice; for a risk, that is an end of the next link."""
    nodes = len(is_terminal)
    levels = np.zeros((len(ends), _COLUMNS), np.int64)
    last, slot_of, taken = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), np.zeros(nodes + 1, np.int64)
    unseen = 0
    for node in range(nodes):
        slot_of[node] = -1
        unseen += int(is_terminal[node])
    for level in range(len(ends)):
        last[ends[level, 0]], last[ends[level, 1]] = 2 * level, 2 * level + 1
    width = in_use = 0
    for level in range(len(ends)):
        levels[level, KIND], levels[level, FLAG] = events.kinds[level], events.flags[level]
        for side in range(2):
            node = ends[level, side]
            if slot_of[node] < 0:
                slot_of[node] = _take_slot(taken)
                levels[level, IS_NEW_TERMINAL + side] = is_terminal[node]
                unseen -= int(is_terminal[node])
            levels[level, SLOT + side], levels[level, STAYS + side] = slot_of[node], last[node]
            levels[level, LEAVES + side] = last[node] // 2 == level
            in_use = max(in_use, slot_of[node] + 1)
        levels[level, ALL_SEEN], levels[level, WORDS], width = unseen == 0, in_use, max(width, in_use)
        for side in range(2):
            taken[levels[level, SLOT + side]] = 1 - levels[level, LEAVES + side]
        while in_use and not taken[in_use - 1]:
            in_use -= 1
    packing = _pack(width, (events.flag_count + WORD_BITS - 1) // WORD_BITS)
    for level in range(len(ends)):
        levels[level, WORDS] = packing.word_of[levels[level, WORDS] - 1] + 1
    return Plan(levels, packing, events)


@inner_kernel
def _take_slot(taken: np.ndarray) -> int:
    """The lowest that is free, so that few words are in use."""
    slot = 0
    while taken[slot]:
        slot += 1
    taken[slot] = 1
    return slot


@helper_kernel
def _pack(width: int, flag_words: int) -> Packing:
    bits = 2
    while 1 << bits <= width:
        bits += 1
    per_word = WORD_BITS // bits
    word_of, shift_of = np.zeros(width, np.int64), np.zeros(width, np.int64)
    words = flag_words + (width - 1) // per_word + 1
    ones, alone = np.zeros(words, np.int64), np.zeros(words, np.int64)
    for slot in range(width):
        word_of[slot], shift_of[slot] = flag_words + slot // per_word, slot % per_word * bits
        ones[word_of[slot]] |= 1 << shift_of[slot]
        alone[word_of[slot]] |= slot << shift_of[slot]
    return Packing(bits, (1 << bits) - 1, per_word, flag_words, word_of, shift_of, ones, alone)
