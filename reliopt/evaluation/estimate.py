"""An unbiased estimate of a block's reliability, from independent sweeps that resample their light states."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ..runtime.threads import in_parallel
from .block import Block
from .effort import Effort
from .loss import Loss
from .sweep import RESAMPLE, Masses, Pruning

Outcome = TypeVar("Outcome")

REPEATS = 16  # with fewer, the standard error is itself too uncertain; with more, each sweep is smaller and worse
LEAST_STATES, _ENOUGH_STATES = 8, 64  # in one repeat
_AGREEMENT = 1e-3  # of the standard deviation; repeats this close to the median have seen nothing that it has not
_NOTHING_NEW = 1e-3  # of the lower bound, and of its distance from the upper one
_OVERTIME, _NEAR_ENOUGH = 3, 0.1  # times the time that is planned; and of 1 − R
_ROUNDING = 1e-13
_BEYOND_BOUNDS = 4  # standard errors; an estimate this far outside the certain bounds has missed what matters


def _affordable(block: Block, effort: Effort, seconds: float) -> int:
    """The states of one repeat, as far as the time goes."""
    rounds = math.ceil(REPEATS / min(effort.threads, REPEATS))
    return max(block.route.states_within(seconds / rounds), LEAST_STATES)


def repeated(
    block: Block,
    effort: Effort,
    seconds: float,
    stream: int,
    run: Callable[[Pruning], Outcome],
    mean: Callable[[list[Outcome]], Outcome],
) -> list[Outcome]:
    """`run` on resampling prunings, for each repeat. Each `stream` has random numbers of its own.

    Where memory allows too few states to see anything, a repeat is the `mean` of several sweeps.
    """
    threads = min(effort.threads, REPEATS)
    affordable = _affordable(block, effort, seconds)
    states = max(1, min(affordable, block.most_states // (1 if effort.most_states else threads)))
    sweeps = max(1, min(affordable, _ENOUGH_STATES) // states)
    seeds = np.random.SeedSequence([effort.seed or 0, stream]).generate_state(REPEATS * sweeps).reshape(REPEATS, -1)

    def repeat(own: list[int]) -> Outcome:
        return mean([run(Pruning(RESAMPLE, states, 0.0, block.pruning.favour, seed)) for seed in own])

    return in_parallel(repeat, seeds.tolist(), threads)


def _mean_masses(found: list[Masses]) -> Masses:
    log_sum = float(np.logaddexp.reduce([masses.log_connected for masses in found]))
    failed = sum(masses.failed for masses in found)
    return found[0]._replace(failed=failed / len(found), log_connected=log_sum - math.log(len(found)))


def is_too_slow(block: Block, seconds: float) -> bool:
    """Whether the smallest repeats would take far longer than planned, to add little to the bounds."""
    return REPEATS * block.route.seconds(LEAST_STATES) > _OVERTIME * max(seconds, 0.5) and block.loss.within(
        _NEAR_ENOUGH, False
    )


def estimate(block: Block, effort: Effort, seconds: float, stream: int) -> Loss:
    if is_too_slow(block, seconds):
        return block.loss._replace(error=None).as_estimate()
    repeats, bounds = repeated(block, effort, seconds, stream, block.route.sweep, _mean_masses), block.loss
    samples = np.array([masses.failed for masses in repeats])
    if samples.mean() < 0.5:  # the smaller of 1 − R and R has the smaller error
        value, per_sample = -math.log1p(-samples.mean()), 1 / (1 - samples.mean())
    else:
        logs = np.array([masses.log_connected for masses in repeats])
        if logs.max() == -math.inf:
            return bounds._replace(
                value=bounds.low if bounds.high == math.inf else bounds.high, error=0.0, doubtful=True
            )
        samples = np.exp(logs - logs.max())
        value, per_sample = -float(logs.max()) - math.log(samples.mean()), 1 / samples.mean()
    error = float(samples.std(ddof=1) * per_sample) / math.sqrt(len(samples))
    inside = min(max(value, bounds.low), bounds.high)
    has_missed = abs(value - inside) > _BEYOND_BOUNDS * error + _ROUNDING * value
    doubtful, inside = has_missed or _mostly_alike(samples), bounds.value if has_missed and block.detours else inside
    doubtful = doubtful or _is_too_small(block, effort, seconds, inside)
    return Loss(bounds.low, inside, bounds.high, min(error, (bounds.high - bounds.low) / 2), doubtful)


def _is_too_small(block: Block, effort: Effort, seconds: float, value: float) -> bool:
    """A few states at a time hardly ever include a rare failure. Then the estimate only repeats the lower bound."""
    states = min(_affordable(block, effort, seconds), block.most_states)
    low, high = block.loss.low, block.loss.high
    adds_nothing = value - low <= _NOTHING_NEW * min(low, high - low)
    return states < LEAST_STATES or (states < 2 * LEAST_STATES and adds_nothing)


def _mostly_alike(samples: np.ndarray) -> bool:
    """Then the rare events that make up the error were seen too seldom to be measured."""
    near = max(_AGREEMENT * samples.std(), _ROUNDING * samples.mean())
    return bool(np.median(np.abs(samples - np.median(samples))) <= near)
