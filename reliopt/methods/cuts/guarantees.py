"""Rows for guarantees. The sum bound holds for each pair alone: its cuts together may lose only what it has room for.

Covers see to it that no single cut breaks a promise. The rows here are sums of planes over all scenarios, for the few
pairs that are furthest over their limits.
"""

from typing import NamedTuple

import numpy as np

from ...engines.sparse import Rows, rows_from
from .model import Model
from .planes import Links, Terms, heights_at, summed_planes
from .stakes import over_cuts
from .summands import Cuts, ScenarioSum

_MOST_ROWS = 12  # in one round
_VIOLATED, _SUMMED = 1e-4, 1e-4  # of a pair's room


class _Part(NamedTuple):
    """Cuts of one scenario that count for the `members` among the pairs: all of them, or `once` the highest.

    `heights` are what each cut adds to the chance that such a pair is apart.
    """

    links: Links
    terms: Terms
    heights: np.ndarray
    members: np.ndarray
    once: bool


class GuaranteeRows:
    """For one LP point."""

    def __init__(self, model: Model) -> None:
        assert model.promised is not None
        self._model, self._promised = model, model.promised
        self._parts: list[_Part] = []
        self._totals = np.zeros(len(model.promised.room))

    def add(self, scenario: ScenarioSum, links: Links, cuts: Cuts) -> None:
        pairs = self._promised.pairs
        waiting = pairs.are_alive(scenario.dead)
        for cell in scenario.main_cells(pairs, waiting * 1.0):
            members = waiting & cell[pairs.one] & cell[pairs.other]
            self._add_part(scenario, links, cuts, members, cell)
            waiting = waiting & ~members
        if waiting.any():
            self._add_part(scenario, links, cuts, waiting, None)

    def _add_part(
        self, scenario: ScenarioSum, links: Links, cuts: Cuts, members: np.ndarray, cell: np.ndarray | None
    ) -> None:
        """Without a cell, the pairs may stay apart."""
        unit = np.clip(cuts.most_chance, 1e-250, 1.0)  # the envelope's tolerances are absolute
        discount = np.ones(len(unit)) if cell is None else cuts.discount
        heights = (
            heights_at(cuts.support, Terms(cuts.sides, 1 / unit, cuts.most_chance, discount)) * unit * scenario.chance
        )
        kept = np.flatnonzero(heights > _SUMMED * self._promised.room[members].min())
        kept = kept if cell is None else scenario.distinct(cuts.sides, kept, heights, cell)
        terms = Terms(cuts.sides[kept], np.full(len(kept), scenario.chance), cuts.most_chance[kept], discount[kept])
        sums, highest = over_cuts(terms.sides, self._promised.web, heights[kept])
        self._totals += members * (np.append(heights[kept], 0.0)[highest] if cell is None else sums)
        self._parts.append(_Part(links, terms, heights[kept], members, once=cell is None))

    def rows(self, point: np.ndarray) -> tuple[Rows, float]:
        """And the largest share by which a pair is over its room. Pairs at one node would give alike rows."""
        pairs, excess, used, rows = self._promised.pairs, self._totals / self._promised.room - 1, set[int](), []
        over = np.flatnonzero(excess > _VIOLATED)
        for pair in over[np.argsort(-excess[over], kind="stable")].tolist():
            ends = {int(pairs.one[pair]), int(pairs.other[pair])} - self._model.measure.sources
            if used.isdisjoint(ends):
                used |= ends
                rows.append(self._row(pair))
                if len(rows) == _MOST_ROWS:
                    break
        shortfalls = [rhs - values @ point[columns] for columns, values, rhs in rows]
        broken = [row for row, shortfall in zip(rows, shortfalls, strict=True) if shortfall > _VIOLATED]
        return rows_from(broken), max([0.0, *shortfalls])

    def _row(self, pair: int) -> tuple[np.ndarray, np.ndarray, float]:
        """The slack is at least the sum of the planes, less 1."""
        slack, room = self._model.slack_column, self._promised.room[pair]
        one, other, values, rhs = (
            self._promised.pairs.one[pair],
            self._promised.pairs.other[pair],
            np.zeros(slack + 1),
            -1.0,
        )
        for links, terms, heights, members, once in self._parts:
            cuts = np.flatnonzero((terms.sides[:, one] != terms.sides[:, other]) & (heights > _SUMMED * room))
            if members[pair] and len(cuts):
                cuts = cuts[[heights[cuts].argmax()]] if once else cuts
                row = summed_planes(links, terms._replace(weight=terms.weight / room), cuts, np.full(len(cuts), slack))
                values[row.columns[: row.starts[1]]] += row.values[: row.starts[1]]
                rhs += float(row.rhs[0])
        values[slack] = 1.0
        return np.flatnonzero(values), values[values != 0], rhs
