"""A first design: on the tree of `feeder`, buy what gains most for its cost, again and again.

At each level, a zone with the faults F and the weight W loses F·W. So one pass gives the gain of every offer.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import FloatTable, Ints, IntTable
from ...runtime.jit import kernel
from ...runtime.work import charge
from .feeder import NOTHING, Feeder, Option
from .state import SwitchSearch
from .supply import cheap_supply

_BATCH_SHARE = 0.1  # of the purchases so far, and of the money that is left, for one pass
_SECONDS_PER_LINK = 40e-6  # for the tree, which nothing can stop


class _Offers(NamedTuple):
    """Each is an option of a part, or one of its `is_cut` options for the joint above it."""

    part: np.ndarray
    what: np.ndarray
    cost: np.ndarray
    item: np.ndarray
    is_cut: np.ndarray


def _offers_of(feeder: Feeder) -> _Offers:
    def listed(options: list[list[Option]], is_cut: bool) -> list[tuple]:
        return [(part, *option, is_cut) for part, own in enumerate(options) for option in own[1:]]

    part, what, cost, item, is_cut = np.reshape(listed(feeder.options, False) + listed(feeder.cuts, True), (-1, 5)).T
    return _Offers(part.astype(int), what.astype(int), cost, item.astype(int), is_cut > 0)


@kernel
def _sum_up(parents: Ints, first_cut: Ints, behind: FloatTable, faults: FloatTable, weights: FloatTable) -> IntTable:
    """Turns each part's `faults` and `weights` into those of its branch within its zone. Returns each zone's top."""
    tops = np.empty(faults.shape, np.int64)
    for part in range(len(parents) - 1, -1, -1):
        for level in range(faults.shape[1] if parents[part] != NOTHING else 0):
            is_cut = level >= first_cut[part]
            faults[parents[part], level] += 0.0 if is_cut else faults[part, level]
            weights[parents[part], level] += behind[part, level] if is_cut else weights[part, level]
    for part in range(len(parents)):
        for level in range(faults.shape[1]):
            is_top = parents[part] == NOTHING or level >= first_cut[part]
            tops[part, level] = part if is_top else tops[parents[part], level]
    return tops


class _Greedy:
    """`taken` has, for each part, the offer that it has bought of either kind."""

    def __init__(self, feeder: Feeder) -> None:
        self._feeder, self.offers, self._parents = feeder, _offers_of(feeder), np.array(feeder.parents)
        self._rows, self._first_cut = (
            np.array([own[0].what for own in side]) for side in (feeder.options, feeder.cuts)
        )
        self.taken = np.full((len(self._parents), 2), NOTHING)

    def look(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
        """Each offer's gain, what it adds to the cost, and its widest zone; and the design's value on the tree."""
        feeder, offers, levels = self._feeder, self.offers, np.arange(self._feeder.levels)
        charge(100 + 0.1 * len(offers.part) * (1 + feeder.levels))
        own, weights = feeder.faults[self._rows], np.repeat(feeder.weights[:, None], feeder.levels, axis=1)
        tops = _sum_up(self._parents, self._first_cut, feeder.behind, faults := own.copy(), weights)
        in_zone, at_stake = (values[tops[offers.part], levels] for values in (faults, weights))
        below, weight = faults[offers.part], weights[offers.part]
        by_cutting = below * (at_stake - weight) + (in_zone - below) * (weight - feeder.behind[offers.part])
        by_cutting *= (offers.what[:, None] <= levels) & (levels < self._first_cut[offers.part, None])
        by_replacing = (own[offers.part] - feeder.faults[offers.what * ~offers.is_cut]) * at_stake
        gains = np.where(offers.is_cut[:, None], by_cutting, by_replacing).sum(axis=1)
        paid = np.append(offers.cost, 0.0)[self.taken[offers.part, 1 * offers.is_cut]]
        return gains, offers.cost - paid, tops[offers.part, 0], float((own * weights[tops, levels]).sum())

    def take(self, offer: int) -> None:
        part, is_cut = self.offers.part[offer], self.offers.is_cut[offer]
        self.taken[part, int(is_cut)] = offer
        (self._first_cut if is_cut else self._rows)[part] = self.offers.what[offer]

    def design(self, least: np.ndarray) -> np.ndarray:
        design = least.copy()
        design[self.offers.item[self.taken[self.taken != NOTHING]]] = True
        return design


def tasks(search: SwitchSearch) -> Iterator[None]:
    plan = search.plan
    search.clock.check(ahead=_SECONDS_PER_LINK * plan.links)
    if (fixings := search.narrowed(plan.everything)) is None:
        return
    least = fixings.lower.copy()
    least[cheap_supply(plan, fixings)[0]] = True
    greedy, money = _Greedy(search.relaxer.feeder(fixings)), plan.budget - plan.cost_of(least)
    is_open = np.ones(len(greedy.offers.part), bool)
    while not search.clock.expired:
        gains, extra, zones, value = greedy.look()
        if plan.objective.is_cost and value <= plan.target and search.offer(greedy.design(least)):
            return
        if not len(useful := np.flatnonzero(is_open & (gains > 0) & (extra <= money))):
            break
        most = 1 + int(_BATCH_SHARE * np.count_nonzero(greedy.taken != NOTHING))
        useful = useful[np.argsort(extra[useful] / gains[useful], kind="stable")]
        batch = useful[np.sort(np.unique(zones[useful], return_index=True)[1])][:most]
        fits = np.cumsum(extra[batch]) <= _BATCH_SHARE * money
        fits &= (np.cumsum(gains[batch]) <= value - plan.target) | (not plan.objective.is_cost)
        for offer in batch[: max(1, fits.sum())].tolist():
            is_open[offer], item = False, greedy.offers.item[offer]
            trial = greedy.design(least) | (np.arange(len(least)) == item) if plan.rows else least
            if all(row.holds(trial) or row.values[row.links == item].sum() <= 0 for row in plan.rows):
                greedy.take(offer)
                money -= extra[offer]
    search.offer(greedy.design(least))
    yield
