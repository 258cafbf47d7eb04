"""Served demand on a network with loops. The shortfall is 1 − R, and a design's *priced* shortfall adds multiplier ×
cost.

Labels that nearly match are merged at first, which gives a bound and good designs at once. The tolerance for that
shrinks, and the slack around the priced bound grows, until the proof is whole.

Where the network is not series-parallel, or has risks or rows, the same is done for a better one that is and has none.
That gives a bound only.
"""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from ...engines.dominance import COST, ERROR, Dominance
from ...engines.loops.fronts import Fronts
from ...engines.loops.labels import LOST, ROW_BYTES
from ...search.objective import ROUNDING
from ...search.presolve import check_everything_built
from ...search.scheduler import HandOver
from ...search.state import Search
from ...structure.loops import Loops

_FIRST_TOLERANCE, _FINER = 2e-4, 4.0  # of the shortfall; a design has some tens of errors that large
_SMALL_ERROR = 0.1  # of the gap; with more, the multiplier is searched for again
# On the multiplier, until designs on both sides of the limit are known; and in one search.
_STRIDE, _MOST_MULTIPLIERS = 2.0, 30
_FIRST_SLACK, _WIDER = 0.03, 2.0  # of the gap
_PATIENCE = 100_000  # labels made before the requested gap is enough
_MOST_SHORTFALL = 0.999  # beyond it, 1 − R has too few digits of R
_BLUR = ROUNDING / 4


class _Priced(NamedTuple):
    """The best design at some multiplier. No design has a priced shortfall under `least`."""

    design: np.ndarray
    cost: float
    shortfall: float
    error: float
    least: float


def run(search: Search) -> None:
    instance = search.instance
    search.offer(instance.connection.design)
    search.offer(instance.all_customers)
    check_everything_built(search)
    for _ in tasks(search, instance.loops):
        pass
    if not search.done:  # R is too small for our sums
        raise HandOver("frontier")


def tasks(search: Search, loops: Loops) -> Iterator[None]:
    instance = search.instance
    if search.done or instance.elements.base_cost > instance.budget:
        return
    program = _Program(search, loops)
    least = yield from program.search_multiplier()
    if loops.is_exact and not instance.network.events and not instance.other_rows:
        yield from program.close_gap(least)


class _Program:
    def __init__(self, search: Search, loops: Loops) -> None:
        self._search, self._instance, elements = search, search.instance, search.instance.elements
        self._fronts = Fronts(elements, loops, search.memory // (4 * ROW_BYTES))
        self._never_served = math.fsum(np.take(elements.network.measure.demands or [], loops.lost).tolist())
        self._target, self._tolerance = -math.expm1(-search.instance.max_loss), _FIRST_TOLERANCE
        self._goal, self._typical = (
            search.goal,
            self.shortfall_at(search.goal.loss_limit(min(search.known_loss.value, 1.0))),
        )
        money = min(search.cost_limit, float(elements.cost.sum()) / 2)
        self._multiplier = max(self._typical, 1e-200) / max(money, 1e-100)

    def shortfall_at(self, loss: float) -> float:
        return -math.expm1(-loss)

    def loss_at(self, shortfall: float) -> float:
        return -math.log1p(-min(max(shortfall, 0.0), _MOST_SHORTFALL))

    def _dominance(self, slack: float) -> Dominance:
        return Dominance(self._multiplier, slack, self._tolerance * self._typical)

    def _refine(self) -> bool:
        """False if the labels are exact already."""
        was_coarse = self._tolerance > 0
        self._tolerance = self._tolerance / _FINER if self._tolerance > ROUNDING else 0.0
        return was_coarse

    def _bound_at(self, least: float) -> float:
        """On the designs that have no less priced shortfall."""
        return self._goal.lagrangian_bound(least * (1 - 1e-14), self._multiplier, self)

    def _gap_above(self, least: float) -> float:
        """In priced shortfall, up to the worst design that is still worth finding."""
        shortfall = self.shortfall_at(self._search.loss_limit)
        return shortfall + self._multiplier * min(self._search.cost_limit, float(self._instance.cost.sum())) - least

    def _whole(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Of the whole network's labels: their costs, their shortfalls, and the least of those that they stand for."""
        whole = self._fronts.whole
        shortfalls = self._never_served + whole[:, LOST]
        return (
            self._instance.elements.base_cost + whole[:, COST],
            shortfalls,
            shortfalls * (1 - _BLUR) - whole[:, ERROR],
        )

    def _price(self) -> Generator[None, None, _Priced]:
        yield from self._fronts.making(self._dominance(0.0))
        costs, shortfalls, at_best = self._whole()
        best = int((at_best + self._multiplier * costs).argmin())
        cost, shortfall, least = (
            float(costs[best]),
            float(shortfalls[best]),
            float(at_best[best] + self._multiplier * costs[best]),
        )
        self._search.tighten(self._bound_at(least))
        return _Priced(self._fronts.design(best), cost, shortfall, shortfall - float(at_best[best]), least)

    def search_multiplier(self) -> Generator[None, None, float]:
        """Ever finer, until the errors hardly matter.

        Returns the least priced shortfall at the multiplier that it found.
        """
        while True:
            found = yield from self._climb()
            if self._search.done or found.error <= _SMALL_ERROR * self._gap_above(found.least) or not self._refine():
                return found.least

    def _climb(self) -> Generator[None, None, _Priced]:
        """Narrow two designs, on either side of the budget or target, until what lies between them cannot matter."""
        stride = _STRIDE
        sides: dict[bool, _Priced] = {}
        for _ in range(_MOST_MULTIPLIERS):
            found = yield from self._price()
            is_cheap = self._goal.is_too_cheap(found.cost, found.shortfall, self)
            chord = min((one.shortfall + self._multiplier * one.cost for one in sides.values()), default=math.inf)
            is_settled = len(sides) == 2 and chord - found.least <= 2 * found.error + ROUNDING * chord
            sides[is_cheap] = found
            if is_settled or self._search.done:
                break
            if len(sides) < 2:
                self._multiplier, stride = (
                    min(max(self._multiplier / stride if is_cheap else self._multiplier * stride, 1e-250), 1e200),
                    stride * 1.5,
                )
            elif sides[True].shortfall > sides[False].shortfall and sides[False].cost > sides[True].cost:
                self._multiplier = (sides[True].shortfall - sides[False].shortfall) / (
                    sides[False].cost - sides[True].cost
                )
            else:
                break
        else:
            found = yield from self._price()
        if allowed := self._goal.allowed_of(sides.get(True), sides.get(False)):
            self._search.offer(allowed.design)
            self._typical = allowed.shortfall
        return found

    def close_gap(self, least: float) -> Iterator[None]:
        search = self._search
        slack = _FIRST_SLACK * max(self._gap_above(least), 0.0)
        while not search.done:
            yield from self._fronts.making(self._dominance(slack))
            search.count_nodes(self._fronts.work)
            within, least = self._best_within_slack()
            beyond = self._bound_at(least + slack)
            search.tighten(min(within, beyond))
            if search.nodes > _PATIENCE:
                search.settle_for_gap()
            if beyond < within and slack <= 2 * self._gap_above(least) + ROUNDING * least:
                slack = max(_WIDER * slack, ROUNDING * least, 1e-300)
            elif not self._refine():
                return

    def _best_within_slack(self) -> tuple[float, float]:
        """Offers the best design that is left. Returns a bound on all those, and their least priced shortfall."""
        instance, (costs, shortfalls, at_best) = self._instance, self._whole()
        is_affordable = costs <= instance.budget * (1 + _BLUR * (not instance.whole_costs))
        allowed = np.flatnonzero(is_affordable & (shortfalls <= self._target * (1 + _BLUR)))
        if len(allowed):
            self._search.offer(self._fronts.design(allowed[self._goal.of(costs, shortfalls)[allowed].argmin()]))
        least, may_do = float((at_best + self._multiplier * costs).min()), is_affordable & (at_best <= self._target)
        if not may_do.any():
            return math.inf, least
        return self._goal.of(float(costs[may_do].min()), self.loss_at(float(at_best[may_do].min()))), least
