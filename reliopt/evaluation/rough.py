"""Rough gradients for any network and any link, built or not. A search needs two digits of them; they prove nothing.

A link's gradient is what it saves, on average over the other links. In one sample, a depth-first search finds all links
that save anything: each bridge saves what lies behind it, and each link that is down saves the island that it would
join.

A link that is not built saves something only when others fail, which few samples would see. So the last of those
failures is computed as well: the link saves a share of what each bridge on the way between its ends could lose.

Where R is all or nothing, what is lost is counted as the number of pieces with a terminal, less one. That is near
−log R however small R is, while a sample would hardly ever be connected.

For traffic, each pair puts opposite *charges* on its two ends: the root of its share, with a random sign. Minus the
product of two sides' charges is then, on average, the traffic between them.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Bools, Floats, FloatTable, Ints, IntTable
from ..runtime.hashing import scrambled, uniform
from ..runtime.jit import inner_kernel, kernel
from ..structure.arcs import NONE, Arcs

_ORDER, _LOW, _PIECE, _ABOVE, _NEXT, _TOP, _PARENT, _SPARES, _PATH = range(9)  # by node; the last by depth
_ROOM = 32  # in a hash set, per link; two pairs in one slot only cost a sample


class Draws(NamedTuple):
    """Links, and then events, are down with the chance `down`, but drawn with `drawn`, so that failures do turn up.

    Event i strikes the links from starts[i] to starts[i + 1] of `struck`.
    """

    down: Floats
    drawn: Floats
    starts: Ints
    struck: Ints


class Scene(NamedTuple):
    """`arcs` has the links that are built. `stakes` has one row, or if they are `charges`, one for each draw."""

    arcs: Arcs
    ends: IntTable
    stakes: FloatTable
    root: int
    all_or_nothing: bool
    charges: bool


class _Sample(NamedTuple):
    """`below` has what is at stake at and under each node.

    `stamps` is a hash set of pairs of pieces. Its first entry is the stamp that counts now.
    """

    is_up: Bools
    is_struck: Bools
    table: IntTable
    below: Floats
    stamps: Ints


@inner_kernel
def _draw(draws: Draws, seed: int, is_up: Bools, is_struck: Bools) -> float:
    """Returns the sample's weight."""
    weight, links = 1.0, len(is_up)
    for part in range(len(draws.down)):
        down, drawn = draws.down[part], draws.drawn[part]
        fails = drawn == 1 or uniform(seed, part) < drawn
        if drawn != down:
            weight *= down / drawn if fails else (1 - down) / (1 - drawn)
        if part < links:
            is_up[part], is_struck[part] = not fails, False
        elif fails:
            for link in draws.struck[draws.starts[part - links] : draws.starts[part - links + 1]]:
                is_up[link], is_struck[link] = False, True
    return weight


@inner_kernel
def _search(scene: Scene, stakes: Floats, is_up: Bools, table: IntTable, below: Floats) -> None:
    """Depth first, from the root and then from each node not reached. A piece is named by its first node."""
    arcs, count = scene.arcs, 0
    for node in range(len(below)):
        table[node, _ORDER] = 0
    for start in range(-1, len(below)):
        node = first = scene.root if start < 0 else start
        depth, link = 0, NONE
        while depth or not table[node, _ORDER]:
            if not table[node, _ORDER]:
                count, table[depth, _PATH], depth, below[node] = count + 1, node, depth + 1, stakes[node]
                table[node, _ORDER] = table[node, _LOW] = count
                table[node, _PIECE], table[node, _ABOVE], table[node, _NEXT] = first, link, arcs.starts[node]
            arc, end, low = table[node, _NEXT], arcs.starts[node + 1], table[node, _LOW]
            while arc < end and (not is_up[arcs.links[arc]] or table[arcs.heads[arc], _ORDER]):
                if is_up[arcs.links[arc]] and arcs.links[arc] != table[node, _ABOVE]:
                    low = min(low, table[arcs.heads[arc], _ORDER])
                arc += 1
            table[node, _NEXT], table[node, _LOW] = arc + 1, low
            if arc < end:
                node, link = arcs.heads[arc], arcs.links[arc]
                continue
            depth -= 1
            if depth:
                child, node = node, table[depth - 1, _PATH]
                table[node, _LOW], below[node] = min(table[node, _LOW], low), below[node] + below[child]


@inner_kernel
def _saved(scene: Scene, near: float, far: float, is_fed: bool) -> float:
    """By a link between two sides with these stakes. The near side may be fed from the root."""
    if scene.charges:
        return -near * far
    return 1.0 * (min(near, far) > 0.5) if scene.all_or_nothing else far * is_fed


@inner_kernel
def _mark_tops(scene: Scene, table: IntTable) -> None:
    """Give each node its parent, and the nearest node above it, or itself, that is first or hangs on a bridge."""
    for node in range(len(table)):
        table[table[node, _ORDER] - 1, _PATH], table[node, _SPARES] = node, 0
    for place in range(len(table)):
        node, link = table[place, _PATH], table[table[place, _PATH], _ABOVE]
        parent = table[node, _PARENT] = node if link == NONE else scene.ends[link, 0] + scene.ends[link, 1] - node
        table[node, _TOP] = node if table[node, _LOW] == table[node, _ORDER] else table[parent, _TOP]


@inner_kernel
def _next_bridge(table: IntTable, one: int, other: int) -> tuple[int, int, int]:
    """Between two tops of one piece: the node under the next bridge, and the two tops after crossing it."""
    lower, upper = (one, other) if table[one, _ORDER] > table[other, _ORDER] else (other, one)
    return lower, table[table[lower, _PARENT], _TOP], upper


@inner_kernel
def _saved_by_bridge(scene: Scene, table: IntTable, below: Floats, node: int) -> float:
    piece = table[node, _PIECE]
    return _saved(scene, below[piece] - below[node], below[node], piece == scene.root)


@inner_kernel
def _add_bypasses(scene: Scene, down: Floats, sample: _Sample, weight: float, gradients: Floats) -> None:
    """What each link that is not built would save if one more link failed.

    That state is reached from this one and from one more for each of the bridge's *spares*: the links that are down,
    and would make it no bridge. So it counts for that share.
    """
    table = sample.table
    _mark_tops(scene, table)
    for is_built in (True, False):
        for link in range(len(gradients)):
            one, other = table[scene.ends[link, 0], _TOP], table[scene.ends[link, 1], _TOP]
            if sample.is_up[link] or sample.is_struck[link] or (down[link] < 1) != is_built:
                continue
            while one != other and table[one, _PIECE] == table[other, _PIECE]:
                node, one, other = _next_bridge(table, one, other)
                if is_built:
                    table[node, _SPARES] += 1
                else:
                    odds = down[table[node, _ABOVE]] / (1 - down[table[node, _ABOVE]])
                    gradients[link] += (
                        weight * odds * _saved_by_bridge(scene, table, sample.below, node) / (1 + table[node, _SPARES])
                    )


@inner_kernel
def _add_rejoinings(scene: Scene, down: Floats, sample: _Sample, weight: float, gradients: Floats) -> None:
    """What each link between two pieces saves; but not twice, where `_add_bypasses` has reached the same state."""
    table, below, stamps = sample.table, sample.below, sample.stamps
    stamps[0] += 1
    for is_built in (True, False):
        for link in range(len(gradients)):
            one, other = table[scene.ends[link, 0], _PIECE], table[scene.ends[link, 1], _PIECE]
            if one == other or sample.is_struck[link] or (down[link] < 1) != is_built:
                continue
            pair = 1 + scrambled(min(one, other) * len(below) + max(one, other)) % (len(stamps) - 1)
            if is_built:
                stamps[pair] = stamps[0]
            elif stamps[pair] == stamps[0]:
                continue
            one, other = (other, one) if other == scene.root else (one, other)
            gradients[link] += weight * _saved(scene, below[one], below[other], one == scene.root)


@inner_kernel
def _lost_with(scene: Scene, stake: float, has_root: bool) -> float:
    """One piece's part. Traffic between two pieces is met at both."""
    if scene.charges:
        return stake * stake / 2
    return 0.0 if has_root or stake <= 0 else 1.0 if scene.all_or_nothing else stake


@kernel
def sampled_gradients(scene: Scene, draws: Draws, seed: int, samples: int) -> tuple[float, Floats]:
    """What is lost, and what each link saves. Both are means of the samples."""
    nodes, links = scene.stakes.shape[1], len(scene.ends)
    is_up, is_struck = np.zeros(links, np.bool_), np.zeros(links, np.bool_)
    table, below, gradients, lost = np.zeros((nodes, _PATH + 1), np.int64), np.zeros(nodes), np.zeros(links), 0.0
    sample, has_unbuilt = _Sample(is_up, is_struck, table, below, np.zeros(_ROOM * links + 2, np.int64)), False
    for link in range(links):
        has_unbuilt = has_unbuilt or draws.down[link] == 1
    for number in range(samples):
        weight, is_split = _draw(draws, seed + number, is_up, is_struck) / samples, False
        _search(scene, scene.stakes[(seed + number) % len(scene.stakes)], is_up, table, below)
        for node in range(nodes):
            if table[node, _PIECE] == node:
                is_split = is_split or node != scene.root
                lost += weight * _lost_with(scene, below[node], node == scene.root)
            elif table[node, _LOW] == table[node, _ORDER]:
                gradients[table[node, _ABOVE]] += weight * _saved_by_bridge(scene, table, below, node)
        if is_split:
            _add_rejoinings(scene, draws.down, sample, weight, gradients)
        if has_unbuilt:
            _add_bypasses(scene, draws.down, sample, weight, gradients)
    return lost, gradients
