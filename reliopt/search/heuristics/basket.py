"""Buying and selling options by the gradients of one appraisal.

R is linear in each element, so a single step is exact.
"""

import heapq
import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np

from ...runtime.work import charge
from ..elements import NO_LINK, Elements
from ..instance import Instance
from .appraisal import Appraisal
from .overlap import Overlap

_MOST_MISSES = 300  # steps in a row that do not fit; the money has then run out
_DREGS = 0.01  # of a batch's gain per cost; new gradients will find better steps than those
_ROUNDING = 1e-12
_PARTING, _NEARLY_ALL = 2.0, 0.7  # a sale whose harm has grown so, to this much of R, is of the last link of a cut
_MOST_PACKINGS = 1500  # for the exact packing: about a millisecond


class RowUse:
    """What each link adds to the rows that are no choices. Of each group of `rivals`, exactly one option is taken."""

    def __init__(self, instance: Instance) -> None:
        groups = [group for group in instance.replacements if instance.choice_of[group[0]] < 0]
        option_of = {link: option for option, link in enumerate(instance.elements.link.tolist())} if groups else {}
        self.rows, self.rivals = (
            instance.other_rows,
            [[option_of[e] for e in group if e in option_of] for group in groups],
        )
        self.terms: dict[int, list[tuple[int, float]]] = {}
        for number, row in enumerate(self.rows):
            for link, value in zip(row.links.tolist(), row.values.tolist(), strict=True):
                self.terms.setdefault(link, []).append((number, value))


class Basket:
    """A design on its way from an appraised one. Each element changes once at most, and no row gets worse than it may.

    `gains` and `extra` say what each option would take off the loss and add to the cost.
    """

    def __init__(self, elements: Elements, rows: RowUse, start: Appraisal, kept: np.ndarray | None = None) -> None:
        charge(0.092 * (len(elements.cost) + 500))
        self._elements, self._rows, self._start = elements, rows, start.options
        self.options, self.loss, self.cost = start.options.copy(), start.loss, elements.cost_of(start.options)
        now = start.options[elements.element_of]
        more_up = np.where(elements.down[now] < 0.5, elements.down[now] - elements.down, elements.up - elements.up[now])
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            self.gains = np.log1p(np.maximum(np.nan_to_num(start.gradients[elements.element_of] * more_up), -1.0))
        self.extra, self.improves = elements.cost - elements.cost[now], more_up > 0
        self._is_open = np.ones(len(now), bool) if kept is None else ~kept[elements.element_of]
        design = elements.design(start.options) if rows.rows else np.zeros(0, bool)
        self._room = [row.limit - float(row.values[design[row.links]].sum()) for row in rows.rows]
        self._along = dict(start.along)
        for option, others in self._along.items():
            self.extra[option] += self.extra[others].sum()
        self._overlap = None if start.cuts is None else Overlap(start.cuts, elements, start)
        if rows.rivals:
            self._pair_rivals(start)

    def _pair_rivals(self, start: Appraisal) -> None:
        """A replacement with other ends, or other risks, is an element of its own.

        Building it drops its rival's link.
        """
        elements = self._elements
        for options in self._rows.rivals:
            built = [option for option in options if start.options[elements.element_of[option]] == option]
            for old, new in itertools.product(built[:1], set(options) - set(built)):
                old_element, new_element = elements.element_of[[old, new]]
                if (
                    elements.link[empty := elements.starts[old_element] + (elements.starts[old_element] == old)]
                    != NO_LINK
                ):
                    continue
                is_beside = set(elements.ends[old_element]) == set(elements.ends[new_element])
                risked = (
                    start.gradients[old_element] * elements.up[old] * elements.down[new]
                    if is_beside
                    else -self.gains[empty]
                )
                self._along[new], self.gains[new] = [*self._along.get(new, ()), empty], self.gains[new] - risked
                self.extra[new] += self.extra[empty]
                is_stronger = elements.down[new] < elements.down[old] or elements.up[new] > elements.up[old]
                is_no_riskier = all(old_element in e.links for e in elements.network.events if new_element in e.links)
                self.improves[new] = is_beside and is_stronger and is_no_riskier

    def _bundle(self, option: int) -> list[int]:
        return [option, *self._along.get(option, ())]

    def _fits(self, option: int, most_cost: float) -> bool:
        """A running sum cannot tell at the very limit."""
        if not abs(self.cost + self.extra[option] - most_cost) < _ROUNDING * most_cost:
            return bool(self.cost + self.extra[option] <= most_cost)
        options, new = self.options.copy(), self._bundle(option)
        options[self._elements.element_of[new]] = new
        return self._elements.cost_of(options) <= most_cost

    def _take(self, option: int) -> bool:
        new = self._bundle(option)
        elements = [self._elements.element_of[one] for one in new]  # most bundles have one, and NumPy is slow at that
        old = [self.options[element] for element in elements]
        if old != [self._start[element] for element in elements] or not self._rows_allow(old, new):
            return False
        for element, one in zip(elements, new, strict=True):
            self.options[element] = one
        if self._overlap:
            self._overlap.book(option)
        self.loss, self.cost = self.loss - self.gains[option], self.cost + self.extra[option]
        return True

    def _rows_allow(self, old: Iterable[int], new: Iterable[int]) -> bool:
        """If they do, the change is booked."""
        changes: dict[int, float] = {}
        for options, sign in ((old, -1), (new, 1)) if self._room else ():
            for option in options:
                for row, value in self._rows.terms.get(int(self._elements.link[option]), ()):
                    changes[row] = changes.get(row, 0.0) + sign * value
        if any(change > max(self._room[row], 0) for row, change in changes.items()):
            return False
        for row, change in changes.items():
            self._room[row] -= change
        return True

    def _by_worth(self, marked: np.ndarray, noise: np.ndarray | float, sign: int = 1) -> Iterator[int]:
        """By falling gain per cost, or rising if `sign` is -1. Each gain allows for the steps taken until then."""
        options = np.flatnonzero(marked & self._is_open)
        with np.errstate(over="ignore"):
            ranks = -sign * np.abs((self.gains * noise)[options]) / (np.abs(self.extra[options]) + 1e-100)
        order = np.lexsort((sign * self.extra[options], ranks))
        waiting = list(zip(ranks[order].tolist(), range(len(order)), options[order].tolist(), strict=True))
        while waiting:
            charge(3.2)
            rank, place, option = heapq.heappop(waiting)
            element = self._elements.element_of[option]
            if self.options[element] != self._start[element] or (self._overlap and self._overlap.may_part(option)):
                continue
            if self._overlap and (change := self._overlap.change(option)) != 1:
                self.gains[option] *= change
                if change > _PARTING and self.gains[option] < -_NEARLY_ALL:
                    continue
                if waiting and rank * change > waiting[0][0]:
                    heapq.heappush(waiting, (rank * change, place, option))
                    continue
            yield option

    def buy(self, most_cost: float, steps: float = math.inf, noise: np.ndarray | float = 1.0) -> None:
        """The best steps that fit."""
        self._buy(self._useful(most_cost, noise), most_cost, steps)

    def buy_down_to(self, goal: float, most_cost: float, at_least: float = 0.0) -> None:
        """A goal out of these gradients' reach must not buy all.

        So from the cost `at_least` on, it stops at poor steps.
        """
        first_loss, first_cost = self.loss, self.cost

        def is_wanted(option: int) -> bool:
            gained, spent = first_loss - self.loss if first_loss < math.inf else 0.0, self.cost - first_cost
            is_poor = self.gains[option] * spent < _DREGS * gained * self.extra[option]
            return self.loss > goal and (self.cost < at_least or not is_poor)

        self._buy(itertools.takewhile(is_wanted, self._useful(most_cost, 1.0)), most_cost, math.inf)

    def _useful(self, most_cost: float, noise: np.ndarray | float) -> Iterator[int]:
        return self._by_worth((self.gains > 0) & (self.cost + self.extra <= most_cost * (1 + _ROUNDING)), noise)

    def buy_anything(self, most_cost: float, steps: float = math.inf) -> None:
        """Also the steps for which rough gradients saw no use."""
        is_real = self._elements.ends[:, 0] != self._elements.ends[:, 1]
        fitting = (
            self.improves & is_real[self._elements.element_of] & (self.cost + self.extra <= most_cost * (1 + _ROUNDING))
        )
        self._buy(self._by_worth(fitting, 1.0), most_cost, steps)

    def _buy(self, options: Iterable[int], most_cost: float, steps: float) -> None:
        misses = 0
        for option in options:
            if steps <= 0 or misses > _MOST_MISSES:
                return
            is_taken = self._fits(option, most_cost) and self._take(option)
            steps, misses = steps - is_taken, 0 if is_taken else misses + 1

    def sell(
        self, most_loss: float, enough: float = -math.inf, steps: float = math.inf, noise: np.ndarray | float = 1.0
    ) -> None:
        """The worst steps that keep the loss in bounds, until the cost is down to `enough`."""
        for option in self._by_worth((self.extra < 0) & (self.gains > -math.inf), noise, -1):
            if self.cost <= enough or steps <= 0:
                return
            steps -= self.loss - self.gains[option] <= most_loss and self._take(option)

    def pack(self, most_cost: float, most_loss: float | None, most_steps: int) -> None:
        """Choose exactly among the steps that are nearest to changing sides: for the least loss, or else cost."""
        elements, now = self._elements, self.options[self._elements.element_of]
        with np.errstate(invalid="ignore"):
            gains, extra = self.gains - self.gains[now], self.extra - self.extra[now]
        is_tied = np.isin(elements.element_of, elements.element_of[np.isin(elements.link, list(self._rows.terms))])
        is_tied[list(self._along)] = True  # a bundle ties elements together too
        usable = np.isfinite(gains) & (extra != 0) & (np.sign(gains) != -np.sign(extra)) & self._is_open & ~is_tied
        buys, sells = np.flatnonzero(usable & (extra > 0) & (gains > 0)), np.flatnonzero(usable & (extra < 0))
        if not len(buys) or not len(sells):
            return
        multiplier = ((gains[buys] / extra[buys]).max() + (gains[sells] / extra[sells]).min()) / 2
        sides = (side[np.argsort((multiplier * extra - gains)[side], kind="stable")] for side in (buys, sells))
        half, overlap = most_steps // 2, self._overlap
        steps = np.concatenate([overlap.unrelated(side, half) if overlap else side[:half] for side in sides])
        front = _packings(elements.element_of[steps], extra[steps], gains[steps], multiplier)
        fits = (self.cost + front[0] <= most_cost) & (
            self.loss - front[1] <= (math.inf if most_loss is None else most_loss)
        )
        if fits.any():
            best = np.flatnonzero(fits)[-1 if most_loss is None else 0]
            chosen = steps[int(front[2][best]) >> np.arange(len(steps)) & 1 > 0]
            self.options[elements.element_of[chosen]] = chosen
            self.cost, self.loss = self.cost + front[0][best], self.loss - front[1][best]


def _packings(elements: np.ndarray, extra: np.ndarray, gains: np.ndarray, multiplier: float) -> tuple[np.ndarray, ...]:
    """The costs, gains and sets of steps, one for each element at most, that no other beats; cheapest first."""
    costs, values, sets = np.zeros(1), np.zeros(1), np.zeros(1, np.int64)
    for element in np.unique(elements):
        charge(53)
        own = np.flatnonzero(elements == element)
        costs, values = (
            np.add.outer(np.append(0.0, more[own]), old).ravel() for more, old in ((extra, costs), (gains, values))
        )
        sets = np.add.outer(np.append(0, 1 << own), sets).ravel()
        order = np.lexsort((-values, costs))
        kept = order[values[order] > np.maximum.accumulate(np.append(-np.inf, values[order][:-1]))]
        if len(kept) > _MOST_PACKINGS:
            kept = kept[np.sort(np.argsort(multiplier * costs[kept] - values[kept])[:_MOST_PACKINGS])]
        costs, values, sets = costs[kept], values[kept], sets[kept]
    return costs, values, sets
