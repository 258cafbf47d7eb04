"""The cuts that a spanning forest crosses once: one for each node, around all that lies at and below it.

A pair of nodes is parted by those on the way between them. So what each cut parts is a sum from the leaves up, if each
pair adds its amount at both ends and takes it off twice where their ways meet.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats, Ints, IntTable
from ..runtime.hashing import scrambled
from ..runtime.jit import inner_kernel, kernel, paced
from .arcs import NONE, Arcs
from .union_find import root_of


class Forest(NamedTuple):
    """`order` has parents first. A tree's first node is its own parent, and has no link `above`.

    With the `jump`s, any ancestor is a logarithmic number of steps away (Myers).
    """

    order: Ints
    parent: Ints
    above: Ints
    depth: Ints
    jump: Ints

    def pieces(self) -> np.ndarray:
        """The first node of each node's tree."""
        first = self.jump
        while ((further := first[first]) != first).any():
            first = further
        return first


@paced(3)
@kernel
def first_forest(arcs: Arcs, ends: IntTable, ranked: Ints) -> Forest:
    """Of the links in `arcs`, taken in the order of `ranked`."""
    nodes, is_taken = len(arcs.starts) - 1, np.zeros(len(ends), np.bool_)
    table = np.zeros((6, nodes), np.int64)
    order, parent, above, depth, jump, sets = table[0], table[1], table[2], table[3], table[4], table[5]
    for node in range(nodes):
        sets[node], parent[node], above[node] = node, NONE, NONE
    for link in ranked:
        one, other = root_of(sets, ends[link, 0]), root_of(sets, ends[link, 1])
        sets[one], is_taken[link] = other, one != other
    done = count = 0
    for first in range(nodes):
        if parent[first] == NONE:
            order[count], parent[first], jump[first], count = first, first, first, count + 1
        while done < count:
            node, done = order[done], done + 1
            is_even = depth[node] - depth[jump[node]] == depth[jump[node]] - depth[jump[jump[node]]]
            far = jump[jump[node]] if is_even else node
            for arc in range(arcs.starts[node], arcs.starts[node + 1]):
                child = arcs.heads[arc]
                if is_taken[arcs.links[arc]] and parent[child] == NONE:
                    parent[child], above[child], depth[child] = node, arcs.links[arc], depth[node] + 1
                    order[count], jump[child], count = child, far, count + 1
    return Forest(order, parent, above, depth, jump)


@inner_kernel
def _meeting(forest: Forest, one: int, other: int) -> int:
    """Both must be in one tree."""
    depth, jump, parent = forest.depth, forest.jump, forest.parent
    one, other = (one, other) if depth[one] > depth[other] else (other, one)
    if depth[other] == 0:
        return other
    while depth[one] > depth[other]:
        one = jump[one] if depth[jump[one]] >= depth[other] else parent[one]
    while one != other:
        one, other = (jump[one], jump[other]) if jump[one] != jump[other] else (parent[one], parent[other])
    return one


@kernel
def parted_sums(forest: Forest, pairs: IntTable, amounts: Floats) -> tuple[Floats, Ints, Ints]:
    """For each node's cut, over the pairs that it parts: their amounts, their number, and a hash of which they are."""
    nodes = len(forest.order)
    sums, counts, codes = np.zeros(nodes), np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    for pair in range(len(pairs)):
        one, other, code = pairs[pair, 0], pairs[pair, 1], scrambled(pair + 1)
        meeting = _meeting(forest, one, other)
        for node in (one, other):
            sums[node], counts[node], codes[node] = sums[node] + amounts[pair], counts[node] + 1, codes[node] ^ code
        sums[meeting], counts[meeting] = sums[meeting] - 2 * amounts[pair], counts[meeting] - 2
    for place in range(nodes - 1, -1, -1):
        node = forest.order[place]
        above = forest.parent[node]
        if above != node:
            sums[above], counts[above] = sums[above] + sums[node], counts[above] + counts[node]
            codes[above] ^= codes[node]
    return sums, counts, codes


@kernel
def sums_along(forest: Forest, pairs: IntTable, by_node: Floats) -> Floats:
    """For each pair, over the cuts that part it."""
    from_first, sums = np.zeros(len(by_node)), np.zeros(len(pairs))
    for node in forest.order:
        if forest.parent[node] != node:
            from_first[node] = from_first[forest.parent[node]] + by_node[node]
    for pair in range(len(pairs)):
        one, other = pairs[pair, 0], pairs[pair, 1]
        sums[pair] = from_first[one] + from_first[other] - 2 * from_first[_meeting(forest, one, other)]
    return sums


@paced(2)
@kernel
def list_parted(forest: Forest, pairs: IntTable, places: Ints, listed: Ints) -> None:
    """Write the pairs that a node's cut parts into `listed`, from its place on. A node without one has NONE."""
    wanted = np.zeros(len(places), np.int64)  # the nearest node at or above that has a place, or else the tree's first
    for node in forest.order:
        wanted[node] = node if places[node] != NONE or forest.parent[node] == node else wanted[forest.parent[node]]
    for pair in range(len(pairs)):
        one, other = wanted[pairs[pair, 0]], wanted[pairs[pair, 1]]
        while one != other:
            one, other = (one, other) if forest.depth[one] > forest.depth[other] else (other, one)
            listed[places[one]], places[one] = pair, places[one] + 1
            one = wanted[forest.parent[one]]


def shores_of(forest: Forest, ends: np.ndarray, nodes: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The links across these nodes' cuts, from starts[i] to starts[i + 1]. `sizes` has their number for every node."""
    starts, places = np.cumsum(np.append(0, sizes[nodes])), np.full(len(sizes), NONE)
    places[nodes], links = starts[:-1], np.zeros(starts[-1], np.int64)
    list_parted(forest, ends, places, links)
    return starts, links


@kernel
def transposed(starts: Ints, entries: Ints, count: int) -> tuple[Ints, Ints]:
    """From the entries of each list, the lists of each entry."""
    own_starts, lists = np.zeros(count + 2, np.int64), np.zeros(len(entries), np.int64)
    for entry in entries:
        own_starts[entry + 2] += 1
    for entry in range(count):
        own_starts[entry + 2] += own_starts[entry + 1]
    for number in range(len(starts) - 1):
        for entry in entries[starts[number] : starts[number + 1]]:
            lists[own_starts[entry + 1]], own_starts[entry + 1] = number, own_starts[entry + 1] + 1
    return own_starts[:-1], lists
