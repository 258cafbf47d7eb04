"""The pairs that each cut parts. `web` has the pairs as if they were links; a cut is read from its smaller side."""

import numpy as np

from ...measures import Pairs
from ...runtime.arrays import ByteTable, Floats
from ...runtime.jit import inner_kernel, kernel
from ...structure.arcs import Arcs, arcs_of


def web_of(pairs: Pairs, nodes: int) -> Arcs:
    return arcs_of(nodes, np.column_stack(pairs[:2]), np.arange(len(pairs.one)))


@inner_kernel
def _parted(side: np.ndarray, web: Arcs, found: np.ndarray) -> int:
    """Returns how many pairs it has put into `found`."""
    inside = count = 0
    for node in range(len(side)):
        inside += int(side[node])
    smaller = int(2 * inside <= len(side))
    for node in range(len(side)):
        for arc in range(web.starts[node], web.starts[node + 1] if side[node] == smaller else 0):
            found[count] = web.links[arc]
            count += int(side[web.heads[arc]] != smaller)
    return count


@kernel
def sums_by_cut(sides: ByteTable, web: Arcs, by_pair: Floats) -> Floats:
    sums, found = np.zeros(len(sides)), np.zeros(len(by_pair) + 1, np.int64)
    for cut in range(len(sides)):
        for place in range(_parted(sides[cut], web, found)):
            sums[cut] += by_pair[found[place]]
    return sums


@kernel
def least_by_cut(sides: ByteTable, web: Arcs, by_pair: Floats) -> Floats:
    """Infinite for a cut that parts no pair."""
    least, found = np.zeros(len(sides)), np.zeros(len(by_pair) + 1, np.int64)
    for cut in range(len(sides)):
        least[cut] = np.inf
        for place in range(_parted(sides[cut], web, found)):
            least[cut] = min(least[cut], by_pair[found[place]])
    return least


@kernel
def over_cuts(sides: ByteTable, web: Arcs, by_cut: Floats) -> tuple[Floats, np.ndarray]:
    """For each pair: the sum over the cuts that part it, and the first of those with the highest value, or −1."""
    count = len(web.links) // 2
    sums, highest, found = np.zeros(count), np.zeros(count, np.int64), np.zeros(count + 1, np.int64)
    for pair in range(count):
        highest[pair] = -1
    for cut in range(len(sides)):
        for place in range(_parted(sides[cut], web, found)):
            pair = found[place]
            sums[pair] += by_cut[cut]
            if highest[pair] < 0 or by_cut[cut] > by_cut[highest[pair]]:
                highest[pair] = cut
    return sums, highest
