"""How much each link of a block matters: ∂log R/∂p, from one pass back over a stored sweep."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..runtime.clock import Stopped, afresh
from ..structure.order import OVERSTATEMENT
from .block import Block, bounds_of
from .diagram import IF_PICKED, SLOPE, STORED_BYTES, Diagram, link_effects, stored_sweep, whole_diagram
from .effort import Effort
from .estimate import repeated
from .sweep import Sieve

_PASSES = 2  # storing a sweep and going back over it takes this many times the sweep alone
_QUICK_SECONDS = 0.3  # when the time is up, or after Ctrl-C


class Slopes(NamedTuple):
    """For each level of the route. `error` is that of (1 − p)·slope: certain, or a standard error if R is estimated.

    For a level that picks a node, `own_losses` has that node's loss.
    """

    values: np.ndarray
    own_losses: np.ndarray
    error: float


def slopes_of(block: Block, effort: Effort, seconds: float) -> Slopes:
    with suppress(Stopped):
        return _estimated(block, effort, seconds) if block.loss.error is not None else _certain(block, effort)
    with afresh():
        if block.loss.error is not None:
            return _estimated(block, effort, _QUICK_SECONDS)
        return _thinned(block, block.sieve._replace(most=max(1, block.route.states_within(_QUICK_SECONDS))), effort)


def _values(block: Block, diagram: Diagram) -> tuple[np.ndarray, np.ndarray]:
    effects = link_effects(diagram, block.route.up, block.route.down)[1]
    return effects[:, SLOPE], effects[:, IF_PICKED]


def _certain(block: Block, effort: Effort) -> Slopes:
    """From the whole diagram where that fits, since even a link that hardly matters then keeps its digits."""
    route = block.route
    all_kept = block.masses.log_dropped == -math.inf
    fits = block.narrow and route.work * STORED_BYTES <= OVERSTATEMENT * effort.memory
    if (
        (all_kept or (fits and not effort.strict))
        and not effort.most_states
        and (diagram := whole_diagram(route.plan, effort.memory))
    ):
        return Slopes(*_values(block, diagram), 0.0)
    return _thinned(block, block.sieve, effort)


def _thinned(block: Block, sieve: Sieve, effort: Effort) -> Slopes:
    """A path that was dropped is missing from a link's down side, with its own mass at most, or from its up side."""
    route, sieve, diagram = block.route, *_stored(block, sieve, effort.memory)
    bounds = bounds_of(route.sweep(sieve))
    odds = max(1.0, float((route.down / np.maximum(route.up, 1e-300))[route.parts >= 0].max()))
    return Slopes(*_values(block, diagram), (1 + odds) * math.expm1(min(bounds.high - bounds.low, 700)))


def _stored(block: Block, sieve: Sieve, memory: int) -> tuple[Sieve, Diagram]:
    """With fewer states, if it must be."""
    route = block.route
    while True:
        every_row = (2 * sieve.most + 4) * len(route.parts)
        room = every_row if sieve.most == 1 else min(every_row, memory // (STORED_BYTES + 8))
        if diagram := stored_sweep(route.plan, route.up, route.down, sieve, room):
            return sieve, diagram
        sieve = sieve._replace(most=max(1, sieve.most // 2))


def _estimated(block: Block, effort: Effort, seconds: float) -> Slopes:
    def one_repeat(sieve: Sieve) -> tuple[float, np.ndarray, np.ndarray]:
        diagram = _stored(block, sieve, effort.memory // effort.threads)[1]
        loss, effects = link_effects(diagram, block.route.up, block.route.down)
        return loss, effects[:, SLOPE], effects[:, IF_PICKED]

    losses, slopes, own = map(np.array, zip(*repeated(block, effort, seconds / _PASSES, 0, one_repeat), strict=True))
    if losses.min() == math.inf:
        return Slopes(np.zeros(slopes.shape[1]), own[0], math.inf)
    weights = np.exp(losses.min() - losses)[:, None]  # it is R·slope that is unbiased
    mean = (weights * slopes).sum(axis=0) / weights.sum()
    spread = (weights * (slopes - mean)).std(axis=0, ddof=1) * math.sqrt(len(losses)) / weights.sum()
    return Slopes(mean, np.median(own, axis=0), float((block.route.down * spread)[block.route.parts >= 0].max()))
