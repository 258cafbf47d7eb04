"""The linear program: its columns, and the rows that are there from the start.

After the links come the loss; a slack, which lets every row that could be infeasible give way at a high price; a column
for each terminal's own cut in the product bound; and the parts of the sum bound. Those are a column for each scenario,
and the groups among which the cuts of the calm scenario are shared out.
Losses and costs are divided by those of a good design, so that the LP's tolerances are relative ones.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...engines.dense_lp import PERTURBATION, Program
from ...engines.sparse import Rows, rows_from
from ...measures import Pairs
from ...runtime.clock import checkpoint
from ...runtime.work import charge
from ...search.instance import Instance
from ...search.scenarios import Scenario, likely_scenarios
from ...search.state import Search
from ...structure.arcs import Arcs
from .cells import joined, joined_by_traffic
from .planes import Links
from .sides import likely_cuts
from .stakes import sums_by_cut, web_of
from .steps import Steps

_GROUPS_PER_NODE, _MOST_GROUPS = 3, 200  # a column for every cut would save a few rounds, but make each far slower
_MOST_SCENARIOS, _LEAST_SCENARIO = 150, 1e-4  # and the least weight, of the scale; exact evaluation covers the others
_SLACK_PRICE = 100.0  # of a typical link's worth of slack, where 1 is the cutoff
_THRIFT = 0.3  # of the loss, for all the money
_HOPELESS = 1 - 1e-6  # a link that fails more often is taken to be this good, so that having one differs from none
_LEAST_LP_BYTES = 10**7  # a smaller tableau is lost among what any process needs
_ROUNDING = 1e-9  # added to limits, relatively
_LEAST_SCALE = 1e-250  # dividing by less could overflow
_DOMINANT, _CANDIDATE_CUTS = 0.5, 200  # of the loss; and how many cuts are looked at for it
_RESCALE_AT = 0.4  # a better incumbent than this share of the scale is worth starting again for


class Limits(NamedTuple):
    """What a design worth finding has at most, in the instance's units. The loss leaves out what is unavoidable."""

    loss: float
    cost: float

    @property
    def unreliability(self) -> float:
        return -math.expm1(-self.loss) * (1 + _ROUNDING)

    @property
    def most_chance(self) -> float:
        """Of a cut between terminals. An empty cut is above it in any case."""
        return min(self.unreliability, (1 + _HOPELESS) / 2)


class Guaranteed(NamedTuple):
    """The pairs with a guarantee. `room` is how often each may be apart while both its ends are up.

    `loss_room` is the same as a loss, given that they are.
    """

    pairs: Pairs
    web: Arcs
    room: np.ndarray
    loss_room: np.ndarray


def _guaranteed(instance: Instance) -> Guaranteed | None:
    if (guarantees := instance.guarantees) is None:
        return None
    network = instance.network
    own = guarantees.pairs.own_losses(network.events, network.node_count, network.measure.sources)
    room = np.expm1(-own) * (1 - _ROUNDING) - np.expm1(-guarantees.most_losses) * (1 + _ROUNDING)
    loss_room = guarantees.most_losses * (1 + _ROUNDING) - own * (1 - _ROUNDING)
    web = web_of(guarantees.pairs, network.node_count)
    return Guaranteed(guarantees.pairs, web, np.maximum(room, _LEAST_SCALE), np.maximum(loss_room, _LEAST_SCALE))


def _scale_for(limits: Limits) -> Limits:
    return Limits(*(max(limit, _LEAST_SCALE) for limit in limits))


class Model:
    def __init__(self, search: Search) -> None:
        self.memory = max(search.memory // search.settings.threads, _LEAST_LP_BYTES)
        instance = self.instance = search.instance
        network, self.measure, self.steps = instance.network, instance.network.measure, Steps(instance)
        self.size, self.nodes, self.ends, self.cost = instance.size, network.node_count, instance.ends, self.steps.cost
        self.terminals = np.array(sorted(network.measure.terminals))
        self.web = None if self.measure.pairs is None else web_of(self.measure.pairs, self.nodes)
        self.guaranteed = _guaranteed(instance)
        self.least_room = math.inf if self.guaranteed is None else float(self.guaranteed.room.min())
        self._describe_links()
        self._unavoidable = instance.unavoidable_loss * (1 - 1e-13)
        self.scale = _scale_for(self.limits(search))
        calm, *others = likely_scenarios(instance, _MOST_SCENARIOS)
        least = _LEAST_SCENARIO * min(self.scale.unreliability, self.least_room)
        self.scenarios = [calm, *(one for one in others if one.weight > least)]
        self.loss_column, self.slack_column, self.first_star = self.size, self.size + 1, self.size + 2
        self.first_scenario = self.first_star + len(self.terminals)
        self.first_group = self.first_scenario + len(self.scenarios)
        self.groups = min(_GROUPS_PER_NODE * self.nodes, _MOST_GROUPS)
        self.columns = self.first_group + self.groups
        self.node_codes = np.random.default_rng(0).integers(0, 2**62 // self.nodes, self.nodes)  # for hashing sides
        self._first_cells: dict[int, np.ndarray] = {}
        cells = self.cells(0, self.steps.lower, self.scale)
        self.always_anchored = cells == cells[self.measure.root]
        # loss = −log(1 − U) is above its tangent at the scale, which turns a sum of chances into a loss.
        touching = min(self.scale.unreliability, 0.5)
        self.chance_weight = 1 / (1 - touching) / self.scale.loss
        self.offset = -math.log1p(-touching) / self.scale.loss - touching * self.chance_weight - _ROUNDING
        self._set_objective()
        self.dominant = self._dominant_cut(search.design)

    def _describe_links(self) -> None:
        instance, steps = self.instance, self.steps
        # A step above a link that works only improves that link.
        is_real = ~steps.is_step | (instance.up[steps.below] == 0)
        self.joins = (instance.up > 0) & (self.ends[:, 0] != self.ends[:, 1])
        self.forest_links = self.joins & is_real
        self.down = np.where(is_real, np.minimum(steps.down, _HOPELESS), steps.down)
        whole = np.clip(instance.down, 1e-100, _HOPELESS)
        self.odds = (1 - whole) / whole
        self.odds -= np.where(is_real, 0.0, self.odds[steps.below])
        self.link_losses = -np.log1p(-np.minimum(instance.down, _HOPELESS))
        # A design that can work does so at least when all is up, for the smallest pair.
        losses = np.where(instance.down < 0.5, instance.down, -np.log(instance.up + 5e-324))[self.joins].sum()
        losses += sum(event.loss for event in instance.network.events if event.down < 1)
        shares = np.ones(1) if self.measure.pairs is None else self.measure.pairs.shares
        self._worst_loss = 2 * (float(losses) - math.log(shares[shares > 0].min()))

    def _set_objective(self) -> None:
        self._costs, relative_cost = np.zeros(self.columns), self.cost / self.scale.cost
        of = self.instance.objective.of
        self._costs[: self.size], self._costs[self.loss_column] = of(relative_cost, 0), of(0, 1)
        self._costs[self.slack_column] = _SLACK_PRICE
        self._tie_breaks = np.random.default_rng(0).uniform(1, 1.1, self.columns)
        self._tie_breaks[: self.size] *= np.minimum(0.1 + self.nodes * relative_cost, _SLACK_PRICE)
        self._thrifty_tie_breaks = self._tie_breaks.copy()
        self._thrifty_tie_breaks[: self.size] += _THRIFT / PERTURBATION * np.minimum(relative_cost, 1)

    def _dominant_cut(self, design: np.ndarray | None) -> np.ndarray | None:
        """The side of a cut that has most of this design's loss, and a fixed link to tell it from other cuts."""
        pairs, loss, instance = self.measure.pairs, self.scale.unreliability, self.instance
        if (
            design is None
            or pairs is None
            or self.web is None
            or instance.only_guarantees
            or not (design := design & self.joins).any()
        ):
            return None
        ones = np.ones(np.count_nonzero(design))
        built = Links(self.ends[design], instance.down[design], ones, ones, np.full(len(ones), -1))
        sides = likely_cuts(built, built, self.measure, np.ones(self.nodes, bool), loss)[:_CANDIDATE_CUTS]
        crossing = sides[:, built.ends[:, 0]] != sides[:, built.ends[:, 1]]
        lost = np.where(crossing, built.down, 1.0).prod(axis=1) * sums_by_cut(sides, self.web, pairs.shares)
        fixed = self.ends[self.steps.lower & self.forest_links]
        lost *= (sides[:, fixed[:, 0]] != sides[:, fixed[:, 1]]).any(axis=1)
        return sides[lost.argmax()] if lost.max(initial=0.0) > _DOMINANT * loss else None

    def cells(self, number: int, lower: np.ndarray, limits: Limits) -> np.ndarray:
        """Labels for what every design worth finding connects in this scenario, if it builds `lower`."""
        scenario, pairs = self.scenarios[number], self.measure.pairs
        if (cells := self._first_cells.get(number)) is None:
            cells = self._joined(np.arange(self.nodes), scenario, self.steps.lower, self.scale)
            if pairs is not None and self.measure.demands is None:
                at_stake = pairs._replace(shares=scenario.weight * pairs.shares * pairs.are_alive(scenario.dead))
                cells = joined_by_traffic(self.instance.network, cells, at_stake, self.scale.unreliability)
            self._first_cells[number] = cells
        return cells if (cells == cells[0]).all() else self._joined(cells, scenario, lower, limits)

    def _joined(self, cells: np.ndarray, scenario: Scenario, lower: np.ndarray, limits: Limits) -> np.ndarray:
        ends, pairs = [self.ends[lower & self.joins & ~scenario.struck]], self.measure.pairs
        if pairs is not None:
            sure = pairs.are_alive(scenario.dead) & (scenario.weight * pairs.shares > limits.unreliability)
            ends.append(np.column_stack(pairs[:2])[sure])
        if scenario is self.scenarios[0] or (pairs is None and scenario.weight > limits.unreliability):
            ends.append(np.column_stack([self.terminals, np.full(len(self.terminals), self.measure.root)]))
        if self.guaranteed is not None:
            sure = self.guaranteed.pairs.are_alive(scenario.dead) & (scenario.chance > self.guaranteed.room)
            ends.append(np.column_stack(self.guaranteed.pairs[:2])[sure])
        return joined(self.instance.network, cells, np.concatenate(ends))

    def limits(self, search: Search) -> Limits:
        loss = min(search.loss_limit, self._worst_loss)
        return Limits(loss - self._unavoidable, min(search.cost_limit, float(self.instance.cost.sum())))

    def is_outdated(self, limits: Limits) -> bool:
        pairs = zip(limits, _scale_for(limits), self.scale, strict=True)
        return any(limit > 0 and new < _RESCALE_AT * old for limit, new, old in pairs)

    def objective(self, value: float) -> float:
        """From the LP's units to the search's."""
        return self.instance.objective.of(value * self.scale.cost, value * self.scale.loss + self._unavoidable)

    def cutoff(self, limits: Limits) -> float:
        """An LP bound that reaches this rules a node out."""
        if self.instance.objective.is_cost:
            return limits.cost / self.scale.cost * (1 + _ROUNDING) + _ROUNDING
        return limits.loss / self.scale.loss if limits.loss < self._worst_loss - self._unavoidable else 1 + _ROUNDING

    def program(self, lower: np.ndarray, upper: np.ndarray, thrifty: bool) -> Program:
        """Until the rows force some loss, all points tie.

        A `thrifty` program then goes for cheap ones, and not astray.
        """
        low = np.zeros(self.columns)
        high = np.full(self.columns, np.inf)
        proven = np.full(self.columns, 1 - self.offset)
        low[: self.size], high[: self.size], proven[: self.size], proven[self.slack_column] = lower, upper, upper, 0
        return Program(self._costs, low, high, proven, self._thrifty_tie_breaks if thrifty else self._tie_breaks)

    @cached_property
    def first_rows(self) -> Rows:
        charge(60 * (len(self.steps.rows) + 1) + 0.3 * self.size)
        parts = range(self.first_scenario, self.columns)
        rows = [([self.loss_column, *parts], [1.0] + [-1.0] * len(parts), self.offset)]
        if self.instance.objective.is_cost:
            rows.append(([self.loss_column, self.slack_column], [-1.0, 1.0], -1 - _ROUNDING))
        for row in filter(None, (row.loosened() for row in self.steps.rows)):
            checkpoint()
            typical = float(np.percentile(np.abs(row.values), 10)) if len(row.values) else 1.0
            typical = max(typical, float(np.abs(row.values).max(initial=0)) / 30)
            rows.append(([*row.links, self.slack_column], [*(-row.values / typical), 1.0], -row.limit / typical))
        steps = np.flatnonzero(self.steps.is_step).tolist()  # each needs the one below it
        rows += [([step, self.steps.below[step], self.slack_column], [-1.0, 1.0, 1.0], 0.0) for step in steps]
        return rows_from(rows)
