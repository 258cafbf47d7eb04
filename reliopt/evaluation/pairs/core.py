"""The sweeps of a core: ever closer bounds on the sum over its pairs, and on each pair's own loss."""

import functools
import math
from contextlib import suppress
from typing import cast

import numpy as np

from ...measures import Pairs
from ...runtime.clock import Stopped, unstoppable
from ..block import Block
from ..effort import Effort, Schedule
from ..estimate import is_too_slow, repeated
from ..gradients import Gradients, gradients_of
from ..loss import Loss
from ..refinement import refine
from ..series_parallel import losses_of
from .folding import Folding
from .groups import FAILS, WORKS
from .route import PairMasses, PairRouter

_LEAST_SECONDS = 0.1  # for an estimate of the gradients, or of each pair's own loss


class SweptCore:
    """Its arrays have the pairs that need the core. `reaching` is each pair's share that gets through the trees."""

    def __init__(self, folding: Folding, reaching: np.ndarray, effort: Effort, schedule: Schedule) -> None:
        self._effort, self._schedule, whole = effort, schedule, float(reaching.sum()) or 1.0
        low, high = np.sort(folding.anchors[:, folding.needs_core], axis=0)
        codes, self._alike = np.unique(low * (high.max() + 1) + high, return_inverse=True)  # by their two anchors
        pairs = Pairs(*np.divmod(codes, high.max() + 1), np.bincount(self._alike, reaching[folding.needs_core]) / whole)
        joined = float(reaching[~folding.needs_core].sum()) / whole if reaching.any() else 1.0
        router = PairRouter(folding.core, (folding.up, folding.down), pairs, joined, effort.memory)
        with unstoppable():  # a first sweep is short, and without it there is nothing to return
            self.block = Block(router, effort, schedule)

    def loss_with(self, in_trees: Loss) -> Loss:
        return refine([self.block], in_trees, self._effort, self._schedule)

    @property
    def dropped(self) -> float:
        """What is left undecided. It bounds the error in any pair's chance."""
        dropped, detours = math.exp(cast(PairMasses, self.block.closest).log_dropped), self.block.detours
        if detours is None:
            return dropped
        fails = cast(PairMasses, self.block.closest).own[:, FAILS]
        return min(dropped, float((detours.high - np.maximum(detours.low, fails)).max(initial=0.0)))

    def look_closer(self, dropped: float, seconds: float) -> None:
        """Until no more than this is left undecided, or the time is up."""
        end = self._schedule.spent + seconds
        while self.dropped > dropped and self.tighten(dropped, end - self._schedule.spent):
            pass

    def tighten(self, dropped: float, seconds: float) -> bool:
        """One step towards that. False if there is no room for it. Detours get a little time in any case."""
        with suppress(Stopped):
            if (left := min(seconds, self._schedule.left)) > 0:
                return self.block.tighten(dropped, left)
            return self.block.follow_detours(dropped, 0.0)
        return False

    def own_losses(self) -> np.ndarray:
        """Three rows: at least, as a guess, and at most. In the guess, what was dropped shares the fate of the rest."""
        closest, detours = cast(PairMasses, self.block.closest), self.block.detours
        own, dropped = closest.own, math.exp(closest.log_dropped)
        low, high = losses_of(own[:, WORKS] + dropped, own[:, FAILS]), losses_of(own[:, WORKS], own[:, FAILS] + dropped)
        guess = _guessed(own)
        if detours is not None:
            least, by_cuts, most = (losses_of(1 - apart, apart) for apart in (detours.low, detours.guess, detours.high))
            low, guess, high = np.maximum(low, least), np.where(most < high, by_cuts, guess), np.minimum(high, most)
        high = np.maximum(low, high)
        return np.array([low, np.clip(guess, low, high), high])[:, self._alike]

    def estimated_losses(self) -> np.ndarray | None:
        """None if the time is up."""
        schedule, sweep = self._schedule, self.block.route.sweep
        seconds = max(min(schedule.spent / 2, schedule.left), _LEAST_SECONDS)
        if is_too_slow(self.block, seconds):
            return None
        with suppress(Stopped):
            found = repeated(self.block, self._effort, seconds, 0, lambda s: cast(PairMasses, sweep(s)).own, _mean)
            return _guessed(_mean(found))[self._alike]
        return None

    @functools.cached_property
    def gradients(self) -> Gradients:
        return gradients_of(self.block, self._effort, max(self._schedule.spent, _LEAST_SECONDS))


def _mean(found: list[np.ndarray]) -> np.ndarray:
    return np.mean(found, axis=0)


def _guessed(own: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        losses = np.log1p(own[:, FAILS] / own[:, WORKS])
        return np.where(losses < np.inf, losses, -np.log(own[:, WORKS]))
