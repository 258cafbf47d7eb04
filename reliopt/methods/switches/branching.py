"""A best-first search over sets of designs, each bounded by its tree."""

import heapq
import itertools
import math
from collections.abc import Generator, Iterator

import numpy as np

from .feeder import Feeder
from .labels import Sweep
from .plan import Fixings
from .pricing import Goal, Pricing, Step, best_among
from .state import SwitchSearch
from .supply import cheap_supply
from .table import BudgetTable

_TABLE_WORK = 3e9  # steps: a few seconds, by which time pricing would have ended too
_FEW_CHOICES = 25  # so few need no pricing
_BYTES_PER_SET = 400

Decisions = tuple[int, bool, "Decisions"] | None  # an item, whether it is built, and the earlier ones


def tasks(search: SwitchSearch) -> Iterator[bool]:
    """Until the first tree turns out to be too kind, a proof is on its way."""
    branching = Branching(search)
    for _ in branching.tasks():
        yield not branching.has_branched
    branching.publish()


class Branching:
    def __init__(self, search: SwitchSearch) -> None:
        self._search, self._plan, self._relaxer = search, search.plan, search.relaxer
        self._open: list[tuple[float, int, Decisions]] = [(0.0, 0, None)]
        self._closed, self._ages = math.inf, itertools.count(-1, -1)  # the least bound of the sets that are done with
        self.has_branched, self._multiplier = False, 0.0

    def tasks(self) -> Iterator[None]:
        search = self._search
        while self._open and self._open[0][0] < search.cutoff:
            search.clock.check()
            bound, _, decisions = heapq.heappop(self._open)
            search.count_nodes(1)
            if fixings := self.fixings(decisions):
                bound, item = yield from self._explore(fixings, bound)
                if item is None:
                    self._closed = min(self._closed, bound)
                for is_built in () if item is None else (False, True):
                    heapq.heappush(self._open, (bound, next(self._ages), (item or 0, is_built, decisions)))
            self.has_branched = True
            self.publish()
            if len(self._open) * _BYTES_PER_SET > search.memory:
                raise MemoryError
            yield

    def least_design(self) -> np.ndarray:
        """It supplies every customer, if any design does. So there is something to return however short the time."""
        fixings = self.fixings(None) or self._plan.everything
        fixings.lower[cheap_supply(self._plan, fixings)[0]] = True
        return fixings.lower

    def publish(self, bound: float = math.inf) -> None:
        """`bound` is that of the set at hand."""
        self._search.tighten(min(bound, self._closed, self._open[0][0] if self._open else math.inf))

    def fixings(self, decisions: Decisions) -> Fixings | None:
        fixings = self._plan.everything
        while decisions:
            item, is_built, decisions = decisions
            fixings.lower[item] = fixings.upper[item] = is_built
        return self._search.narrowed(fixings)

    def _explore(self, fixings: Fixings, bound: float) -> Generator[None, None, tuple[float, int | None]]:
        """Returns the set's bound, and the item to split it by if that is needed."""
        plan, search = self._plan, self._search
        links, for_supply = cheap_supply(plan, fixings)
        least, spent = (
            fixings.lower.copy(),
            plan.cost_of(fixings.lower) + for_supply * (1 - 1e-13 * (not plan.amounts.whole)),
        )
        least[links] = True
        search.offer(design := least)
        if spent > search.money or not plan.undecided(fixings).any():
            return math.inf, None
        search.clock.check()
        feeder = self._relaxer.feeder(fixings)
        self.has_branched |= bool(len(feeder.doubts))
        for step in self._steps(feeder, spent):
            if step.items is not None:
                design = least.copy()
                design[step.items] = True
                search.offer(design)
            bound = max(bound, search.goal.rounded(search.goal.of(spent + step.bound, step.bound)))
            self.publish(bound)
            if bound >= search.cutoff:
                return bound, None
            yield
        return bound, self._item_to_split_by(fixings, feeder, plan.completed(design))

    def _steps(self, feeder: Feeder, spent: float) -> Iterator[Step]:
        plan, search = self._plan, self._search
        money = search.money * (1 + 1e-13 * (not plan.amounts.whole)) - spent
        target, paid = plan.target if plan.objective.is_cost else None, search.goal.of(spent, 0.0)
        goal = Goal(money, target, search.settings.gap, lambda: search.cutoff - paid)
        if plan.amounts.whole and (table := BudgetTable(feeder, money, _TABLE_WORK, search.memory)).is_small:
            values = table.fill()
            bound, best = best_among(values, values, np.arange(len(values), dtype=float), goal)
            yield Step(bound, None if best is None else table.purchases(np.array([best]))[0])
            return
        pricing = Pricing(Sweep(feeder, search.memory), goal, feeder.most_cost)
        if feeder.choices <= _FEW_CHOICES:
            yield pricing.outright()
            return
        yield from pricing.climbing(self._multiplier, is_thorough=not (self._multiplier and len(feeder.doubts)))
        self._multiplier = self._multiplier if len(feeder.doubts) and self._multiplier else pricing.multiplier
        if not len(feeder.doubts):
            yield from pricing.closing()

    def _item_to_split_by(self, fixings: Fixings, feeder: Feeder, design: np.ndarray) -> int:
        """Where the tree's `design` goes wrong: at a doubt, in a row, at a tie, or else at one of its purchases."""
        plan = self._plan
        in_rows = [row.links[design[row.links] == (row.values > 0)] for row in plan.rows if not row.holds(design)]
        items = np.concatenate(
            [
                feeder.doubts,
                *in_rows,
                self._relaxer.overlooked(feeder, design),
                np.flatnonzero(design),
                np.arange(len(design)),
            ]
        )
        return int(items[plan.undecided(fixings)[items]][0])
