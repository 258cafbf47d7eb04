"""Which cuts go into the sum bound, and what each counts for, in one scenario and at one node of the tree.

The sum bound adds up the chances of cuts, so their failures must be disjoint events. Two cuts' are if they differ on a
node that the design connects to the root. A node is *anchored* if every design still in question does connect it.

Take a ring a-b-c-d with the source a. If all four links are fixed, all nodes are anchored, and the cuts around {b},
{b, c} and {c} add up. If c's links are still open, then {b} and {b, c} may be one and the same event, so only the
likelier of them counts for b. A node that is not anchored counts just once, with the likeliest cut that it is behind.

Each summand goes to a column of the LP. One for every cut would be too many, and one for all would take many rounds. So
in the *calm* scenario, in which no risk strikes, cuts are hashed into *groups* with a column each. A cut's group must
be the same all through the tree, so it depends only on the nodes that are anchored from the start.
"""

from typing import NamedTuple

import numpy as np

from .discount import discounts, forests
from .model import Limits, Model
from .planes import Links, Terms, heights_at


class Cuts(NamedTuple):
    """The cuts listed at an LP point, which builds some of each link in `support`.

    Each is a row of `sides`. One that is likelier to fail than its `most_chance` would alone lose too much.
    """

    support: Links
    sides: np.ndarray
    most_chance: np.ndarray


class Summands(NamedTuple):
    """`cuts` are the rows of `terms` to add up, with their `heights` and the columns that they go to."""

    terms: Terms
    cuts: np.ndarray
    heights: np.ndarray
    columns: np.ndarray


class ScenarioSum:
    """For the scenario with this number. The `usable` links may be built, and survive it."""

    def __init__(self, model: Model, number: int, lower: np.ndarray, upper: np.ndarray, limits: Limits) -> None:
        scenario = model.scenarios[number]
        self._model, self._measure, self._limits = model, model.measure, limits
        self._column, self._is_calm, self.weight = model.first_scenario + number, number == 0, scenario.weight
        surviving = upper & ~scenario.struck
        self.usable = surviving & model.joins
        self.at_stake = model.measure.at_stake(scenario.dead)
        self._anchored = model.anchored(scenario, lower, limits)
        self._forests = forests(model, lower, surviving, limits.cost - float(model.cost @ lower))

    def cuts(self, support: Links, sides: np.ndarray) -> Cuts:
        if self._measure.all_or_nothing and self._is_calm:  # the events only make it worse
            return Cuts(support, sides, np.full(len(sides), self._limits.most_chance))
        lost = self.weight * self._measure.lost_by(sides, self.at_stake)
        return Cuts(support, sides, self._limits.unreliability / np.maximum(lost, 1e-250))

    def summands(self, cuts: Cuts, least_height: float) -> list[Summands]:
        anchored, unanchored = self.at_stake * self._anchored, self.at_stake * ~self._anchored
        if self._measure.all_or_nothing:  # there is one thing to lose, so it counts in one way only
            if unanchored.any():
                return [self._once_each(cuts, self.at_stake)]
            return [self._added_up(cuts, anchored, least_height, in_groups=self._is_calm)]
        from_the_start = self._model.always_anchored & self._is_calm
        parts = (anchored * from_the_start, True), (anchored * ~from_the_start, False)
        found = [self._added_up(cuts, part, least_height, in_groups=grouped) for part, grouped in parts if part.any()]
        return found + ([self._once_each(cuts, unanchored)] if unanchored.any() else [])

    def _added_up(self, cuts: Cuts, at_stake: np.ndarray, least_height: float, *, in_groups: bool) -> Summands:
        """Of cuts that have the same anchored nodes behind them, the highest."""
        model, sides = self._model, cuts.sides
        lost = self._measure.lost_by(sides, at_stake)
        # The second form of a cut's worth needs a network that fails whenever it falls apart, and no more
        # often than now.
        unreliability = self._limits.unreliability if self._is_calm and self._measure.joins_all else 0.0
        terms = Terms(sides, self._weights(lost), cuts.most_chance, discounts(self._forests, sides), unreliability)
        heights = heights_at(cuts.support, terms)
        kept = np.flatnonzero((heights > least_height) & (lost > 0))
        if not self._anchored.all():
            kept = kept[np.argsort(-heights[kept], kind="stable")]
            kept = kept[np.unique(sides[kept] @ (model.node_codes * self._anchored), return_index=True)[1]]
        groups = model.first_group + sides[kept] @ (model.node_codes * model.always_anchored) % model.groups
        return Summands(terms, kept, heights[kept], groups if in_groups else np.full(len(kept), self._column))

    def _once_each(self, cuts: Cuts, at_stake: np.ndarray) -> Summands:
        """Each thing at stake goes to the likeliest cut that loses it. That takes no discount."""
        ones, stakes = np.ones(len(cuts.sides)), self._measure.stakes(cuts.sides, at_stake)
        chances = heights_at(cuts.support, Terms(cuts.sides, weight=ones, most_chance=ones, discount=ones))
        likeliest = np.where(stakes.lost, chances[:, None], -np.inf).argmax(axis=0)
        lost = np.bincount(likeliest, stakes.weights * stakes.lost.any(axis=0), len(ones))
        kept = np.flatnonzero(lost)
        terms = Terms(cuts.sides[kept], self._weights(lost[kept]), cuts.most_chance[kept], discount=ones[kept])
        return Summands(terms, np.arange(len(kept)), heights_at(cuts.support, terms), np.full(len(kept), self._column))

    def _weights(self, lost: np.ndarray) -> np.ndarray:
        """From shares of R in this scenario to the LP's units."""
        return np.maximum(lost * self.weight * self._model.chance_weight, 1e-250)
