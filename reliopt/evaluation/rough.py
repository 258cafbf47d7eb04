"""Rough slopes for any network and any link, built or not. A search needs two digits of them; they prove nothing.

A link's slope is what it saves, on average over the other links. In one sample, a depth-first search finds all links
that save anything: each bridge saves what lies behind it, and each link that is down saves the island that it would
join. Small islands are the bulk of that and the noisiest to sample, so where a list of them is at hand, their part is
computed and the samples count only the rest.

Where R is all or nothing, what is lost is counted as the number of pieces with a terminal, less one. That is near
−log R however small R is, while a sample would hardly ever be connected.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Bools, Floats, Ints, IntTable
from ..runtime.hashing import uniform
from ..runtime.jit import helper_kernel, inner_kernel, kernel
from ..structure.arcs import Arcs
from ..structure.islands import NONE, Islands, node_code

_ORDER, _LOW, _PIECE, _CODE, _ABOVE, _NEXT, _PATH = range(7)  # by node; the last by depth


class Draws(NamedTuple):
    """Links, and then events, are down with the chance `down`, but drawn with `drawn`, so that failures do turn up.

    Event i strikes the links from starts[i] to starts[i + 1] of `struck`.
    """

    down: Floats
    drawn: Floats
    starts: Ints
    struck: Ints


class Scene(NamedTuple):
    """`arcs` has the links that are built. `known` has the sorted codes of the islands that are not to be counted."""

    arcs: Arcs
    ends: IntTable
    stakes: Floats
    root: int
    all_or_nothing: bool
    known: Ints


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
def _search(scene: Scene, is_up: Bools, table: IntTable, below: Floats) -> None:
    """Depth first, from the root and then from each node not reached. A piece is named by its first node."""
    arcs, count = scene.arcs, 0
    for node in range(len(below)):
        table[node, _ORDER] = 0
    for start in range(-1, len(below)):
        node = first = scene.root if start < 0 else start
        depth, link = 0, NONE
        while depth or not table[node, _ORDER]:
            if not table[node, _ORDER]:
                count, table[depth, _PATH], depth, below[node] = count + 1, node, depth + 1, scene.stakes[node]
                table[node, _ORDER] = table[node, _LOW] = count
                table[node, _PIECE], table[node, _CODE] = first, node_code(node)
                table[node, _ABOVE], table[node, _NEXT] = link, arcs.starts[node]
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
                table[node, _CODE] += table[child, _CODE]


@inner_kernel
def _is_known(codes: Ints, code: int) -> bool:
    low, high = 0, len(codes)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if codes[middle] < code else (low, middle)
    return low < len(codes) and codes[low] == code


@inner_kernel
def _saved(scene: Scene, near: tuple[float, int], far: tuple[float, int], is_fed: bool) -> float:
    """By a link between two sides, each given by its stake and code. The near side may be fed from the root."""
    if scene.all_or_nothing:
        counts = min(near[0], far[0]) > 0.5 and not _is_known(scene.known, near[1])
        return 1.0 if counts and not _is_known(scene.known, far[1]) else 0.0
    return far[0] if is_fed and not _is_known(scene.known, far[1]) else 0.0


@kernel
def sampled_slopes(scene: Scene, draws: Draws, seed: int, samples: int) -> tuple[float, Floats]:
    """What is lost, known islands included; and what each link saves of the others. Both are means of the samples."""
    nodes, links = len(scene.stakes), len(scene.ends)
    is_up, is_struck = np.zeros(links, np.bool_), np.zeros(links, np.bool_)
    table, below, slopes, lost = np.zeros((nodes, _PATH + 1), np.int64), np.zeros(nodes), np.zeros(links), 0.0
    for sample in range(samples):
        weight, is_split = _draw(draws, seed + sample, is_up, is_struck) / samples, False
        _search(scene, is_up, table, below)
        pieces = 0.0
        for node in range(nodes):
            piece = table[node, _PIECE]
            if piece == node:
                is_split = is_split or node != scene.root
                pieces += (1.0 if scene.all_or_nothing else below[node]) * (below[node] > 0 and node != scene.root)
            elif table[node, _LOW] == table[node, _ORDER]:
                near = below[piece] - below[node], table[piece, _CODE] - table[node, _CODE]
                saved = _saved(scene, near, (below[node], table[node, _CODE]), piece == scene.root)
                slopes[table[node, _ABOVE]] += weight * saved
        lost += weight * pieces
        for link in range(links if is_split else 0):
            one, other = table[scene.ends[link, 0], _PIECE], table[scene.ends[link, 1], _PIECE]
            if one != other and not is_struck[link]:
                one, other = (other, one) if other == scene.root else (one, other)
                sides = (below[one], table[one, _CODE]), (below[other], table[other, _CODE])
                slopes[link] += weight * _saved(scene, sides[0], sides[1], one == scene.root)
    return lost, slopes


@helper_kernel
def _holding(islands: Islands, gains: Floats) -> Floats:
    """How many times likelier each island is to hold, if each link is up so many times more often."""
    factors = np.ones(len(islands.node))
    for island in range(len(factors)):
        if islands.joint[island] != NONE:
            factors[island] = factors[islands.parent[island]] * gains[islands.joint[island]]
    return factors


@kernel
def island_slopes(islands: Islands, stakes: Floats, down: Floats, gains: Floats) -> Floats:
    """What each link saves of these islands, which have these stakes. `down` must be positive."""
    slopes, factors = np.zeros(len(down)), _holding(islands, gains)
    for island in range(len(stakes)):
        lost = stakes[island] * min(islands.holds[island] * factors[island], 1.0)
        for entry in range(islands.starts[island], islands.starts[island + 1]):
            lost *= down[islands.links[entry]]
        for entry in range(islands.starts[island], islands.starts[island + 1]):
            slopes[islands.links[entry]] += lost
    for link in range(len(down)):
        slopes[link] /= down[link]
    return slopes
