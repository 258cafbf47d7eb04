"""Best first over regions of designs, in each of which some customers are joined and others are left out."""

import heapq
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...search.state import Search
from ...search.variants import reaching
from ...structure.arcs import arcs_of
from ..cuts.run import tasks as tasks_of_cuts
from .ascent import dual_ascent

_FIRST_STRIDE, _STRIDE, _FINEST_STRIDE = 8.0, 1.3, 1.1  # factors on the multiplier: at the root, and below it
_MOST_MULTIPLIERS, _CLIMBING_SHARE = 40, 0.1  # for one region; and of the time limit
_SHORT = 0.2  # of the incumbent's objective; under this bound, it is failures that matter and not who is reached
_TURN_SECONDS = 0.05
_ROUNDING = 1e-11


class _Region(NamedTuple):
    """`multiplier` is the one that gave the bound."""

    bound: float
    joined: np.ndarray
    left_out: np.ndarray
    multiplier: float


def tasks(search: Search) -> Iterator[None]:
    """Rows could force links where nothing is joined, so with them it only gives its first bound."""
    nothing, bounder = np.zeros(search.instance.network.node_count, bool), _Bounder(search)
    if not bounder.applies:
        return
    root = bounder.bounded(_Region(0.0, nothing, nothing, bounder.first_multiplier), _FIRST_STRIDE)
    search.tighten(min(root.bound, search.cutoff))
    yield
    if search.instance.other_rows or search.design is None or root.bound < _SHORT * search.objective:
        return
    order, waiting = itertools.count(), [(root.bound, 0, root)]
    most_waiting, next_turn = search.memory // (4 * len(nothing) + 1000), search.clock.work + _TURN_SECONDS
    while waiting and waiting[0][0] < search.cutoff and len(waiting) < most_waiting:
        search.clock.check()
        region = heapq.heappop(waiting)[2]
        undecided = bounder.demands * ~(region.joined | region.left_out)
        if not undecided.any():
            yield from _search_within(search, region, waiting[0][0] if waiting else math.inf)
        for child in bounder.children(region, int(undecided.argmax())) if undecided.any() else ():
            heapq.heappush(waiting, (child.bound, -next(order), child))
        search.count_nodes(1)
        search.tighten(min(waiting[0][0] if waiting else math.inf, search.cutoff))
        if search.clock.work > next_turn:
            yield
            next_turn = search.clock.work + _TURN_SECONDS


def _search_within(search: Search, region: _Region, others: float) -> Iterator[None]:
    """`others` bounds the regions that are still waiting."""
    search.settle_for_gap()
    part = search.for_part(reaching(search.instance, region.joined, region.left_out), region.bound)
    for _ in tasks_of_cuts(part):
        search.take_from(part)
        search.tighten(min(part.bound, others))
        yield
    search.take_from(part)


class _Bounder:
    def __init__(self, search: Search) -> None:
        self._search, instance, elements = search, search.instance, search.instance.elements
        self._root, self._ends = instance.network.measure.root, elements.ends
        self.demands = np.array(instance.network.measure.demands or [])
        self._base_cost, self._costs = elements.base_cost, np.full(len(elements.ends), math.inf)
        np.minimum.at(self._costs, elements.element_of, np.where(elements.up > 0, elements.extra_cost, np.inf))
        self._money = min(instance.budget, float(elements.cost.sum())) - self._base_cost
        self._arcs = arcs_of(
            instance.network.node_count, elements.ends, np.flatnonzero(self._costs <= self._money * (1 + 1e-9))
        )
        prices = self._costs[self._arcs.links]
        is_short = len(self.demands) > 0 and (instance.objective.is_cost or not instance.allows(instance.all_customers))
        self.applies = is_short and bool(prices.any())
        self.first_multiplier = (
            1 / max(float(prices.mean()) * instance.network.node_count, 1e-100) if self.applies else 0.0
        )

    def children(self, region: _Region, customer: int) -> Iterator[_Region]:
        marked = np.arange(len(self.demands)) == customer
        for child in (
            region._replace(joined=region.joined | marked),
            region._replace(left_out=region.left_out | marked),
        ):
            if (child := self.bounded(child, _STRIDE)).bound < self._search.cutoff:
                yield child

    def bounded(self, region: _Region, stride: float) -> _Region:
        """With the best bound that a climb over the multipliers finds, and with the customers that this settles."""
        costs = np.where(region.left_out[self._ends].any(axis=1), math.inf, self._costs)
        best, (height, region) = region.multiplier, self._at(region, costs, region.multiplier)
        turns_in_a_row, clock = 0, self._search.clock
        end = clock.work + _CLIMBING_SHARE * clock.horizon
        for _ in range(_MOST_MULTIPLIERS):
            if region.bound >= self._search.cutoff or max(stride, 1 / stride) < _FINEST_STRIDE or clock.work > end:
                break
            other, region = self._at(region, costs, best * stride)
            if other > height:
                best, height, turns_in_a_row = best * stride, other, 1
            elif turns_in_a_row:
                stride, turns_in_a_row = stride**-0.4, 0
            else:
                stride, turns_in_a_row = 1 / stride, 1
        return region._replace(multiplier=best)

    def _at(self, region: _Region, costs: np.ndarray, multiplier: float) -> tuple[float, _Region]:
        """How high the bound is at this multiplier, even if that is under 0; and what follows for the region."""
        search, is_open = self._search, ~(region.joined | region.left_out)
        prizes = np.where(region.joined, math.inf, self.demands * is_open / multiplier)
        charged, if_out, if_joined = dual_ascent(self._arcs, costs, prizes, self._root)
        charged = (charged + float(self.demands @ region.left_out) / multiplier) * (1 - _ROUNDING)
        if search.goal.is_cost:
            height = self._base_cost + charged + math.expm1(-search.instance.max_loss) / multiplier
            bound, room = search.goal.rounded(height), search.cutoff - height
        else:
            height = multiplier * (charged - self._money)
            bound = -math.log1p(-min(height, 1 - 1e-9)) if height < math.inf else math.inf
            room = (-math.expm1(-search.cutoff) + 1e-9 - height) / multiplier
        is_open &= (self.demands > 0) & (room > 0)
        must_join, cannot_join = (
            is_open & (if_out * (1 - _ROUNDING) > room),
            is_open & (if_joined * (1 - _ROUNDING) > room),
        )
        bound = math.inf if (must_join & cannot_join).any() else max(bound, region.bound)
        return height, _Region(bound, region.joined | must_join, region.left_out | cannot_join, multiplier)
