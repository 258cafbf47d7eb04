"""A connection: the cuts around its likeliest islands, in the product bound or the sum bound of `cuts`.

The product bound takes fewer cuts than there are terminals, and holds for links of any quality. The sum bound takes
all, at a discount that is only near 1 for very reliable links.
"""

import math

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.jit import kernel
from ...search.elements import Elements
from ...search.state import Search
from ...structure.arcs import NONE, arcs_of
from ...structure.islands import Islands, Terrain, likely_islands
from .ascent import Climbers, Terms, ascend, shore_chances
from .ladders import Ladders

_ISLANDS_PER_NODE, _MOST_ISLANDS, _MOST_SHORES, _MOST_NODES = 40, 50_000, 3_000_000, 200
_GOOD_DISCOUNT = 0.8


@kernel
def _splitting(islands: Islands, order: Ints, is_terminal: Floats) -> Bools:
    """The islands that, in this order, each part two terminals that no earlier one of them does."""
    nodes, chosen, cells = len(is_terminal), np.zeros(len(islands.node), np.bool_), 1
    cell, size, inside, new = (
        np.zeros(nodes, np.int64),
        np.zeros(nodes + 1),
        np.zeros(nodes + 1),
        np.zeros(nodes + 1, np.int64),
    )
    for node in range(nodes):
        size[0] += is_terminal[node]
    for island in order:
        for step in range(3):  # count its terminals in each cell; move them out of the cells that it splits; tidy up
            part = island
            while part != NONE:
                node, part = islands.node[part], islands.parent[part]
                old = cell[node]
                if is_terminal[node] and step == 0:
                    inside[old], new[old] = inside[old] + 1, 0
                elif is_terminal[node] and step == 1 and (new[old] or inside[old] < size[old]):
                    if not new[old]:
                        new[old], size[cells], size[old], cells = cells, inside[old], size[old] - inside[old], cells + 1
                    cell[node], inside[old], chosen[island] = new[old], 0.0, True
                elif step == 2:
                    inside[old] = 0.0
    return chosen


class ConnectedSum:
    def __init__(self, search: Search, ladders: Ladders, ranking: np.ndarray) -> None:
        """Islands are listed by how likely they are with the failure probabilities in `ranking`."""
        elements, nodes = search.instance.elements, search.instance.network.node_count
        self._ladders, self._elements = ladders, np.arange(len(elements.ends))
        self._climbers, self._unavoidable = (
            Climbers(*np.zeros((3, len(elements.ends)))),
            search.instance.unavoidable_loss,
        )
        at_stake = elements.network.measure.at_stake(np.zeros(nodes, bool))
        terrain = Terrain(arcs_of(nodes, elements.ends, self._elements), ranking, np.ones(len(ranking)), at_stake, NONE)
        most = min(_ISLANDS_PER_NODE * nodes, _MOST_ISLANDS)
        # Under half of the nodes, no two islands are the two sides of one cut.
        islands = likely_islands(terrain, most, _MOST_SHORES, max(min((nodes - 1) // 2, _MOST_NODES), 1))
        weights = shore_chances(islands.starts, islands.links, ladders.down)
        discount = _discount(elements, nodes) if elements.network.measure.joins_all and nodes > 2 else 0.0
        if discount < _GOOD_DISCOUNT:
            order = np.argsort(-shore_chances(islands.starts, islands.links, ranking), kind="stable")
            weights, discount = weights * _splitting(islands, order, at_stake), 1.0
        self._terms = Terms(islands.starts, islands.links, discount * weights, np.zeros(len(weights)))

    def shortfall_at(self, loss: float) -> float:
        return loss - self._unavoidable * (1 - 1e-12)

    def loss_at(self, shortfall: float) -> float:
        return (shortfall + self._unavoidable) * (1 - 1e-12)

    def priced(self, multiplier: float, passes: int) -> tuple[float, float]:
        """A bound on the least of loss + multiplier·cost, and about the cost at which that is reached."""
        return ascend(self._ladders, self._elements, self._terms, self._climbers, multiplier, passes)


def _discount(elements: Elements, nodes: int) -> float:
    """The least chance that a spanning forest of two trees works."""
    worst = np.zeros(len(elements.ends))
    np.maximum.at(worst, elements.element_of, np.where(elements.up > 0, elements.down, 0.0))
    return math.prod((1 - np.sort(worst)[::-1][: nodes - 2]).tolist()) * (1 - 1e-9)
