"""Rows for guarantees. Covers see to it that no single cut breaks a guarantee; here a pair's cuts count together.

- The sum bound holds for each pair alone, over all scenarios.
- Cuts that share no link fail independently, so their losses add up with no discount. On a tree that is exact.

Each round takes the few pairs that are furthest over their limits, by either.
"""

from typing import NamedTuple

import numpy as np

from ...engines.sparse import Rows, rows_from
from ...runtime.arrays import ByteTable, Ints, IntTable
from ...runtime.jit import kernel
from .model import Model
from .planes import Links, Terms, heights_at, summed_planes
from .stakes import over_cuts
from .summands import Cuts, ScenarioSum

_MOST_ROWS, _NODES_PER_ROW = 12, 10  # in one round; a large network gets more
_VIOLATED, _SUMMED = 1e-4, 1e-5  # of a pair's room
_FRESH = 0.3  # of a pair's sum, from cuts that are in no row of this round yet; else its row would be much like those
_LOOKED_AT = 20  # pairs for each row
_NEARLY_SURE = 1 - 1e-7  # a cut that may fail more often could have an infinite loss
_GOOD_DISCOUNT = 0.999  # above this, independent cuts add nothing to the sum

Row = tuple[np.ndarray, np.ndarray, float]


class _Part(NamedTuple):
    """Cuts of one scenario that count for the `members` among the pairs: all of them, or `once` the highest.

    `heights` are what each cut adds to such a pair's sum, and `is_used` marks those that are in a row.
    """

    links: Links
    terms: Terms
    heights: np.ndarray
    members: np.ndarray
    once: bool
    is_used: np.ndarray


class _Sums:
    """One of the two bounds, for all pairs."""

    def __init__(self, model: Model, room: np.ndarray) -> None:
        assert model.guaranteed is not None
        self._model, self._guaranteed, self._room = model, model.guaranteed, room
        self._parts: list[_Part] = []
        self.excess = np.full(len(room), -1.0)

    def add(self, links: Links, terms: Terms, heights: np.ndarray, members: np.ndarray, once: bool) -> None:
        sums, highest = over_cuts(terms.sides, self._guaranteed.web, heights)
        self.excess += members * (np.append(heights, 0.0)[highest] if once else sums) / self._room
        self._parts.append(_Part(links, terms, heights, members, once, np.zeros(len(heights), bool)))

    def row(self, pair: int) -> Row | None:
        """The slack is at least the sum of the planes, less 1. None if this round has much the same row."""
        slack, room, chosen = self._model.slack_column, self._room[pair], self._cuts_of(pair)
        fresh = sum(float(part.heights[cuts] @ ~part.is_used[cuts]) for part, cuts in chosen)
        if fresh < _FRESH * (1 + self.excess[pair]) * room:
            return None
        values, rhs = np.zeros(slack + 1), -1.0
        for part, cuts in chosen:
            row = summed_planes(
                part.links, part.terms._replace(weight=part.terms.weight / room), cuts, np.full(len(cuts), slack)
            )
            values[row.columns[: row.starts[1]]] += row.values[: row.starts[1]]
            rhs, part.is_used[cuts] = rhs + float(row.rhs[0]), True
        values[slack] = 1.0
        return np.flatnonzero(values), values[values != 0], rhs

    def _cuts_of(self, pair: int) -> list[tuple[_Part, np.ndarray]]:
        one, other, found = self._guaranteed.pairs.one[pair], self._guaranteed.pairs.other[pair], []
        for part in (part for part in self._parts if part.members[pair]):
            is_parted = part.terms.sides[:, one] != part.terms.sides[:, other]
            if len(cuts := np.flatnonzero(is_parted & (part.heights > _SUMMED * self._room[pair]))):
                found.append((part, cuts[[part.heights[cuts].argmax()]] if part.once else cuts))
        return found


class GuaranteeRows:
    """For one LP point."""

    def __init__(self, model: Model) -> None:
        assert model.guaranteed is not None
        self._model, self._guaranteed = model, model.guaranteed
        self._sums, self._products = _Sums(model, model.guaranteed.room), _Sums(model, model.guaranteed.loss_room)

    def add(self, scenario: ScenarioSum, links: Links, cuts: Cuts) -> None:
        pairs = self._guaranteed.pairs
        waiting = pairs.are_alive(scenario.dead)
        for cell in scenario.main_cells(pairs, waiting * 1.0):
            members = waiting & cell[pairs.one] & cell[pairs.other]
            self._add_sum(scenario, links, cuts, members, cell)
            waiting = waiting & ~members
        if waiting.any():
            self._add_sum(scenario, links, cuts, waiting, None)
        if scenario.is_calm and cuts.discount.min() < _GOOD_DISCOUNT:
            self._add_product(links, cuts)

    def _add_sum(
        self, scenario: ScenarioSum, links: Links, cuts: Cuts, members: np.ndarray, cell: np.ndarray | None
    ) -> None:
        """Without a cell, the pairs may stay apart."""
        discount = np.ones(len(cuts.sides)) if cell is None else cuts.discount
        heights = _heights(cuts, discount, exact=False) * scenario.chance
        kept = np.flatnonzero(heights > _SUMMED * self._guaranteed.room[members].min())
        kept = kept if cell is None else scenario.distinct(cuts.sides, kept, heights, cell)
        terms = Terms(cuts.sides[kept], np.full(len(kept), scenario.chance), cuts.most_chance[kept], discount[kept])
        self._sums.add(links, terms, heights[kept], members, once=cell is None)

    def _add_product(self, links: Links, cuts: Cuts) -> None:
        """The other scenarios only make it worse."""
        heights = np.where(cuts.most_chance < _NEARLY_SURE, _heights(cuts, np.ones(len(cuts.sides)), exact=True), 0.0)
        order = np.argsort(-heights, kind="stable")[
            : np.count_nonzero(heights > _SUMMED * self._guaranteed.loss_room.min())
        ]
        kept = sharing_no_link(cuts.sides, order, links.ends)
        terms = Terms(cuts.sides[kept], np.ones(len(kept)), cuts.most_chance[kept], np.ones(len(kept)), exact=True)
        self._products.add(links, terms, heights[kept], np.ones(len(self._guaranteed.room), bool), once=False)

    def rows(self, point: np.ndarray) -> tuple[Rows, float]:
        """And the largest share by which a pair is over its room."""
        excess, most, rows = (
            np.maximum(self._sums.excess, self._products.excess),
            _MOST_ROWS + self._model.nodes // _NODES_PER_ROW,
            list[Row](),
        )
        over = np.flatnonzero(excess > _VIOLATED)
        for pair in over[np.argsort(-excess[over], kind="stable")][: _LOOKED_AT * most].tolist():
            if len(rows) < most and (
                row := max(self._sums, self._products, key=lambda sums: sums.excess[pair]).row(pair)
            ):
                rows.append(row)
        shortfalls = [rhs - values @ point[columns] for columns, values, rhs in rows]
        broken = [row for row, shortfall in zip(rows, shortfalls, strict=True) if shortfall > _VIOLATED]
        return rows_from(broken), max([0.0, *shortfalls])


def _heights(cuts: Cuts, discount: np.ndarray, exact: bool) -> np.ndarray:
    unit = np.clip(cuts.most_chance, 1e-250, 1.0)  # the envelope's tolerances are absolute
    return heights_at(cuts.support, Terms(cuts.sides, 1 / unit, cuts.most_chance, discount, exact=exact)) * unit


@kernel
def sharing_no_link(sides: ByteTable, order: Ints, ends: IntTable) -> np.ndarray:
    """Those of the cuts, in this order, that have no link of an earlier one of them."""
    is_taken, crossing, chosen, count = np.zeros(len(ends), np.int64), np.zeros(len(ends), np.int64), order.copy(), 0
    for cut in order:
        size = shared = 0
        for link in range(len(ends)):
            if sides[cut, ends[link, 0]] != sides[cut, ends[link, 1]]:
                crossing[size], size, shared = link, size + 1, shared + is_taken[link]
        if not shared:
            chosen[count], count = cut, count + 1
            for place in range(size):
                is_taken[crossing[place]] = 1
    return chosen[:count]
