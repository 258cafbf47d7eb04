"""How much each link of a block matters: ∂log R/∂p, from one pass back over a stored sweep."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..runtime.clock import Stopped, unstoppable
from ..structure.order import OVERSTATEMENT
from .block import Block
from .diagram import GRADIENT, PICKED_FAILS, PICKED_WORKS, STORED_BYTES, whole_diagram
from .effort import Effort
from .estimate import LEAST_STATES, REPEATS, repeated
from .route import Route
from .sweep import Pruning
from .underflow import HARDLY_UP

_FEW_STATES = 200_000  # in a whole diagram: some ten milliseconds
_UNEVEN = 1e-3  # of the usual chance; a thinned sweep drops most of what follows from a rarer one
_HUGE = 1e150
_PASSES = 2  # storing a sweep and going back over it takes this many times the sweep alone
_QUICK_SECONDS = 0.3  # when the time is up, or after Ctrl-C


class Gradients(NamedTuple):
    """For each level of the route. `error` is that of (1 − p)·gradient: certain, or a standard error if R is estimated.

    For a level that picks a node, `own_losses` has that node's loss. `own_error` is likewise the error in its
    availability, times its share of the demand.
    """

    values: np.ndarray
    own_losses: np.ndarray
    error: float = 0.0
    own_error: float = 0.0
    is_whole: bool = False


def gradients_of(block: Block, effort: Effort, seconds: float) -> Gradients:
    with suppress(Stopped):
        return _gradients(block, effort, seconds, lambda: _certain(block, effort))
    with unstoppable():
        quick = block.pruning._replace(most=max(1, min(block.pruning.most, block.route.states_within(_QUICK_SECONDS))))
        return _gradients(block, effort, _QUICK_SECONDS, lambda: _thinned(block, quick, effort))


def _gradients(block: Block, effort: Effort, seconds: float, certain: Callable[[], Gradients]) -> Gradients:
    """Where the repeats cannot be trusted, the estimate's error is taken from its distance to the certain gradients."""
    if block.loss.error is None:
        return certain()
    estimated = _estimated(block, effort, seconds)
    stored_states = effort.memory // effort.threads // (2 * block.route.row_bytes * len(block.route.parts))
    if not block.loss.doubtful and stored_states >= LEAST_STATES:
        return estimated
    sure, route = certain(), block.route
    distance = float((route.down * np.abs(estimated.values - sure.values))[_has_gradient(route)].max(initial=0.0))
    return sure if sure.is_whole else estimated._replace(error=sure.error + distance, own_error=1.0)


def _has_gradient(route: Route) -> np.ndarray:
    return (route.parts >= 0) & (route.up >= HARDLY_UP)


def _own_losses(effects: np.ndarray) -> np.ndarray:
    """What was dropped shares the fate of the rest. A node of which nothing was followed gets an infinite loss."""
    fails, works = effects[:, PICKED_FAILS], effects[:, PICKED_WORKS]
    with np.errstate(all="ignore"):
        return np.where(works > 0, np.log1p(fails / works), np.inf)


def _certain(block: Block, effort: Effort) -> Gradients:
    """From the sweep that gave R. Where it is cheap or needed, the whole diagram keeps the digits of every gradient."""
    route, all_kept = block.route, block.masses.log_dropped == -math.inf
    chances = np.minimum(route.up, route.down)[route.parts >= 0]
    is_cheap = route.work <= OVERSTATEMENT * max(block.masses.work, _FEW_STATES)
    is_needed = chances.min() < _UNEVEN * np.median(chances) or chances.min() == 0
    memory = effort.memory * STORED_BYTES // (route.row_bytes - 8)  # a whole diagram has no gains
    fits = block.narrow and route.work * STORED_BYTES <= OVERSTATEMENT * memory
    wanted = all_kept or (fits and not effort.strict and (is_cheap or is_needed))
    if wanted and not effort.most_states and (diagram := whole_diagram(route.plan, memory)):
        effects = route.effects(diagram, block.loss.value, effort.memory)
        return Gradients(effects[:, GRADIENT], _own_losses(effects), is_whole=True)
    return _thinned(block, block.pruning, effort)


def _thinned(block: Block, pruning: Pruning, effort: Effort) -> Gradients:
    """A path that was dropped is missing from a link's down side, with its own mass at most, or from its up side."""
    route, (masses, diagram) = block.route, block.route.stored(pruning, effort.memory)
    effects = route.effects(diagram, block.loss.value, effort.memory)
    dropped, is_likely = math.exp(masses.log_dropped), _has_gradient(route)
    odds = float((route.down[is_likely] / route.up[is_likely]).max(initial=1.0))
    error = (1 + odds) * math.exp(min(masses.log_dropped + block.loss.value, 700))
    return Gradients(effects[:, GRADIENT], _own_losses(effects), error, dropped)


def _estimated(block: Block, effort: Effort, seconds: float) -> Gradients:
    def one_sweep(pruning: Pruning) -> np.ndarray:
        memory = effort.memory // effort.threads
        return block.route.effects(block.route.stored(pruning, memory)[1], block.loss.value, memory)

    found = repeated(block, effort, seconds / _PASSES, 0, one_sweep, lambda sweeps: np.mean(sweeps, axis=0))
    route, repeats = block.route, np.array(found)
    repeats = np.clip(repeats, -_HUGE, _HUGE)  # so that their squares stay finite
    mean, spread = repeats.mean(axis=0), repeats.std(axis=0, ddof=1) / math.sqrt(REPEATS)
    error = float((route.down * spread[:, GRADIENT])[_has_gradient(route)].max(initial=0.0))
    own_error = float((route.up * spread[:, PICKED_FAILS:].T)[:, route.picked >= 0].max(initial=0.0))
    error = error if np.abs(repeats[:, :, GRADIENT]).max() < _HUGE else math.inf
    return Gradients(mean[:, GRADIENT], _own_losses(mean), error, own_error)
