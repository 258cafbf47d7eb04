"""From an LP point to the rows that it breaks: covers, and planes for the sum bound and the product bound."""

from typing import NamedTuple

import numpy as np

from ...engines.sparse import Rows, rows_from, stacked
from .covers import cover_rows
from .discount import discounts, forests
from .model import Limits, Model
from .planes import INTEGRAL, Links, Terms, heights_at, summed_planes
from .sides import likely_cuts, splitting

# Times the distance to the cutoff: far from it, small terms cannot decide anything.
_LISTED, _SUMMED, _VIOLATED = 0.01, 1e-3, 2e-3
_NEAREST = 2e-4  # the distance counts as at least this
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
        self._model, self._lower, self._limits = model, lower, limits
        self._usable = np.flatnonzero(upper & model.joins)
        self._forests, component = forests(model, lower, upper, limits.cost - float(model.task.cost @ lower))
        self._anchored = np.isin(component, component[model.terminals]) if len(model.terminals) < model.nodes else None

    def separate(self, point: np.ndarray, reduced: np.ndarray, distance: float) -> Separated:
        """`distance` is that of the node's bound from the cutoff, as a share of the loss."""
        model, limits, usable, distance = self._model, self._limits, self._usable, max(distance, _NEAREST)
        usable = usable[np.lexsort((model.task.cost[usable], np.maximum(reduced[usable], 0) - point[usable]))]
        columns = np.where(self._lower[usable], -1, usable)
        links = Links(model.ends[usable], model.down[usable], model.odds[usable], point[usable], columns)
        in_support = links.x > INTEGRAL
        support = Links(*(values[in_support] for values in links))
        sides = likely_cuts(links, support, model.terminals, model.nodes, _LISTED * distance * limits.unreliability)
        most_chance = np.full(len(sides), limits.most_chance)
        covers = cover_rows(links, sides, most_chance, min(len(sides), _MOST_COVERS), model.slack_column)
        if len(covers.rhs) > _FEW_COVERS or not len(sides):
            return Separated(covers, np.inf if len(covers.rhs) else 0.0)
        # The second form of a cut's worth needs its two sides to hold all nodes.
        unreliability = limits.unreliability if self._anchored is None else 0.0
        weights = np.full(len(sides), model.chance_weight)
        terms = Terms(sides, weights, most_chance, discounts(self._forests, sides), unreliability, False)
        found = [self._sum_rows(links, support, terms, point, distance)]
        if terms.discount.min() < _GOOD_DISCOUNT or self._anchored is not None:
            found.append(self._product_rows(links, support, sides, point, distance))
        shortfall = np.inf if len(covers.rhs) else max(part.shortfall for part in found)
        return Separated(stacked([covers, *(part.rows for part in found)]), shortfall)

    def _sum_rows(self, links: Links, support: Links, terms: Terms, point: np.ndarray, distance: float) -> Separated:
        model, heights = self._model, heights_at(support, terms)
        cuts = np.flatnonzero(heights > _SUMMED * distance)
        if self._anchored is not None:  # cuts that differ only in nodes that may stay unconnected may be the same links
            cuts = cuts[np.argsort(-heights[cuts], kind="stable")]
            cuts = cuts[np.unique(terms.sides[cuts] @ (model.node_codes * self._anchored), return_index=True)[1]]
        groups = terms.sides[cuts] @ model.group_codes % model.groups
        shortfalls = np.bincount(groups, heights[cuts], model.groups) - point[model.first_group :]
        violated = np.flatnonzero(shortfalls[groups] > _VIOLATED * distance)
        violated = violated[np.argsort(groups[violated], kind="stable")]
        rows = summed_planes(links, terms, cuts[violated], model.first_group + groups[violated])
        unused = max(point[model.loss_column] - model.offset - point[model.first_group :].sum(), 0.0)
        return Separated(rows, shortfalls[shortfalls > 0].sum() - unused)

    def _product_rows(
        self, links: Links, support: Links, sides: np.ndarray, point: np.ndarray, distance: float
    ) -> Separated:
        """Each terminal's own cut has a column, since it is in nearly every product. The other cuts share one row."""
        model, count = self._model, len(self._model.terminals)
        sizes, stars = sides.sum(axis=1), np.zeros((count, model.nodes), np.uint8)
        stars[np.arange(count), model.terminals] = 1
        sides = np.concatenate([stars, sides[(sizes > 1) & (sizes < model.nodes - 1)]])
        ones = np.ones(len(sides))
        terms = Terms(sides, ones / model.scale.loss, ones * self._limits.most_chance, ones, 0.0, True)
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
