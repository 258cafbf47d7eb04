"""Served demand on a tree. The shortfall is 1 − R; or −R where that is small, since the other would lose its digits."""

import math
from collections.abc import Callable

import numpy as np

from ...engines.branches.fronts import FrontLimits, fronts
from ...engines.branches.hulls import FED, inside_hulls, outside_hulls
from ...engines.branches.shape import Branches
from ...engines.branches.table import COLUMNS, COMPLETE, COST, ROW_BYTES, TOO_LARGE, VALUE, LabelTable, trace_options
from ...evaluation.underflow import UNDERFLOW_LOSS, has_tiny_chances
from ...runtime.clock import Stopped
from ...search.objective import Scale
from ...search.presolve import check_bound
from ...search.scheduler import HandOver
from ...search.state import Search
from ...search.variants import along
from ...settings import DEFAULT_GAP
from ...structure.network import spanning_forest
from .closing import Closing, Point

_SMALL = 3.0  # a loss; from here on R is the number to compute, and under a tenth of it 1 − R is
_BLUR = 1e-13
_MOST_LISTED = 3000  # designs of one part; pairing two such lists takes a tenth of a second


def run(search: Search) -> None:
    branches, instance = Branches(search.instance.elements), search.instance
    counts_failure = not instance.objective.is_cost or instance.max_loss < _SMALL
    for _ in range(3):  # the best design may turn out to be on the other side
        program = _Program(search, branches, counts_failure)
        cheap, rich = program.ends()
        check_bound(search, program.loss_at(rich.shortfall) - program.blur)
        closing = Closing(search, program)
        if search.done and search.bound == math.inf:
            break
        if _is_allowed(search, program, ideal := search.goal.allowed_of(rich, cheap)):
            program.offer(ideal)
            search.tighten(search.goal.of(cheap.cost, 0.0))
        if cheap.cost > instance.budget:
            return search.tighten(math.inf)
        if not search.done:
            multiplier, least = closing.best_multiplier(cheap, rich)
        if not search.done and (instance.objective.is_cost or not counts_failure or search.loss < _SMALL):
            closing.close_gap(multiplier, least)
        if search.done or instance.objective.is_cost:
            break
        counts_failure = not counts_failure
    if not instance.objective.is_cost and search.loss > UNDERFLOW_LOSS and has_tiny_chances(instance.network):
        search.withdraw_bound(0.0, None)
        raise HandOver("cuts")  # our products may have underflowed; it leaves R to the evaluator


def _is_allowed(search: Search, scale: Scale, point: Point) -> bool:
    """By the limit that the multiplier relaxes."""
    return search.goal.is_too_cheap(point.cost, point.shortfall, scale) == search.goal.allowed_of(True, False)


def offer_best_tree(search: Search) -> None:
    """A design for any network: the best on the elements of a cheap tree to all customers."""
    instance = search.instance
    tree = np.zeros(instance.size, bool)
    tree[spanning_forest(instance.network, np.flatnonzero(instance.all_customers).tolist())[0]] = True
    part = search.for_variant(along(instance, tree), DEFAULT_GAP)
    program = _Program(part, Branches(part.instance.elements), counts_failure=True)
    cheap, rich = program.ends()
    modest, ideal = search.goal.allowed_of((cheap, rich), (rich, cheap))
    if _is_allowed(search, program, modest) and not _is_allowed(search, program, ideal):
        Closing(part, program).best_multiplier(cheap, rich)
    if part.design is not None:
        search.offer(part.design)


def whole_curve(search: Search, points: int) -> tuple[list[tuple[np.ndarray, float]], float] | None:
    """From one pass: designs that are each the best at their cost, with their losses, and the curve's resolution.

    Those are all designs that no cheaper one matches, or if they are too many, the vertices of their hull.
    None if the table does not fit, or some designs are too poor for it.
    """
    program = _Program(search, Branches(search.instance.elements), counts_failure=True)
    table = program.front(max(points, _MOST_LISTED))
    is_whole = table.outcome == COMPLETE
    if not is_whole and search.instance.budget == math.inf:
        table = inside_hulls(program.forest, 0.0, math.inf, program.most_rows)
    search.clock.check()
    found = program.points(table) if table.outcome == COMPLETE else []
    if not found or program.loss_at(found[0].shortfall) > _SMALL:
        return None
    costs = np.array([point.cost for point in found])
    resolution = 0.0
    if len(found) > points or not is_whole:
        kept = np.unique(np.minimum(np.searchsorted(costs, np.linspace(costs[0], costs[-1], points)), len(costs) - 1))
        # Under a listed design's cost, the best is unlisted only from the next known design after the one before.
        nearest_unlisted = costs[kept[:-1] + 1] if is_whole else costs[kept[:-1]]
        found, resolution = [found[place] for place in kept], float((costs[kept[1:]] - nearest_unlisted).max(initial=0))
        resolution = max(resolution, (costs[-1] - costs[0]) / (points - 1))
    return [(program.design(point), program.loss_at(point.shortfall)) for point in found], resolution


class _Program:
    """A point's design is its table and its row there."""

    def __init__(self, search: Search, branches: Branches, counts_failure: bool) -> None:
        self._search, self._branches, self._counts_failure = search, branches, counts_failure
        self.forest, self.most_rows = branches.forest(counts_failure), search.memory // (4 * ROW_BYTES)
        self._never_served, self.blur = branches.never_served * counts_failure, _BLUR * (not counts_failure)

    def shortfall_at(self, loss: float) -> float:
        return -math.expm1(-loss) if self._counts_failure else -math.exp(-loss)

    def loss_at(self, shortfall: float) -> float:
        if self._counts_failure:  # beyond the limit, the other way of counting has to say more
            return min(-math.log1p(-min(max(shortfall, 0.0), 0.999)), 2 * _SMALL)
        return max(-math.log(-shortfall), 0.0) if shortfall < 0 else math.inf

    def _checked(self, table: LabelTable) -> LabelTable:
        self._search.clock.check()
        if table.outcome == TOO_LARGE:
            raise Stopped("memory_limit")
        return table

    def points(self, table: LabelTable) -> list[Point]:
        """The root's, by rising cost."""
        first, end = table.spans[self._branches.root].tolist()
        return [
            Point((table.rows, row), self._branches.base_cost + cost, self._never_served - value)
            for row, (value, cost) in enumerate(table.rows[first:end, [VALUE, COST]].tolist(), first)
        ]

    def _hulls(self, multiplier: float) -> LabelTable:
        return self._checked(inside_hulls(self.forest, multiplier, multiplier, self.most_rows))

    def ends(self) -> tuple[Point, Point]:
        """The best of the cheapest designs, and the cheapest of the best."""
        return self.points(self._hulls(math.inf))[0], self.points(self._hulls(0.0))[-1]

    def design(self, point: Point) -> np.ndarray:
        rows, row = point.design
        return self._branches.design(trace_options(self.forest, rows, self._branches.root, row))

    def offer(self, point: Point) -> None:
        loss = self.loss_at(point.shortfall)
        has_its_digits = loss < _SMALL if self._counts_failure else _SMALL / 10 < loss < UNDERFLOW_LOSS
        self._search.offer(self.design(point), loss if has_its_digits else None)

    def price(self, multiplier: float) -> tuple[float, Point]:
        best = min(self.points(self._hulls(multiplier)), key=lambda point: point.shortfall + multiplier * point.cost)
        return best.shortfall + multiplier * best.cost, best

    def front(self, most_designs: int) -> LabelTable:
        """With nothing ruled out but by the budget."""
        anything = np.zeros((1, COLUMNS))
        anything[0, FED] = 1.0
        outside = LabelTable(COMPLETE, anything, np.tile([0, 1], (len(self.forest.stakes), 1)), 0)
        money = self._search.instance.budget - self._branches.base_cost
        return fronts(self.forest, FrontLimits(money, 0.0, outside, -math.inf, self.most_rows, most_designs))

    def sweeper(self, multiplier: float, budget: float) -> Callable[[float, float], Point | None]:
        search, inside, base_cost = self._search, self._hulls(multiplier), self._branches.base_cost
        target = self.shortfall_at(search.instance.max_loss)

        def best_within(threshold: float, margin: float) -> Point | None:
            least_worth = self._never_served + multiplier * base_cost - threshold - margin
            outside = outside_hulls(self.forest, inside, multiplier, least_worth - margin)
            table = fronts(
                self.forest,
                FrontLimits(budget - base_cost, multiplier, outside, least_worth, self.most_rows, self.most_rows),
            )
            search.count_nodes(table.work)
            found = [point for point in self.points(self._checked(table)) if point.shortfall <= target]
            return min(found, key=lambda point: search.goal.of(point.cost, point.shortfall), default=None)

        return best_within
