"""How far to go towards keeping all guarantees before they are judged again, where judging is slow."""

import math

import numpy as np

from ....measures import Pairs

_STRIDE, _NEAR = 0.6, 0.7  # each goes this share of the way, in the logarithm of the loss, until it is so near
_OVERSHOOT, _MOST_OVERSHOOT = 0.01, 0.5  # of the loss; it doubles with each stride that repairs under half of the rest
_LAST_OVERSHOOT = 0.05  # when time is short


class Strides:
    def __init__(self) -> None:
        self._overshoot, self._were_broken = _OVERSHOOT, math.inf

    def fall(self, losses: np.ndarray, limits: np.ndarray, weights: np.ndarray, is_last: bool) -> float:
        """The factor by which the loss of the weighted sum should fall. The last stride goes by the worst guarantee."""
        broken = np.flatnonzero(weights)
        losses, limits, pairs = losses[broken], limits[broken], Pairs(broken, broken, weights[broken] / weights.sum())
        fall = float((limits / losses).min()) if is_last else pairs.loss_with(limits) / pairs.loss_with(losses)
        if fall < _NEAR and not is_last:
            return fall**_STRIDE
        if is_last or 2 * len(broken) > self._were_broken:
            self._overshoot = min(max(2 * self._overshoot, is_last * _LAST_OVERSHOOT), _MOST_OVERSHOOT)
        self._were_broken = len(broken)
        return fall * (1 - self._overshoot)
