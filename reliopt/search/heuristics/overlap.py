"""What steps have to do with each other: two that strengthen one cut gain less together than their slopes say."""

import numpy as np

from ...runtime.work import charge
from ..routes import Routes
from .appraisal import Appraisal
from .likely_cuts import LEAST_DOWN, Cuts

_NEGLIGIBLE = 0.02  # of a gain; a smaller change would only reorder near ties
_UNRELATED = 2.0  # steps that change each other's gains by less than this factor may be added up
_LOOKED_AT = 3  # times the steps that are wanted
_MOST_LOSS = 1e100  # keeps a cut's loss finite however many of its links go


class Overlap:
    """It follows the losses of a design's likeliest cuts while its routes change, each once."""

    def __init__(self, cuts: Cuts, routes: Routes, start: Appraisal) -> None:
        self._cuts, self._routes, self._losses = cuts, routes, cuts.losses.copy()
        self._down = np.maximum(routes.down[start.options], LEAST_DOWN)
        whole = np.maximum(start.slopes / start.scale, cuts.slopes) + 1e-200
        self._unlisted, self._per_loss = 1 - cuts.slopes / whole, 1 / (whole * self._down)
        self._told: dict[int, float] = {}
        self._changed: set[int] = set()
        self._holds_up = cuts.backbone & (cuts.slopes > 0) & routes.network.measure.all_or_nothing
        self._holds_up[routes.route_of[list(start.along)]] = False  # a chain of relays is nearly all in the backbone
        self._backbone_is_whole = True

    def may_part(self, option: int) -> bool:
        """A cut with one link of the backbone is listed. With two it may not be, so only one of those is given up."""
        return not self._backbone_is_whole and self._leaves_backbone(option)

    def _leaves_backbone(self, option: int) -> bool:
        return bool(self._holds_up[self._routes.route_of[option]] and self._routes.up[option] == 0)

    def book(self, option: int) -> None:
        self._changed.add(route := self._routes.route_of[option])
        self._scale(self._losses, route, option)
        self._backbone_is_whole &= not self._leaves_backbone(option)

    def change(self, option: int) -> float:
        """By what factor its gain has changed since this was last asked."""
        now = self._factor(self._losses, self._routes.route_of[option]) if self._changed else 1.0
        if abs((change := now / self._told.get(option, 1.0)) - 1) < _NEGLIGIBLE:
            return 1.0
        self._told[option] = now
        return change

    def unrelated(self, options: np.ndarray, most: int) -> np.ndarray:
        """The first of these whose gains would hold even if all those before them were taken."""
        losses, kept, is_whole = self._losses.copy(), [], self._backbone_is_whole
        for option in options[: _LOOKED_AT * most].tolist():
            if (route := self._routes.route_of[option]) in self._changed:
                kept.append(option)
            elif not is_whole and self._leaves_backbone(option):
                continue
            elif 1 / _UNRELATED < self._factor(losses, route) / self._told.get(option, 1.0) < _UNRELATED:
                kept.append(option)
                self._scale(losses, route, option)
                is_whole &= not self._leaves_backbone(option)
        return np.array(kept[:most], np.int64)

    def _scale(self, losses: np.ndarray, route: int, option: int) -> None:
        across, factor = self._cuts.across(route), max(self._routes.down[option], LEAST_DOWN) / self._down[route]
        losses[across] = np.minimum(losses[across] * factor, _MOST_LOSS)

    def _factor(self, losses: np.ndarray, route: int) -> float:
        """On the slope of a route that has not changed."""
        charge(4.8)
        listed = float(losses.take(self._cuts.across(route)).sum()) * float(self._per_loss[route])
        return min(max(float(self._unlisted[route]) + listed, 1e-100), 1e100)
