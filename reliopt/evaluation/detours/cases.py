"""The ways in which each node can be cut off from all earlier ones.

A node has a best path to the earlier ones. Either that works, or one of its parts is the first that is down, and then a
detour is needed, and so on. That splits all outcomes into disjoint *cases*. Each ends in a working path, in a cut, or
undecided because it is too unlikely. Among reliable links that stays near the node, however wide the network is.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints, IntTable
from ...runtime.heap import drop_first, push
from ...runtime.jit import POLL_WORK, inner_kernel, kernel, must_stop
from ...structure.arcs import NONE, Arcs

_OPEN, _UP, _DOWN, _WRITTEN = range(4)  # a part in the case at hand; the last while a path is being written
_SEEN, _LINK, _BEFORE, _SIDE = range(4)  # by node: the last search that saw it, and how; and the nodes of that search
_FIRST, _AT, _END = range(3)  # of a path, among those of the cases at hand
_ROOM = 4  # for those paths, per part


class Ground(NamedTuple):
    """The nodes are numbered in their order. `partners` has the pairs that count, as arcs.

    The *parts* are the links and then the risks, with `lengths` that rank the paths. Link i needs the `risks` from
    starts[i] to starts[i + 1] to be up too.
    """

    arcs: Arcs
    starts: Ints
    risks: Ints
    up: Floats
    down: Floats
    lengths: Floats
    partners: Arcs


class Cases(NamedTuple):
    """By first node: the chance of the cuts that part any pair, and of what is undecided.

    By pair: that of the cuts between its ends; and that, besides, the end inside reaches the cut's first node.
    """

    cut: Floats
    undecided: Floats
    parted: Floats
    surely_parted: Floats


class _Scratch(NamedTuple):
    """The path to a node `holds` with this chance. The heap of a search is `keys` and `waiting`.

    `counts` has the number of the search, and the work so far.
    """

    states: Ints
    nodes: IntTable
    distances: Floats
    holds: Floats
    keys: Floats
    waiting: Ints
    counts: Ints


@inner_kernel
def _crossing(ground: Ground, states: Ints, link: int) -> tuple[float, float]:
    """The length of a link, infinite if it is down, and its chance to work. Only open parts count."""
    length, holds = 0.0, 1.0
    for place in range(ground.starts[link] - 1, ground.starts[link + 1]):
        part = link if place < ground.starts[link] else ground.risks[place]
        if states[part] == _DOWN:
            return np.inf, 0.0
        if states[part] == _OPEN:
            length, holds = length + ground.lengths[part], holds * ground.up[part]
    return length, holds


@inner_kernel
def _search(ground: Ground, scratch: _Scratch, first: int) -> tuple[int, int]:
    """The nearest earlier node, or NONE; and how many nodes were seen."""
    arcs, nodes, distances, keys, waiting = ground.arcs, scratch.nodes, scratch.distances, scratch.keys, scratch.waiting
    scratch.counts[0] += 1
    stamp, nearest, least, size, seen = scratch.counts[0], NONE, np.inf, 1, 1
    nodes[first, _SEEN], nodes[0, _SIDE], distances[first], keys[0], waiting[0] = stamp, first, 0.0, 0.0, first
    scratch.holds[first] = 1.0
    while size and keys[0] < least:
        distance, node, size = keys[0], waiting[0], size - 1
        drop_first(keys, waiting, size)
        if distance > distances[node]:
            continue
        scratch.counts[1] += 1 + arcs.starts[node + 1] - arcs.starts[node]
        for arc in range(arcs.starts[node], arcs.starts[node + 1]):
            link, head = arcs.links[arc], arcs.heads[arc]
            length, holds = _crossing(ground, scratch.states, link)
            further = distance + length
            if further >= least:
                continue
            if nodes[head, _SEEN] != stamp:
                nodes[head, _SEEN], nodes[seen, _SIDE], seen = stamp, head, seen + 1
            elif further >= distances[head]:
                continue
            distances[head], nodes[head, _LINK], nodes[head, _BEFORE] = further, link, node
            scratch.holds[head] = scratch.holds[node] * holds
            if head < first:
                nearest, least = head, further
            else:
                push(keys, waiting, size, further, head)
                size += 1
    return nearest, seen


@inner_kernel
def _book_cut(ground: Ground, scratch: _Scratch, seen: int, chance: float, cases: Cases) -> bool:
    """Around the nodes of the last search. Returns whether it parts any pair."""
    partners, nodes, parts_any = ground.partners, scratch.nodes, False
    for place in range(seen):
        node = nodes[place, _SIDE]
        scratch.counts[1] += (partners.starts[node + 1] - partners.starts[node]) // 4
        for arc in range(partners.starts[node], partners.starts[node + 1]):
            if nodes[partners.heads[arc], _SEEN] != scratch.counts[0]:
                cases.parted[partners.links[arc]] += chance
                cases.surely_parted[partners.links[arc]] += chance * scratch.holds[node]
                parts_any = True
    return parts_any


@inner_kernel
def _write_path(ground: Ground, scratch: _Scratch, first: int, last: int, parts: Ints, start: int) -> int:
    """The open parts of the last search's path, from its far end, each once. Returns where they end."""
    end = start
    while last != first:
        link, last = scratch.nodes[last, _LINK], scratch.nodes[last, _BEFORE]
        for place in range(ground.starts[link] - 1, ground.starts[link + 1]):
            part = link if place < ground.starts[link] else ground.risks[place]
            if scratch.states[part] == _OPEN:
                parts[end], scratch.states[part], end = part, _WRITTEN, end + 1
    for place in range(start, end):
        scratch.states[parts[place]] = _OPEN
    return end


@kernel
def follow_detours(ground: Ground, firsts: int, least_chance: float, most_work: int, cases: Cases) -> int:
    """For the nodes from 1 up to `firsts`. Returns the work, or NONE if that would be too much, or the time is up."""
    count, room = len(ground.arcs.starts) - 1, _ROOM * len(ground.up)
    states, counts, heap = np.zeros(len(ground.up), np.int64), np.zeros(2, np.int64), len(ground.arcs.heads) + 1
    nodes = np.zeros((count, _SIDE + 1), np.int64)
    scratch = _Scratch(
        states, nodes, np.zeros(count), np.zeros(count), np.zeros(heap), np.zeros(heap, np.int64), counts
    )
    parts, paths = np.zeros(room + len(states), np.int64), np.zeros((len(states) + 1, _END + 1), np.int64)
    rests, next_poll = np.zeros(len(paths)), POLL_WORK  # the chance that each path works up to the part at hand
    for first in range(1, firsts):
        chance, depth = 1.0, 0
        while True:
            end = paths[depth - 1, _END] if depth else 0
            if chance < least_chance or end > room:
                cases.undecided[first] += chance
            else:
                last, seen = _search(ground, scratch, first)
                if last != NONE:
                    paths[depth, _FIRST], paths[depth, _AT], rests[depth] = end, end - 1, chance
                    paths[depth, _END], depth = _write_path(ground, scratch, first, last, parts, end), depth + 1
                elif _book_cut(ground, scratch, seen, chance, cases):
                    cases.cut[first] += chance
            while depth and paths[depth - 1, _AT] + 1 == paths[depth - 1, _END]:
                depth -= 1
                for place in range(paths[depth, _FIRST], paths[depth, _END]):
                    states[parts[place]] = _OPEN
            if not depth:
                break
            at = paths[depth - 1, _AT] = paths[depth - 1, _AT] + 1
            if at > paths[depth - 1, _FIRST]:
                states[parts[at - 1]], rests[depth - 1] = _UP, rests[depth - 1] * ground.up[parts[at - 1]]
            states[parts[at]], chance = _DOWN, rests[depth - 1] * ground.down[parts[at]]
            if counts[1] > most_work:
                return NONE
            if counts[1] > next_poll:
                next_poll += POLL_WORK
                if must_stop():
                    return NONE
    return counts[1]
