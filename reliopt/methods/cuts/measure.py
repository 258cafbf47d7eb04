"""What the failure of each cut counts for in the sum bound, in one scenario.

Cuts add up if their failures are disjoint events, which they are if they differ on nodes that the design connects. The
*anchored* nodes are the ones known to be. What is not anchored counts only once, with its likeliest cut.
"""

from typing import NamedTuple

import numpy as np

from ...search.scenarios import Scenario
from .discount import discounts, forests
from .model import Limits, Model
from .planes import Links, Terms, heights_at


class Summands(NamedTuple):
    """`cuts` are the rows of `terms` to add up, with their `heights` and the columns that they go to."""

    terms: Terms
    cuts: np.ndarray
    heights: np.ndarray
    columns: np.ndarray


class Measure:
    """For one node of the tree. `matters` marks the nodes that it is a loss to cut off."""

    def __init__(self, model: Model, number: int, lower: np.ndarray, upper: np.ndarray, limits: Limits) -> None:
        self._model, self._limits, self._column = model, limits, model.first_scenario + number
        self._scenario: Scenario = model.scenarios[number]
        self._is_calm, upper = number == 0, upper & ~self._scenario.struck
        self.usable = upper & model.joins
        self._anchored = model.anchored(self._scenario, lower, limits)
        self._forests = forests(model, lower, upper, limits.cost - float(model.cost @ lower))
        self._shares = None if model.shares is None else model.shares * ~self._scenario.dead
        self.matters = np.isin(np.arange(model.nodes), model.terminals) if self._shares is None else self._shares > 0

    @property
    def weight(self) -> float:
        return self._scenario.weight

    def most_chances(self, sides: np.ndarray) -> np.ndarray:
        """A cut that is likelier to fail would alone be too much."""
        if self._shares is None and self._is_calm:  # the events only make it worse
            return np.full(len(sides), self._limits.most_chance)
        at_stake = self.weight * (np.ones(len(sides)) if self._shares is None else sides @ self._shares)
        return self._limits.unreliability / np.maximum(at_stake, 1e-250)

    def summands(self, support: Links, sides: np.ndarray, most_chance: np.ndarray, least: float) -> list[Summands]:
        """Those that are at least this high."""
        model, anchored, everything = self._model, self._anchored, np.ones(len(sides))
        if self._shares is None:
            if anchored[model.terminals].all():
                return [self._disjoint(support, sides, most_chance, everything, self._is_calm, least)]
            return [self._once_each(support, sides, most_chance, np.ones((len(sides), 1), bool), np.ones(1))]
        grouped = model.grouped & anchored & self._is_calm
        found = [
            self._disjoint(support, sides, most_chance, sides @ (self._shares * nodes), is_grouped, least)
            for nodes, is_grouped in ((grouped, True), (anchored & ~grouped, False))
            if (self.matters & nodes).any()
        ]
        if (loose := self.matters & ~anchored).any():
            found.append(self._once_each(support, sides, most_chance, sides[:, loose] > 0, self._shares[loose]))
        return found

    def _disjoint(
        self,
        support: Links,
        sides: np.ndarray,
        most_chance: np.ndarray,
        stakes: np.ndarray,
        is_grouped: bool,
        least: float,
    ) -> Summands:
        model = self._model
        # The second form of a cut's worth needs a network that fails whenever it falls apart, and no more
        # often than now.
        unreliability = self._limits.unreliability if self._is_calm and len(model.terminals) == model.nodes else 0.0
        weights = np.maximum(stakes * self.weight * model.chance_weight, 1e-250)
        terms = Terms(sides, weights, most_chance, discounts(self._forests, sides), unreliability, False)
        heights = heights_at(support, terms)
        cuts = np.flatnonzero((heights > least) & (stakes > 0))
        if not self._anchored.all():
            cuts = cuts[np.argsort(-heights[cuts], kind="stable")]
            cuts = cuts[np.unique(sides[cuts] @ (model.node_codes * self._anchored), return_index=True)[1]]
        groups = model.first_group + sides[cuts] @ (model.node_codes * model.grouped) % model.groups
        return Summands(terms, cuts, heights[cuts], groups if is_grouped else np.full(len(cuts), self._column))

    def _once_each(
        self, support: Links, sides: np.ndarray, most_chance: np.ndarray, cuts_off: np.ndarray, stakes: np.ndarray
    ) -> Summands:
        """`cuts_off` has a column for each of the stakes, marking the cuts that lose it."""
        ones = np.ones(len(sides))
        chances = heights_at(support, Terms(sides, ones, ones, ones, 0.0, False))
        likeliest = np.where(cuts_off, chances[:, None], -np.inf).argmax(axis=0)
        stakes = np.bincount(likeliest, stakes * cuts_off.any(axis=0), len(sides))
        cuts = np.flatnonzero(stakes)
        weights = np.maximum(stakes[cuts] * self.weight * self._model.chance_weight, 1e-250)
        terms = Terms(sides[cuts], weights, most_chance[cuts], ones[cuts], 0.0, False)
        return Summands(terms, np.arange(len(cuts)), heights_at(support, terms), np.full(len(cuts), self._column))
