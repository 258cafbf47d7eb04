"""From the cases to bounds on a core's loss and on each pair's chance, in rounds that follow ever less likely cases."""

import math
from typing import NamedTuple

import numpy as np

from ...measures import Pairs
from ...runtime.clock import checkpoint
from ...structure.arcs import NONE, arcs_of
from ..effort import Schedule
from ..loss import Loss
from .cases import Cases, Ground, follow_detours
from .order import ranks_of

_WORK_SECONDS, _SETUP_SECONDS = 13e-9, 4e-6  # as measured: for a step of a search, and for each link at first
_RUNG = 4  # times more work in each round than in the last
# The work grows about with this power of 1 / the least chance. Where links are alike it does so in jumps, so one round
# may lower the guess only by so much.
_FIRST_GROWTH, _MOST_DOUBT = 0.4, 0.7
_LEAST_CHANCE = 1e-280  # products underflow soon after
_AS_GOOD_AS_IT_GETS = 1e-6  # undecided, of the cuts' chance; what those count twice is mostly more
_ROUNDING = 1e-9  # relative; covers a sum of ten million cases


class Counted(NamedTuple):
    """Where R is `all_or_nothing`, any pair that is apart fails it. A pair with `first` gets a lower bound too."""

    pairs: Pairs
    all_or_nothing: bool
    first: int


class _Round(NamedTuple):
    """The chances are those of the measure: that it fails by a cut, and that this is undecided."""

    least_chance: float
    work: int
    cut: float
    undecided: float


class Detours:
    """Each pair is apart with a chance between `low` and `high`. `seconds` have been planned for that so far."""

    def __init__(
        self, ends: np.ndarray, up: np.ndarray, down: np.ndarray, struck: list[list[int]], counted: Counted
    ) -> None:
        """`up` and `down` have the links, and then the risks. Each of those has `struck` some links."""
        self._shares, self._all_or_nothing = counted.pairs.shares, counted.all_or_nothing
        strikes = sorted((link, risk) for risk, links in enumerate(struck, len(ends)) for link in links)
        links, risks = np.array(strikes, np.int64).reshape(-1, 2).T.copy()
        working = np.setdiff1d(np.flatnonzero(up[: len(ends)] > 0), links[up[risks] == 0])
        nodes, pairs = int(ends.max()) + 1, np.column_stack(counted.pairs[:2])
        rank = ranks_of(arcs_of(nodes, ends, working), down, pairs, counted.first)
        partners = arcs_of(nodes, rank[pairs], np.arange(len(pairs)))
        arcs, starts = arcs_of(nodes, rank[ends], working), np.searchsorted(links, np.arange(len(ends) + 1))
        # Fewest cases come of paths that are short as well as reliable.
        self._ground = Ground(arcs, starts, risks, up, down, np.sqrt(down), partners)
        self._earlier, self._later = np.sort(rank[pairs], axis=1).T
        self._joins_all = self._all_or_nothing and len(np.unique(pairs)) == nodes
        self._rounds: list[_Round] = []
        self._growth, self._has_ended = _FIRST_GROWTH, False
        self.low, self.guess, self.high = np.zeros(len(pairs)), np.zeros(len(pairs)), np.ones(len(pairs))
        self.loss, self.seconds = Loss(0.0, 0.0, math.inf), _SETUP_SECONDS * len(ends)

    def is_done(self, allowance: float) -> bool:
        """Whether no more than this is undecided, or so little that more rounds would hardly tell."""
        return any(last.undecided <= max(allowance, _AS_GOOD_AS_IT_GETS * last.cut) for last in self._rounds[-1:])

    def deepen(self, to_beat: float, seconds: float, schedule: Schedule) -> bool:
        """One more round. False if there is no time for it, or no hope of a lower loss than `to_beat`."""
        most_work = int(min(seconds, 1e6) / _WORK_SECONDS)
        least_chance = None if self._has_ended or most_work < 1 else self._next_chance(to_beat, most_work)
        if least_chance is None:
            return False
        firsts = int(self._later.max()) + 1
        cases = Cases(*np.zeros((2, firsts)), *np.zeros((2, len(self.low))))
        work = follow_detours(self._ground, firsts, least_chance, most_work, cases)
        checkpoint()
        schedule.charge(taken := _WORK_SECONDS * (most_work if work == NONE else work))
        self.seconds, self._has_ended = self.seconds + taken, work == NONE or least_chance <= _LEAST_CHANCE
        if work == NONE:
            return False
        for last in self._rounds[-1:]:
            growth = math.log(max(work, 1) / last.work) / math.log(last.least_chance / least_chance)
            self._growth = max(growth, _MOST_DOUBT * self._growth)
        self._rounds.append(_Round(least_chance, max(work, 1), *self._take(cases)))
        return True

    def _next_chance(self, to_beat: float, most_work: int) -> float | None:
        if not self._rounds:
            return max(float(np.median(self._ground.down)) ** 2 / 10, _LEAST_CHANCE)
        first, last = self._rounds[0], self._rounds[-1]
        reach, rise = most_work / last.work, last.work / first.work
        fall = math.log(first.undecided / max(last.undecided, 1e-300)) / math.log(rise) if rise > _RUNG else math.inf
        hoped = last.cut + last.undecided * max(reach, 1.0) ** -max(fall, 0.0)
        if reach < 2 or hoped >= (to_beat if self._joins_all else -math.expm1(-to_beat)):
            return None
        return max(last.least_chance * min(_RUNG, reach / 1.5) ** (-1 / self._growth), _LEAST_CHANCE)

    def _take(self, cases: Cases) -> tuple[float, float]:
        """A pair can only be parted by an island whose first node is no later than one of its ends."""
        undecided, by_first = np.cumsum(cases.undecided)[self._later], cases.cut + cases.undecided
        self.high = np.minimum(self.high, (1 + _ROUNDING) * (cases.parted + undecided))
        self.low = np.maximum(self.low, (1 - _ROUNDING) * cases.surely_parted * (self._earlier == 0))
        self.guess = np.minimum(cases.parted, self.high)
        if self._all_or_nothing:
            low, cut, open_chance = self.low.max(), cases.cut.sum(), cases.undecided.sum()
            high = _loss((1 + _ROUNDING) * (by_first if self._joins_all else by_first.sum()))
        else:
            low, cut, open_chance = (self._shares @ chances for chances in (self.low, cases.parted, undecided))
            high = _loss(self._shares @ self.high)
        high = min(high, self.loss.high)
        self.loss = Loss(min(_loss(low), high), min(_loss(cut), high), high)
        return float(cut), float(open_chance)


def _loss(chances: np.ndarray) -> float:
    """Of things that must all work, and fail with these chances."""
    with np.errstate(divide="ignore"):
        return 0.0 - float(np.log1p(-np.minimum(chances, 1.0)).sum())
