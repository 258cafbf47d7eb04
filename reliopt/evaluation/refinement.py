"""Closing the bounds of several blocks together, and estimating what stays open."""

import math
from contextlib import suppress

from ..runtime.clock import Stopped, active_clock, overtime
from .block import Block
from .effort import Effort, Schedule
from .estimate import estimate
from .loss import Loss, total

_SAFETY = 0.9  # of the tolerance, since a sweep may use all that it is allowed
_BOUNDS_SHARE = 0.45  # of the time that is left, for a sweep that will not reach the goal; the estimate gets the rest
_EXACT_SHARE = 0.85  # for one that probably will
_ESTIMATE_SHARE = 0.8  # of the time that is left, to allow for a busy machine
_BEYOND_ESTIMATES = 1e-7  # bounds this close are not worth a long estimate, which would hardly be closer
_QUICK_SECONDS = 0.3  # for an estimate when the time is up, or after Ctrl-C


def refine(blocks: list[Block], rest: Loss, effort: Effort, schedule: Schedule) -> Loss:
    """The loss of the blocks together with the exactly known `rest`."""
    with suppress(Stopped):
        _close_bounds(blocks, rest, effort, schedule)
    loss = total([rest, *(block.loss for block in blocks)])
    if loss.exact or effort.seed is None:
        return loss
    # A block whose bounds are negligible beside the others' needs no estimate.
    open_blocks = [block for block in blocks if not _negligible(block.loss, loss, len(blocks))]
    clock, seconds = active_clock.get(), _ESTIMATE_SHARE * schedule.left
    if effort.met_by(loss) or loss.within(_BEYOND_ESTIMATES) or seconds == math.inf:
        seconds = min(seconds, max(schedule.spent / 2, _QUICK_SECONDS))
    with suppress(Stopped):
        if seconds > _QUICK_SECONDS and not (clock and clock.expired):
            _estimate_all(open_blocks, effort, seconds)
    with suppress(Stopped), overtime():
        _estimate_all([block for block in open_blocks if block.loss.error is None], effort, _QUICK_SECONDS)
    for block in open_blocks:
        block.loss = block.loss.as_estimate()
    return total([rest, *(block.loss for block in blocks)])


def _estimate_all(blocks: list[Block], effort: Effort, seconds: float) -> None:
    for number, block in enumerate(blocks):
        block.loss = estimate(block, effort, seconds / len(blocks), number)


def _negligible(part: Loss, whole: Loss, parts: int) -> bool:
    return Loss(whole.low, whole.low, whole.low + parts * (part.high - part.low)).exact


def _close_bounds(blocks: list[Block], rest: Loss, effort: Effort, schedule: Schedule) -> None:
    waiting = [block for block in blocks if block.loss.low < block.loss.high]
    count = len(waiting)
    while waiting and not effort.met_by(loss := total([rest, *(block.loss for block in blocks)])):
        if effort.watch:
            effort.watch(loss)
        block = max(waiting, key=lambda block: block.loss.high - block.loss.low)
        allowance = _allowance(block.loss, loss, effort) / count
        if not block.tighten(allowance, _seconds(block, allowance, effort, schedule)):
            waiting.remove(block)


def _allowance(part: Loss, whole: Loss, effort: Effort) -> float:
    """The mass that one block may drop, if it were the only one to."""
    scale = -math.expm1(-whole.low) * math.exp(min(whole.low - part.low, 700))
    return _SAFETY * effort.tolerance * min(scale, math.exp(-part.high) if effort.of_reliability_too else 1.0)


def _seconds(block: Block, allowance: float, effort: Effort, schedule: Schedule) -> float:
    if block.narrow and not effort.strict:
        return math.inf
    left = max(schedule.left, 0.0)
    in_reach = block.route.seconds(block.states_needed(allowance)) <= _EXACT_SHARE * left
    if in_reach or effort.seed is None:
        return _EXACT_SHARE * left
    return max(0.0, _BOUNDS_SHARE * (left + schedule.spent) - schedule.spent)
