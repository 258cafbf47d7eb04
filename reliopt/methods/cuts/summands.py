"""Which cuts go into the sum bound, and what each counts for, in one scenario and at one node of the tree.

The sum bound adds up the chances of cuts, so their failures must be disjoint events. Two cuts' are if they differ on a
node that the design connects to the root. A node is *anchored* if every design still in question does connect it.

Take a ring a-b-c-d with the source a. If all four links are fixed, all nodes are anchored, and the cuts around {b},
{b, c} and {c} add up. If c's links are still open, then {b} and {b, c} may be one and the same event, so only the
likelier of them counts for b. A node that is not anchored counts just once, with the likeliest cut that it is behind.
Traffic has no one root. There the same holds within each of the `cells`, for the pairs that have both ends in it.

Where one cut loses most of all, such as that around a site overseas, its discount would be most of the gap. So that
*dominant* cut counts in full. Only a cut that holds all of its links could then count the same failure again.

Each summand goes to a column of the LP. One for every cut would be too many, and one for all would take many rounds. So
in the *calm* scenario, in which no risk strikes, cuts are hashed into *groups* with a column each. A cut's group must
be the same all through the tree, so it depends only on the nodes that are anchored from the start.
"""

import functools
from typing import NamedTuple

import numpy as np

from ...measures import Pairs
from .discount import Forests, discounts, forests
from .model import Limits, Model
from .planes import Links, Terms, heights_at
from .stakes import least_by_cut, over_cuts, sums_by_cut

_MOST_CELLS = 3  # each takes a pass over the cuts; the pairs in the others count once each


class Cuts:
    """The cuts listed at an LP point, which builds some of each link in `support`.

    Each is a row of `sides`. One that is likelier to fail than its `most_chance` would alone lose too much.
    """

    def __init__(self, support: Links, sides: np.ndarray, most_chance: np.ndarray, forests: Forests) -> None:
        self.support, self.sides, self.most_chance, self._forests = support, sides, most_chance, forests

    @functools.cached_property
    def discount(self) -> np.ndarray:
        return discounts(self._forests, self.sides)


class Summands(NamedTuple):
    """`cuts` are the rows of `terms` to add up, with their `heights` and the columns that they go to."""

    terms: Terms
    cuts: np.ndarray
    heights: np.ndarray
    columns: np.ndarray


class ScenarioSum:
    """For the scenario with this number. The `usable` links may be built, and survive it."""

    def __init__(self, model: Model, number: int, lower: np.ndarray, upper: np.ndarray, limits: Limits) -> None:
        scenario, pairs = model.scenarios[number], model.measure.pairs
        self._model, self._measure, self._limits = model, model.measure, limits
        self._column, self.is_calm = model.first_scenario + number, number == 0
        self.chance, self.weight, self.dead = scenario.chance, scenario.weight, scenario.dead
        surviving = upper & ~scenario.struck
        self.usable = surviving & model.joins
        self.matters = model.measure.at_stake(scenario.dead) > 0
        self._shares = np.ones(1) if pairs is None else pairs.shares * pairs.are_alive(scenario.dead)
        if (guaranteed := model.guaranteed) is not None:
            is_alive = guaranteed.pairs.are_alive(scenario.dead)
            self.matters |= guaranteed.pairs.by_node(is_alive, model.nodes) > 0
            self._room = np.where(is_alive, guaranteed.room / max(self.chance, 1e-250), np.inf)
        self._cells = model.cells(number, lower, limits)
        self._forests = forests(model, lower, surviving, limits.cost - float(model.cost @ lower))

    def cuts(self, support: Links, sides: np.ndarray) -> Cuts:
        if self._measure.all_or_nothing and self.is_calm:  # the events only make it worse
            most_chance = np.full(len(sides), self._limits.most_chance)
        else:
            most_chance = self._limits.unreliability / np.maximum(self.weight * self._lost(sides, self._shares), 1e-250)
        if self._model.guaranteed is not None:
            most_chance = np.minimum(most_chance, least_by_cut(sides, self._model.guaranteed.web, self._room))
        return Cuts(support, sides, most_chance, self._forests)

    def _lost(self, sides: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """Where R is all or nothing, only cuts that part the terminals are listed."""
        return np.ones(len(sides)) if self._model.web is None else sums_by_cut(sides, self._model.web, shares)

    def summands(self, cuts: Cuts, least_height: float) -> list[Summands]:
        pairs, shares, anchored = self._measure.pairs, self._shares, self._cells == self._cells[self._measure.root]
        if pairs is None:  # there is one thing to lose, so it counts in one way only
            if (self.matters & ~anchored).any():
                return [self._once_each(cuts, shares)]
            return [self._added_up(cuts, shares, anchored, least_height, in_groups=self.is_calm)]
        always, found = self._model.always_anchored & self.is_calm, []
        if (grouped := shares * (always[pairs.one] & always[pairs.other])).any():
            found, shares = [self._added_up(cuts, grouped, anchored, least_height, in_groups=True)], shares - grouped
        for cell in self.main_cells(pairs, shares):
            inside = shares * (cell[pairs.one] & cell[pairs.other])
            found, shares = [*found, self._added_up(cuts, inside, cell, least_height, in_groups=False)], shares - inside
        return found + ([self._once_each(cuts, shares)] if shares.any() or not found else [])

    def main_cells(self, pairs: Pairs, weights: np.ndarray) -> list[np.ndarray]:
        """The nodes of those that hold most of these pairs."""
        inside = np.bincount(self._cells[pairs.one], weights * pairs.are_joined(self._cells))
        return [self._cells == cell for cell in np.argsort(-inside)[:_MOST_CELLS] if inside[cell] > 0]

    def distinct(self, sides: np.ndarray, cuts: np.ndarray, heights: np.ndarray, cell: np.ndarray) -> np.ndarray:
        """Of those among the cuts that part a cell in the same way, the highest."""
        if cell.all():
            return cuts
        cuts, codes = cuts[np.argsort(-heights[cuts], kind="stable")], self._model.node_codes * cell
        inside = sides[cuts] @ codes
        return cuts[np.unique(np.minimum(inside, codes.sum() - inside), return_index=True)[1]]

    def _added_up(
        self, cuts: Cuts, shares: np.ndarray, cell: np.ndarray, least_height: float, *, in_groups: bool
    ) -> Summands:
        model, sides, lost = self._model, cuts.sides, self._lost(cuts.sides, shares)
        # The second form of a cut's worth needs a network that fails whenever it falls apart, and no more
        # often than now.
        unreliability = self._limits.unreliability if self.is_calm and self._measure.joins_all else 0.0
        terms = Terms(sides, self._weights(lost), cuts.most_chance, self._discounts(cuts), unreliability)
        heights = heights_at(cuts.support, terms)
        kept = self.distinct(sides, np.flatnonzero((heights > least_height) & (lost > 0)), heights, cell)
        groups = model.first_group + sides[kept] @ (model.node_codes * model.always_anchored) % model.groups
        return Summands(terms, kept, heights[kept], groups if in_groups else np.full(len(kept), self._column))

    def _discounts(self, cuts: Cuts) -> np.ndarray:
        if (dominant := self._model.dominant) is None or not self.is_calm:
            return cuts.discount
        fixed = self._forests.mesh.tails.reshape(-1, 2)
        own = fixed[dominant[fixed[:, 0]] != dominant[fixed[:, 1]]]
        spares_a_link = (cuts.sides[:, own[:, 0]] == cuts.sides[:, own[:, 1]]).any(axis=1)
        return np.where((cuts.sides == dominant).all(axis=1), 1.0, cuts.discount * spares_a_link)

    def _once_each(self, cuts: Cuts, shares: np.ndarray) -> Summands:
        """Each thing at stake goes to the likeliest cut that loses it. That takes no discount."""
        ones, web = np.ones(len(cuts.sides)), self._model.web
        chances = heights_at(cuts.support, Terms(cuts.sides, weight=ones, most_chance=ones, discount=ones))
        likeliest = chances.argmax(0, keepdims=True) if web is None else over_cuts(cuts.sides, web, chances)[1]
        lost = np.bincount(likeliest + 1, shares, len(ones) + 1)[1:]
        kept = np.flatnonzero(lost)
        terms = Terms(cuts.sides[kept], self._weights(lost[kept]), cuts.most_chance[kept], discount=ones[kept])
        return Summands(terms, np.arange(len(kept)), heights_at(cuts.support, terms), np.full(len(kept), self._column))

    def _weights(self, lost: np.ndarray) -> np.ndarray:
        """From shares of R in this scenario to the LP's units."""
        return np.maximum(lost * self.weight * self._model.chance_weight, 1e-250)
