"""What steps have to do with each other: two that strengthen one cut gain less together than their slopes say."""

import numpy as np

from ..routes import Routes
from .likely_cuts import LEAST_DOWN, Cuts

_NEGLIGIBLE = 0.02  # of a gain; a smaller change would only reorder near ties
_MOST_LOSS = 1e100  # keeps a cut's loss finite however many of its links go


class Overlap:
    """It follows the losses of a design's likeliest cuts while its routes change, each once."""

    def __init__(self, cuts: Cuts, routes: Routes, start: np.ndarray, slopes: np.ndarray) -> None:
        self._cuts, self._routes, self._losses = cuts, routes, cuts.losses.copy()
        self._down = np.maximum(routes.down[start], LEAST_DOWN)
        whole = np.maximum(slopes, cuts.slopes) + 1e-200
        self._unlisted, self._per_loss = 1 - cuts.slopes / whole, 1 / (whole * self._down)
        self._told: dict[int, float] = {}
        self._has_changed = False

    def book(self, option: int) -> None:
        route = self._routes.route_of[option]
        across, factor = self._cuts.across(route), max(self._routes.down[option], LEAST_DOWN) / self._down[route]
        self._losses[across] = np.minimum(self._losses[across] * factor, _MOST_LOSS)
        self._has_changed = True

    def change(self, option: int) -> float:
        """By what factor its gain has changed since this was last asked."""
        if not self._has_changed:
            return 1.0
        route = self._routes.route_of[option]
        listed = float(self._losses.take(self._cuts.across(route)).sum()) * float(self._per_loss[route])
        now = min(max(float(self._unlisted[route]) + listed, 1e-100), 1e100)
        change = now / self._told.get(option, 1.0)
        if abs(change - 1) < _NEGLIGIBLE:
            return 1.0
        self._told[option] = now
        return change
