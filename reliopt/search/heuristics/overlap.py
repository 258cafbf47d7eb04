"""What steps have to do with each other: two that strengthen one cut gain less together than their gradients say."""

import numpy as np

from ...runtime.work import charge
from ..elements import Elements
from .appraisal import Appraisal
from .likely_cuts import LEAST_DOWN, Cuts

_NEGLIGIBLE = 0.02  # of a gain; a smaller change would only reorder near ties
_UNRELATED = 2.0  # steps that change each other's gains by less than this factor may be added up
_LOOKED_AT = 3  # times the steps that are wanted
_MOST_LOSS = 1e100  # keeps a cut's loss finite however many of its links go


class Overlap:
    """It follows the losses of a design's likeliest cuts while its elements change, each once."""

    def __init__(self, cuts: Cuts, elements: Elements, start: Appraisal) -> None:
        self._cuts, self._elements, self._losses = cuts, elements, cuts.losses.copy()
        self._down = np.maximum(elements.down[start.options], LEAST_DOWN)
        whole = np.maximum(start.gradients / start.scale, cuts.gradients) + 1e-200
        self._unlisted, self._per_loss = 1 - cuts.gradients / whole, 1 / (whole * self._down)
        self._told: dict[int, float] = {}
        self._changed: set[int] = set()
        self._holds_up = cuts.backbone & (cuts.gradients > 0) & elements.network.measure.all_or_nothing
        # A chain of Steiner nodes is nearly all in the backbone.
        self._holds_up[elements.element_of[list(start.along)]] = False
        self._backbone_is_whole = True

    def may_part(self, option: int) -> bool:
        """A cut with one link of the backbone is listed. With two it may not be, so only one of those is given up."""
        return not self._backbone_is_whole and self._leaves_backbone(option)

    def _leaves_backbone(self, option: int) -> bool:
        return bool(self._holds_up[self._elements.element_of[option]] and self._elements.up[option] == 0)

    def book(self, option: int) -> None:
        self._changed.add(element := self._elements.element_of[option])
        self._scale(self._losses, element, option)
        self._backbone_is_whole &= not self._leaves_backbone(option)

    def change(self, option: int) -> float:
        """By what factor its gain has changed since this was last asked."""
        now = self._factor(self._losses, self._elements.element_of[option]) if self._changed else 1.0
        if abs((change := now / self._told.get(option, 1.0)) - 1) < _NEGLIGIBLE:
            return 1.0
        self._told[option] = now
        return change

    def unrelated(self, options: np.ndarray, most: int) -> np.ndarray:
        """The first of these whose gains would hold even if all those before them were taken."""
        losses, kept, is_whole = self._losses.copy(), [], self._backbone_is_whole
        for option in options[: _LOOKED_AT * most].tolist():
            if (element := self._elements.element_of[option]) in self._changed:
                kept.append(option)
            elif not is_whole and self._leaves_backbone(option):
                continue
            elif 1 / _UNRELATED < self._factor(losses, element) / self._told.get(option, 1.0) < _UNRELATED:
                kept.append(option)
                self._scale(losses, element, option)
                is_whole &= not self._leaves_backbone(option)
        return np.array(kept[:most], np.int64)

    def _scale(self, losses: np.ndarray, element: int, option: int) -> None:
        across, factor = self._cuts.across(element), max(self._elements.down[option], LEAST_DOWN) / self._down[element]
        losses[across] = np.minimum(losses[across] * factor, _MOST_LOSS)

    def _factor(self, losses: np.ndarray, element: int) -> float:
        """On the gradient of an element that has not changed."""
        charge(3.9)
        listed = float(losses.take(self._cuts.across(element)).sum()) * float(self._per_loss[element])
        return min(max(float(self._unlisted[element]) + listed, 1e-100), 1e100)
