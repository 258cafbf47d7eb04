"""From an LP point to the rows that it breaks: covers, and planes for the sum bound and the product bound."""

from typing import NamedTuple

import numpy as np

from ...engines.sparse import Rows, rows_from, stacked
from ...runtime.clock import expired
from ...runtime.work import charge
from .covers import cover_rows
from .guarantees import GuaranteeRows
from .model import Limits, Model
from .planes import INTEGRAL, Links, Terms, heights_at, summed_planes
from .sides import likely_cuts, splitting
from .summands import ScenarioSum, Summands

# Times the distance to the cutoff: far from it, small terms cannot decide anything.
_LISTED, _SUMMED, _VIOLATED = 0.01, 1e-3, 2e-3
_NEAREST = 2e-4  # the distance counts as at least this
_MANY_NODES = 50  # a larger network has more terms, each smaller, so these shrink with it
_FEW_COVERS = 20  # with more, the point is so far off that planes at it would be wasted
_MOST_COVERS = 100
_GOOD_DISCOUNT = 0.97  # above this, the product bound adds nothing to the sum


class Separated(NamedTuple):
    """`shortfall` is about how much the loss at this point will rise; infinite if the point is ruled out."""

    rows: Rows
    shortfall: float


class Separator:
    """For one node of the tree. Its rows hold for the designs of that node that are within the limits."""

    def __init__(self, model: Model, lower: np.ndarray, upper: np.ndarray, limits: Limits) -> None:
        self._model, self._lower, self._upper, self._limits = model, lower, upper, limits
        self._sums: dict[int, ScenarioSum] = {}

    def separate(self, point: np.ndarray, reduced: np.ndarray, distance: float) -> Separated:
        """`distance` is that of the node's bound from the cutoff, as a share of the loss."""
        charge(400)
        model, distance, usable = self._model, max(distance, _NEAREST), np.flatnonzero(self._upper & self._model.joins)
        usable = usable[np.lexsort((model.cost[usable], np.maximum(reduced[usable], 0) - point[usable]))]
        least_height = _SUMMED * distance / (1 + model.nodes // _MANY_NODES)
        blocks, in_sum, in_product, is_ruled_out = [rows_from([])], 0.0, 0.0, False
        own_rows = GuaranteeRows(model) if model.guaranteed else None
        for number, scenario in enumerate(model.scenarios):
            bearing = max(scenario.weight * model.chance_weight, scenario.chance / model.least_room)
            if number and (bearing < _LISTED * distance or expired()):
                continue
            own = self._sum_of(number)
            links, support = self._links(usable[own.usable[usable]], point)
            least_chance = (
                _LISTED * distance * min(self._limits.unreliability, model.least_room) / max(own.weight, 1e-250)
            )
            cuts = own.cuts(support, likely_cuts(links, support, model.measure, own.matters, least_chance))
            most_rows = min(len(cuts.sides), _MOST_COVERS)
            blocks.append(covers := cover_rows(links, cuts.sides, cuts.most_chance, most_rows, model.slack_column))
            is_ruled_out = is_ruled_out or len(covers.rhs) > 0
            if len(covers.rhs) > _FEW_COVERS:
                break
            if own_rows and len(cuts.sides):
                own_rows.add(own, links, cuts)
            if len(cuts.sides) and not model.instance.only_guarantees:
                summands = own.summands(cuts, least_height)
                rows, shortfall = self._sum_rows(links, summands, point, distance)
                blocks, in_sum = [*blocks, rows], in_sum + shortfall
                if number == 0 and self._product_may_help(summands[0]):
                    rows, in_product = self._product_rows(links, support, cuts.sides, point, distance)
                    blocks.append(rows)
        unused = max(point[model.loss_column] - model.offset - point[model.first_scenario :].sum(), 0.0)
        rows, in_guarantees = own_rows.rows(point) if own_rows else (blocks[0], 0.0)
        shortfall = np.inf if is_ruled_out else max(in_sum - unused, in_product, in_guarantees)
        return Separated(stacked([*blocks, rows]), shortfall)

    def _sum_of(self, number: int) -> ScenarioSum:
        if number not in self._sums:
            self._sums[number] = ScenarioSum(self._model, number, self._lower, self._upper, self._limits)
        return self._sums[number]

    def _product_may_help(self, summands: Summands) -> bool:
        measure = self._model.measure
        return measure.all_or_nothing and not (measure.joins_all and summands.terms.discount.min() > _GOOD_DISCOUNT)

    def _links(self, usable: np.ndarray, point: np.ndarray) -> tuple[Links, Links]:
        """All of them, and those with x > 0."""
        model, columns = self._model, np.where(self._lower[usable], -1, usable)
        links = Links(model.ends[usable], model.down[usable], model.odds[usable], point[usable], columns)
        in_support = links.x > INTEGRAL
        return links, Links(*(values[in_support] for values in links))

    def _sum_rows(self, links: Links, found: list[Summands], point: np.ndarray, distance: float) -> Separated:
        """One row for each column that is too low."""
        terms, cuts, heights, columns = found[0] if len(found) == 1 else _together(found)
        shortfalls = np.bincount(columns, heights, len(point)) - point
        shortfalls[: self._model.first_scenario] = 0
        violated = np.flatnonzero(shortfalls[columns] > _VIOLATED * distance / (1 + self._model.nodes // _MANY_NODES))
        violated = violated[np.argsort(columns[violated], kind="stable")]
        return Separated(
            summed_planes(links, terms, cuts[violated], columns[violated]), shortfalls[shortfalls > 0].sum()
        )

    def _product_rows(
        self, links: Links, support: Links, sides: np.ndarray, point: np.ndarray, distance: float
    ) -> Separated:
        """Each terminal's own cut has a column, since it is in nearly every product. The other cuts share one row."""
        model, count = self._model, len(self._model.terminals)
        sizes, stars = sides.sum(axis=1), np.zeros((count, model.nodes), np.uint8)
        stars[np.arange(count), model.terminals] = 1
        sides = np.concatenate([stars, sides[(sizes > 1) & (sizes < model.nodes - 1)]])
        ones = np.ones(len(sides))
        terms = Terms(sides, ones / model.scale.loss, ones * self._limits.most_chance, discount=ones, exact=True)
        heights = heights_at(support, terms)
        order = np.argsort(-heights, kind="stable")
        chosen = splitting(sides, order[heights[order] > _SUMMED * distance], model.terminals)
        shortfall, least = heights[chosen].sum() - point[model.loss_column], _VIOLATED * distance
        if shortfall <= least:
            return Separated(rows_from([]), 0.0)
        own, others = chosen[chosen < count], chosen[chosen >= count]
        low = own[heights[own] > point[model.first_star + own] + least / 10]
        shared = summed_planes(links, terms, others, np.full(len(others), model.loss_column))
        shared = shared if len(others) else rows_from([([model.loss_column], [1.0], 0.0)])
        product = np.append(shared.columns, model.first_star + own), np.append(shared.values, -ones[own]), shared.rhs[0]
        return Separated(
            stacked([summed_planes(links, terms, low, model.first_star + low), rows_from([product])]), shortfall
        )


def _together(found: list[Summands]) -> Summands:
    tables = [np.concatenate([np.asarray(part.terms[field])[part.cuts] for part in found]) for field in range(4)]
    heights = np.concatenate([part.heights for part in found])
    columns = np.concatenate([part.columns for part in found])
    return Summands(Terms._make([*tables, 0.0, False]), np.arange(len(heights)), heights, columns)
