"""The likeliest islands of a network. An *island* is a connected set of nodes whose links to the rest are all down.

Its chance is that of its *shore*, the links that leave it, being down, times the chance that it *holds* together.
Neither depends on the rest of the network, and a node is on one island at a time. So their sums hold at any size.

Islands grow from single nodes, one neighbour at a time, and the one that would lose most grows next.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats, FloatTable, Ints, IntTable
from ..runtime.hashing import scrambled
from ..runtime.jit import POLL_WORK, helper_kernel, inner_kernel, kernel, must_stop
from .arcs import NONE, Arcs

_EXACT_NODES = 7  # up to here, the chance that an island with cycles holds is worth its 3^nodes steps
_LEAST_DOWN = 1e-9  # in those steps; a worse link keeps the chance a lower bound, and the products in range
_LEAST_LOG = -200.0  # of a link's chance to fail, for ranking only
_NEGLIGIBLE = 1e-9  # of what the islands so far lose
_WAITING_PER_ISLAND = 10  # room for those that have been seen but not taken
_PARENT, _NODE, _CODE, _SIZE = range(4)  # what is known of a waiting island
_SCORE, _HOLDS, _LOG_SHORE, _STAKE = range(4)


class Terrain(NamedTuple):
    """For each link: `down` ranks the islands, and it is up with at least `least_up`. No island has `barred` on it."""

    arcs: Arcs
    down: Floats
    least_up: Floats
    stakes: Floats
    barred: int


class Islands(NamedTuple):
    """Island i is island parent[i], or none, and node[i]. Its shore is the `links` from starts[i] to starts[i + 1].

    It holds with at least the chance holds[i].
    """

    parent: Ints
    node: Ints
    holds: Floats
    starts: Ints
    links: Ints


class _Waiting(NamedTuple):
    """A binary heap with the highest score first, and a hash table of all codes seen. `size` has one entry."""

    numbers: IntTable
    values: FloatTable
    seen: Ints
    size: Ints


@inner_kernel
def _node_code(node: int) -> int:
    """An island's code is the sum of its nodes'."""
    return scrambled(node + 1) & 0xFFFFFFFFFFF


@inner_kernel
def _move(waiting: _Waiting, source: int, target: int) -> None:
    for column in range(4):
        waiting.numbers[target, column] = waiting.numbers[source, column]
        waiting.values[target, column] = waiting.values[source, column]


@inner_kernel
def _push(waiting: _Waiting, numbers: tuple[int, int, int, int], values: tuple[float, float, float, float]) -> None:
    """Unless it has been seen. Two islands with one code only lose the second."""
    slot = numbers[_CODE] % len(waiting.seen)
    while waiting.seen[slot] and waiting.seen[slot] != numbers[_CODE]:
        slot = (slot + 1) % len(waiting.seen)
    if waiting.seen[slot] or waiting.size[0] == len(waiting.values):
        return
    waiting.seen[slot], place = numbers[_CODE], waiting.size[0]
    while place and waiting.values[(place - 1) // 2, _SCORE] < values[_SCORE]:
        _move(waiting, (place - 1) // 2, place)
        place = (place - 1) // 2
    for column in range(4):
        waiting.numbers[place, column], waiting.values[place, column] = numbers[column], values[column]
    waiting.size[0] += 1


@inner_kernel
def _drop_first(waiting: _Waiting) -> None:
    place, last = 0, waiting.size[0] - 1
    while 2 * place + 1 < last:
        child = 2 * place + 1
        child += int(child + 1 < last and waiting.values[child + 1, _SCORE] > waiting.values[child, _SCORE])
        if waiting.values[child, _SCORE] <= waiting.values[last, _SCORE]:
            break
        _move(waiting, child, place)
        place = child
    _move(waiting, last, place)
    waiting.size[0] = last


@inner_kernel
def _with_node(terrain: Terrain, logs: Floats, place: Ints, node: int) -> tuple[float, float, int]:
    """What a node adds to the log of the shore's chance; its chance to be joined; and by how many links."""
    arcs, change, joined, joints = terrain.arcs, 0.0, 0.0, 0
    for arc in range(arcs.starts[node], arcs.starts[node + 1]):
        link = arcs.links[arc]
        if place[arcs.heads[arc]] == NONE:
            change += logs[link]
        else:
            change, joined = change - logs[link], joined + (1 - joined) * terrain.least_up[link]
            joints += 1
    return change, joined, joints


@inner_kernel
def _holds_exactly(terrain: Terrain, members: Ints, place: Ints, table: FloatTable) -> float:
    """A set holds unless the piece with its first node is a smaller one, whose links to the others are all down."""
    arcs, all_down, holds = terrain.arcs, table[0], table[1]
    all_down[0] = 1.0
    for last in range(len(members)):
        for others in range(1 << last):
            chance = all_down[others]
            for arc in range(arcs.starts[members[last]], arcs.starts[members[last] + 1]):
                if 0 <= place[arcs.heads[arc]] < last and others >> place[arcs.heads[arc]] & 1:
                    chance *= max(1 - terrain.least_up[arcs.links[arc]], _LEAST_DOWN)
            all_down[others | 1 << last] = chance
    for whole in range(1, 1 << len(members), 2):
        holds[whole], rest = 1.0, whole - 1
        while rest:
            holds[whole] -= holds[whole - rest] * all_down[whole] / (all_down[whole - rest] * all_down[rest])
            rest = (rest - 1) & (whole - 1)
    return holds[(1 << len(members)) - 1] - 1e-12 if all_down[(1 << len(members)) - 1] > 1e-250 else 0.0


@helper_kernel
def _empty(most: int, most_links: int) -> Islands:
    numbers, starts = np.zeros((2, most), np.int64), np.zeros(most + 1, np.int64)
    return Islands(numbers[0], numbers[1], np.zeros(most), starts, np.empty(most_links, np.int64))


@kernel
def likely_islands(terrain: Terrain, most: int, most_links: int, most_nodes: int) -> Islands:
    """No more than `most`, with `most_links` on all shores together, and `most_nodes` on each."""
    arcs, nodes, found = terrain.arcs, len(terrain.stakes), _empty(most, most_links)
    room, logs = nodes + _WAITING_PER_ISLAND * most, np.zeros(len(terrain.down))
    numbers, seen = np.empty((room, 4), np.int64), np.zeros(2 * (room + most) + 1, np.int64)
    waiting = _Waiting(numbers, np.empty((room, 4)), seen, np.zeros(1, np.int64))
    place, members, table = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), np.zeros((2, 1 << _EXACT_NODES))
    typical = 0.0  # an island with nothing at stake may still grow into one that has
    for link in range(len(logs)):
        logs[link] = max(np.log(terrain.down[link] + 1e-300), _LEAST_LOG)
    for node in range(nodes):
        place[node], typical = NONE, typical + terrain.stakes[node] / nodes / 4
    for node in range(nodes):
        if node != terrain.barred and arcs.starts[node] < arcs.starts[node + 1]:
            log_shore, stake = _with_node(terrain, logs, place, node)[0], terrain.stakes[node]
            _push(
                waiting,
                (NONE, node, _node_code(node), 1),
                (max(stake, typical) * np.exp(log_shore), 1.0, log_shore, stake),
            )
    count, lost, work = 0, 0.0, 0
    while waiting.size[0] and count < most and waiting.values[0, _SCORE] >= _NEGLIGIBLE * lost:
        parent, node, code, size = numbers[0, _PARENT], numbers[0, _NODE], numbers[0, _CODE], numbers[0, _SIZE]
        holds, log_shore, stake = waiting.values[0, _HOLDS], waiting.values[0, _LOG_SHORE], waiting.values[0, _STAKE]
        lost += waiting.values[0, _SCORE] * (size > 1)
        _drop_first(waiting)
        found.parent[count], found.node[count], island, degrees = parent, node, count, 0
        for position in range(size):
            members[position], place[found.node[island]] = found.node[island], position
            degrees, island = (
                degrees + arcs.starts[members[position] + 1] - arcs.starts[members[position]],
                found.parent[island],
            )
        end, work = found.starts[count], work + 4 * degrees
        if end + degrees > most_links or (work > POLL_WORK and must_stop()):
            break
        work, joints = work % POLL_WORK, _with_node(terrain, logs, place, node)[2]
        if size <= _EXACT_NODES and joints > 1:
            holds = max(holds, _holds_exactly(terrain, members[:size], place, table))
        for member in members[:size]:
            for arc in range(arcs.starts[member], arcs.starts[member + 1]):
                other = arcs.heads[arc]
                if place[other] == NONE:
                    found.links[end], end = arcs.links[arc], end + 1
                if place[other] == NONE and other != terrain.barred and size < most_nodes:
                    change, joined, _ = _with_node(terrain, logs, place, other)
                    more = stake + terrain.stakes[other]
                    score = max(more, typical) * holds * joined * np.exp(log_shore + change)
                    if score > _NEGLIGIBLE * lost:
                        grown = count, other, code + _node_code(other), size + 1
                        _push(waiting, grown, (score, holds * joined, log_shore + change, more))
        for member in members[:size]:
            place[member] = NONE
        found.holds[count], found.starts[count + 1], count = holds, end, count + 1
    return Islands(
        found.parent[:count],
        found.node[:count],
        found.holds[:count],
        found.starts[: count + 1],
        found.links[: found.starts[count]].copy(),
    )


@kernel
def sums_over(islands: Islands, by_node: Floats) -> Floats:
    """Of each island's nodes."""
    sums = np.zeros(len(islands.node))
    for island in range(len(sums)):
        parent = islands.parent[island]
        sums[island] = by_node[islands.node[island]] + (0.0 if parent == NONE else sums[parent])
    return sums
