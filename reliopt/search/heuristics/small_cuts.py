"""A quick guess at a design's loss: the summed chances of its cuts of a few links. It proves nothing.

Each link outside a spanning tree gets a random label, and each tree link the XOR of those whose cycles pass through it.
A set of links is then a cut exactly when its labels XOR to 0. So a bridge has the label 0, two links form a cut if they
share a label, and larger cuts are found by looking up XORs. Tags, made likewise, say whether a cut parts the terminals.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints, IntTable
from ...runtime.jit import inner_kernel

_MOST_CLASSES = (0, 0, 0, 400, 64, 32)  # by the size of the cuts; with more, finding them takes too long
_PAIR_SLOTS = 8192  # four times the pairs of that many classes
_NEVER_CERTAIN = 1e-6  # keeps the odds of a hopeless link finite
_KEY, _STAMP, _CLASS = range(3)
_LABEL, _TAG, _NEXT = range(3)
_CLASSES, _NOW = range(2)


class Design(NamedTuple):
    """The links built at node v are at[starts[v] :][: degree[v]]. `tags` are 0 but at terminals, and XOR to 0.

    `shares` is empty unless demand counts. Bit i of `struck` and `dead` marks what scenario i takes down.
    """

    ends: IntTable
    down: Floats
    labels: Ints
    tags: Ints
    root: int
    starts: Ints
    at: Ints
    degree: Ints
    terminals: int
    shares: Floats
    weights: Floats
    struck: Ints
    dead: Ints


class _Table(NamedTuple):
    """A hash table with a sum for each key. An entry counts only if it has the current stamp."""

    entries: IntTable
    sums: Floats


class Scratch(NamedTuple):
    """The search's `path`; by node, the link `above`, when it was `seen`, and what lies `below`; the rest by class."""

    path: Ints
    above: Ints
    seen: Ints
    below: IntTable
    demand_below: Floats
    by_label: _Table
    by_tag: _Table
    by_pair: _Table
    labels: Ints
    tags: Ints
    odds: Floats
    counts: Ints


def new_scratch(nodes: int, links: int) -> Scratch:
    def table(slots: int) -> _Table:
        return _Table(np.zeros((slots, 3), np.int64), np.zeros(slots))

    slots, by_node = 1 << (4 * links).bit_length(), np.zeros((3, nodes), np.int64)
    tables = table(slots), table(slots), table(_PAIR_SLOTS)
    by_class = np.zeros(links, np.int64), np.zeros(links, np.int64), np.zeros(links)
    return Scratch(
        by_node[0],
        by_node[1],
        by_node[2],
        np.zeros((nodes, 3), np.int64),
        np.zeros(nodes),
        *tables,
        *by_class,
        np.zeros(2, np.int64),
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
def _enter_served(scratch: Scratch, down: float, label: int, demand: float) -> float:
    """Likewise for the demand lost. A class is met from the bottom up, so each link has more below it than the last."""
    if label == 0:
        return down * demand
    chance = _add(scratch.by_label, label, scratch.counts[_NOW], down)[1]
    return down * max(chance * demand - _add(scratch.by_tag, label, scratch.counts[_NOW], down * demand)[1], 0.0)


@inner_kernel
def _smallest_cuts(design: Design, scratch: Scratch, scenario: int) -> float:
    """What the cuts of one and two links lose in a scenario; infinite if the terminals are apart.

    It goes depth first.
    """
    path, above, seen, below, demands = scratch.path, scratch.above, scratch.seen, scratch.below, scratch.demand_below
    now, is_served, all_terminal = scratch.counts[_NOW] + 1, len(design.shares) > 0, design.terminals == len(path)
    scratch.counts[_NOW], scratch.counts[_CLASSES] = now, 0
    total, depth, missing, node, link = 0.0, 0, design.terminals, design.root, -1
    while True:
        if seen[node] != now:
            path[depth], seen[node], above[node], depth = node, now, link, depth + 1
            below[node, _LABEL], below[node, _TAG], below[node, _NEXT] = 0, design.tags[node], 0
            demands[node], missing = design.shares[node] if is_served else 0.0, missing - int(design.tags[node] != 0)
        node = path[depth - 1]
        if below[node, _NEXT] < design.degree[node]:
            link, below[node, _NEXT] = design.at[design.starts[node] + below[node, _NEXT]], below[node, _NEXT] + 1
            other = design.ends[link, 0] + design.ends[link, 1] - node
            if link == above[node] or design.struck[link] >> scenario & 1:
                continue
            if seen[other] != now:
                node = other
                continue
            below[node, _LABEL] ^= design.labels[link]
            label, tag, demand = design.labels[link], 0, 0.0
            if below[other, _NEXT] > design.degree[other]:  # the link was counted at its lower end
                continue
        else:
            depth, below[node, _NEXT], link = depth - 1, design.degree[node] + 1, above[node]
            if not depth:
                break
            label, tag, demand, parent = below[node, _LABEL], below[node, _TAG], demands[node], path[depth - 1]
            below[parent, _LABEL], below[parent, _TAG] = below[parent, _LABEL] ^ label, below[parent, _TAG] ^ tag
            demands[parent] += demand
        down = design.down[link]
        total += (
            _enter_served(scratch, down, label, demand)
            if is_served
            else _enter(scratch, down, label, tag, all_terminal)
        )
    for node in range(len(design.shares)):
        if seen[node] != now and not design.dead[node] >> scenario & 1:
            total += design.shares[node]
    return total if is_served or not missing else np.inf


@inner_kernel
def guessed_loss(design: Design, scratch: Scratch, size: int, most: float) -> float:
    """With cuts of up to `size` links in the calm scenario, and two in the others.

    It may stop once it is above `most`.
    """
    total = design.weights[0] * _smallest_cuts(design, scratch, 0)
    if total > most or total == np.inf or (size >= 3 and total + _stars(design, 3) / 2 > most):
        return np.inf
    total += design.weights[0] * _larger_cuts(design, scratch, size)
    for scenario in range(1, len(design.weights)):
        if total <= most:
            total += design.weights[scenario] * min(_smallest_cuts(design, scratch, scenario), 1.0)
    return total


@inner_kernel
def _stars(design: Design, least_links: int) -> float:
    """The chance that a terminal with at least so many links loses them all."""
    total = 0.0
    for node in range(len(design.degree)):
        if design.degree[node] >= least_links and (design.tags[node] or len(design.shares)):
            chance = design.shares[node] if len(design.shares) else 1.0
            for link in design.at[design.starts[node] : design.starts[node] + design.degree[node]]:
                chance *= design.down[link]
            total += chance
    return total


@inner_kernel
def _larger_cuts(design: Design, scratch: Scratch, size: int) -> float:
    """After `_smallest_cuts`: the chance of the cuts of three to `size` links, at most five, and of all larger
    stars.
    """
    count, now, labels, odds = scratch.counts[_CLASSES], scratch.counts[_NOW], scratch.labels, scratch.odds
    while size > 2 and count > _MOST_CLASSES[size]:
        size -= 1
    total, singles, pairs = _stars(design, size + 1), scratch.by_label, scratch.by_pair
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
