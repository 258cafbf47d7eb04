"""A quick guess at a design's loss: the summed chances of its cuts of a few links. It proves nothing.

Each link outside a spanning tree gets a random label, and each tree link the XOR of those whose cycles pass through it.
A set of links is then a cut exactly when its labels XOR to 0. So a bridge has the label 0, two links form a cut if they
share a label, and larger cuts are found by looking up XORs. Tags, made likewise, say whether a cut parts the terminals.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.jit import inner_kernel, kernel

_MOST_CLASSES = (0, 0, 0, 400, 64, 32)  # by the size of the cuts; with more, finding them takes too long
_PAIR_SLOTS = 8192  # four times the pairs of that many classes
_NEVER_CERTAIN = 1e-6  # keeps the odds of a hopeless link finite
_KEY, _STAMP, _CLASS = range(3)
_CLASSES, _NOW = range(2)


class Design(NamedTuple):
    """The links built at node v are at[starts[v] :][: degree[v]]. `tags` are 0 but at terminals, and XOR to 0."""

    ends: np.ndarray
    down: np.ndarray
    labels: np.ndarray
    tags: np.ndarray
    root: int
    starts: np.ndarray
    at: np.ndarray
    degree: np.ndarray


class _Table(NamedTuple):
    """A hash table with a sum for each key. An entry counts only if it has the current stamp."""

    entries: np.ndarray
    sums: np.ndarray


class Scratch(NamedTuple):
    """By node: the search `order`, the link `above`, when it was `seen`, and the XORs `below`. The rest is by class."""

    order: np.ndarray
    above: np.ndarray
    seen: np.ndarray
    below: np.ndarray
    by_label: _Table
    by_tag: _Table
    by_pair: _Table
    labels: np.ndarray
    tags: np.ndarray
    odds: np.ndarray
    counts: np.ndarray


def new_scratch(nodes: int, links: int) -> Scratch:
    def table(slots: int) -> _Table:
        return _Table(np.zeros((slots, 3), np.int64), np.zeros(slots))

    slots, by_node = 1 << (4 * links).bit_length(), np.zeros((3, nodes), np.int64)
    tables = table(slots), table(slots), table(_PAIR_SLOTS)
    by_class = np.zeros(links, np.int64), np.zeros(links, np.int64), np.zeros(links)
    return Scratch(
        by_node[0], by_node[1], by_node[2], np.zeros((nodes, 2), np.int64), *tables, *by_class, np.zeros(2, np.int64)
    )


@inner_kernel
def _slot(table: _Table, key: int, now: int) -> int:
    """Where the key is, or would go."""
    slot = key & (len(table.sums) - 1) & 0x7FFFFFFF
    while table.entries[slot, _STAMP] == now and table.entries[slot, _KEY] != key:
        slot = (slot + 1) & (len(table.sums) - 1) & 0x7FFFFFFF
    return slot


@inner_kernel
def _add(table: _Table, key: int, now: int, amount: float) -> tuple[int, float]:
    """Returns the key's slot, and its sum before."""
    slot = _slot(table, key, now)
    before = table.sums[slot] if table.entries[slot, _STAMP] == now else 0.0
    table.entries[slot, _KEY], table.entries[slot, _STAMP], table.sums[slot] = key, now, before + amount
    return slot, before


@inner_kernel
def _enter(scratch: Scratch, down: float, label: int, tag: int, all_terminal: bool) -> float:
    """Put a link into its class. Returns the chance of the cuts of one or two links that it completes."""
    odds, now = down / (1 - down + _NEVER_CERTAIN), scratch.counts[_NOW]
    if label == 0:
        return odds * (tag != 0)
    if odds == 0:
        return 0.0
    slot, before = _add(scratch.by_label, label, now, odds)
    if before == 0:
        number = scratch.by_label.entries[slot, _CLASS] = scratch.counts[_CLASSES]
        scratch.labels[number], scratch.tags[number], scratch.counts[_CLASSES] = label, tag, number + 1
    number = scratch.by_label.entries[slot, _CLASS]
    scratch.odds[number] = (before + odds) / (1 + before + odds)
    if scratch.tags[number] != tag:
        scratch.tags[number] = label >> 1  # some choice from this class parts the terminals
    alike = 0.0 if all_terminal else _add(scratch.by_tag, label ^ tag, now, odds)[1]
    return odds * max(before - alike, 0.0) / (1 + before + odds)


@inner_kernel
def smallest_cuts(design: Design, scratch: Scratch, terminals: int) -> float:
    """The chance of the cuts of one and two links; infinite if the terminals are apart."""
    order, above, seen, below, counts = scratch.order, scratch.above, scratch.seen, scratch.below, scratch.counts
    now, all_terminal = counts[_NOW] + 1, terminals == len(order)
    counts[_NOW], counts[_CLASSES], order[0], seen[design.root], above[design.root] = now, 0, design.root, now, -1
    total, size, position = 0.0, 1, 0
    while position < size:
        node, label, position = order[position], 0, position + 1
        for link in design.at[design.starts[node] : design.starts[node] + design.degree[node]]:
            other = design.ends[link, 0] + design.ends[link, 1] - node
            if seen[other] != now:
                order[size], seen[other], above[other], size = other, now, link, size + 1
            elif link != above[node]:
                label ^= design.labels[link]
                if node < other:
                    total += _enter(scratch, design.down[link], design.labels[link], 0, all_terminal)
        below[node, 0], below[node, 1] = label, design.tags[node]
        terminals -= int(design.tags[node] != 0)
    if terminals > 0:
        return np.inf
    for position in range(size - 1, 0, -1):
        node = order[position]
        parent = design.ends[above[node], 0] + design.ends[above[node], 1] - node
        total += _enter(scratch, design.down[above[node]], below[node, 0], below[node, 1], all_terminal)
        below[parent, 0], below[parent, 1] = below[parent, 0] ^ below[node, 0], below[parent, 1] ^ below[node, 1]
    return total


@inner_kernel
def stars(design: Design, least_links: int) -> float:
    """The chance that a terminal with at least so many links loses them all."""
    total = 0.0
    for node in range(len(design.degree)):
        if design.degree[node] >= least_links and design.tags[node]:
            chance = 1.0
            for link in design.at[design.starts[node] : design.starts[node] + design.degree[node]]:
                chance *= design.down[link]
            total += chance
    return total


@inner_kernel
def larger_cuts(design: Design, scratch: Scratch, size: int) -> float:
    """After `smallest_cuts`: the chance of the cuts of three to `size` links, at most five, and of all larger stars."""
    count, now, labels, odds = scratch.counts[_CLASSES], scratch.counts[_NOW], scratch.labels, scratch.odds
    while size > 2 and count > _MOST_CLASSES[size]:
        size -= 1
    total, singles, pairs = stars(design, size + 1), scratch.by_label, scratch.by_pair
    for i in range(count if size >= 3 else 0):
        for j in range(i):
            slot = _slot(singles, labels[i] ^ labels[j], now)
            k = singles.entries[slot, _CLASS]
            if singles.entries[slot, _STAMP] == now and k < j and scratch.tags[i] ^ scratch.tags[j] != scratch.tags[k]:
                total += odds[i] * odds[j] * odds[k]
            if size >= 4:  # four links are two pairs in three ways
                total += odds[i] * odds[j] * _add(pairs, labels[i] ^ labels[j], now, odds[i] * odds[j])[1] / 3
    for i in range(count if size >= 5 else 0):
        for j in range(i):
            for k in range(j):
                slot = _slot(pairs, labels[i] ^ labels[j] ^ labels[k], now)
                if pairs.entries[slot, _STAMP] == now:  # five are a triple and a pair in ten ways
                    total += odds[i] * odds[j] * odds[k] * pairs.sums[slot] / 10
    return total


@kernel
def guessed_loss(design: Design, scratch: Scratch, terminals: int, size: int) -> float:
    smallest = smallest_cuts(design, scratch, terminals)
    return smallest + larger_cuts(design, scratch, size) if smallest < np.inf else smallest
