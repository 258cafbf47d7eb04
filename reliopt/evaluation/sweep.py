"""One sweep along a plan, carrying each state's probability. It is exact if it has room for all states."""

import math
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats, Int32Table, Ints
from ..runtime.hashing import uniform
from ..runtime.jit import POLL_WORK, helper_kernel, inner_kernel, kernel, must_stop
from .plan import WORDS, Plan
from .states import CONNECTED, DROPPED, FAILED, FIRST_LIVE, Level, Step, advance, marked_groups, prepare, workspace
from .thinning import BINS, Scales, drop_light, resample

COMPLETE, STOPPED, TOO_LARGE = range(3)
KEEP_ALL, DROP, RESAMPLE = range(3)
_CHUNK = POLL_WORK // 8  # states between two looks at the clock
_BUCKETS = 4  # per parent; the table is then at most half full, and mostly far less
_HASTE = 1.5  # the last levels are narrow and need no allowance, so the others get more than an even share
_FEW_STATES = 16  # not worth thinning
_SMALL_MASS = 1e-3  # what is still alive is scaled up from here, long before it can underflow
_LEAST_GUESS = 1e-200


class Pruning(NamedTuple):
    """What to do with more than `most` states in a level.

    DROP also sheds light states while their mass, over the whole sweep, is within `allowance`. A state's weight is its
    mass times `favour` for each of its groups that hold a terminal.
    """

    mode: int
    most: int
    allowance: float = 0.0
    favour: float = 1.0
    seed: int = 0


class Store(NamedTuple):
    """Where a sweep leaves its diagram. `gains` is what thinning multiplied each mass by. Any of them may be empty."""

    successors: Int32Table
    offsets: Ints
    gains: Floats


class Masses(NamedTuple):
    """Where the probability ended up. `work` counts the states followed, and `capped` says whether `most` was felt."""

    outcome: int
    failed: float
    log_connected: float
    log_dropped: float
    work: int
    capped: bool


def no_store() -> Store:
    return Store(np.zeros((2, 0), np.int32), np.zeros(0, np.int64), np.zeros(0))


def state_bytes(plan: Plan) -> int:
    """Per state kept: two levels, each with twice as many rows, a hash table and the weights."""
    return 32 * (len(plan.packing.ones) + 1) + 48


@inner_kernel
def settle(mass: np.ndarray, failed: float, log_scale: float) -> tuple[float, float]:
    """Move the failed mass into a total of its own, and rescale the rest before it can underflow."""
    if mass[FAILED] > 0:
        failed += mass[FAILED] * math.exp(log_scale)
        mass[FAILED] = 0.0
    if failed > 0.5 or log_scale < 0:
        log_scale += _rescale(mass)
    return failed, log_scale


@inner_kernel
def _rescale(mass: np.ndarray) -> float:
    total = 0.0
    for share in mass:
        total += share
    if not 0 < total < _SMALL_MASS:
        return 0.0
    for state in range(len(mass)):
        mass[state] /= total
    return math.log(total)


@inner_kernel
def _log(value: float) -> float:
    return math.log(value) if value > 0 else -math.inf


@inner_kernel
def _log_sum(one: float, other: float) -> float:
    larger = max(one, other)
    return larger + math.log1p(math.exp(min(one, other) - larger)) if larger > -math.inf else larger


@kernel
def sweep(plan: Plan, up: Floats, down: Floats, pruning: Pruning, store: Store) -> Masses:
    packing, count = plan.packing, len(plan.levels)
    rows, words = 2 * pruning.most + 2 * FIRST_LIVE + 2, len(packing.ones)
    table = np.empty(_BUCKETS * rows // 2, np.int32)
    old = Level(np.empty((rows, words), np.int64), np.empty(rows), table, np.empty(1, np.int64))
    new = Level(np.empty((rows, words), np.int64), np.empty(rows), table, np.empty(1, np.int64))
    space, weights = workspace(packing), np.empty(rows)
    scales = Scales(weights, weights.view(np.int64), np.empty((0, 2)))
    old.mass[FAILED], old.mass[CONNECTED], old.mass[FIRST_LIVE], old.size[0] = 0.0, 0.0, 1.0, FIRST_LIVE + 1
    size, stored, work, polled, peak, capped = FIRST_LIVE + 1, 0, 0, 0, 1, False
    failed, log_scale, log_dropped, allowance = 0.0, 0.0, -math.inf, pruning.allowance
    for level in range(count):
        words_before, live = plan.levels[level - 1, WORDS] if level else 0, size - FIRST_LIVE
        if (pruning.mode == KEEP_ALL and live > pruning.most) or (
            len(store.offsets) and stored + size > store.successors.shape[1]
        ):
            return Masses(TOO_LARGE, 0.0, 0.0, 0.0, work, True)
        gains = store.gains[stored : stored + size]
        for row in range(len(gains)):
            gains[row] = old.mass[row]
        peak = max(peak, live)
        if live > pruning.most or (allowance > 0 and live > _FEW_STATES):
            if not len(scales.bins):
                scales = Scales(weights, scales.bits, np.zeros((BINS, 2)))
            _weigh(old, size, words_before, plan, pruning.favour, weights)
            if pruning.mode == RESAMPLE:
                resample(scales, old.mass[:size], pruning.most, uniform(pruning.seed, level))
            else:
                share = allowance * min(1.0, _HASTE * live / (peak * (count - level)))
                dropped = drop_light(scales, old.mass[:size], pruning.most, share * math.exp(min(-log_scale, 700.0)))
                log_dropped, dropped = _log_sum(log_dropped, _log(dropped) + log_scale), dropped * math.exp(log_scale)
                allowance -= min(dropped, share)
                capped = capped or (live > pruning.most and dropped >= share)
        successors = store.successors[:, stored : stored + size]
        kept = _note_thinning(old.mass[:size], gains, successors)
        new = _emptied(new, table, kept, old.mass[CONNECTED])
        step, row = Step(plan.levels[level], up[level], down[level], plan.events.has_picks), FIRST_LIVE
        prepare(plan, level, space)
        while row < size:
            row, first = advance(step, packing, space, old, row, new, successors), row
            polled += (row - first) * words
            if polled > _CHUNK:
                polled = 0
                if must_stop():
                    return Masses(STOPPED, 0.0, 0.0, 0.0, work, capped)
        stored, work = stored + size, work + kept
        if len(store.offsets):
            store.offsets[level + 1] = stored
        old, new, size = new, old, new.size[0]
        failed, log_scale = settle(old.mass[:size], failed, log_scale)
    return Masses(COMPLETE, failed, _log(old.mass[CONNECTED]) + log_scale, log_dropped, work, capped)


@helper_kernel
def _emptied(level: Level, table: np.ndarray, parents: int, connected: float) -> Level:
    buckets = table[: _BUCKETS * (parents + 1)]
    for bucket in range(len(buckets)):
        buckets[bucket] = 0
    level.mass[FAILED], level.mass[CONNECTED], level.size[0] = 0.0, connected, FIRST_LIVE
    return Level(level.states, level.mass, buckets, level.size)


@inner_kernel
def _weigh(level: Level, size: int, words: int, plan: Plan, favour: float, weights: np.ndarray) -> None:
    for row in range(FIRST_LIVE, size):
        weights[row] = level.mass[row]
    for row in range(FIRST_LIVE, size if favour != 1 else 0):
        weights[row] *= max(favour ** marked_groups(level.states, row, words, plan.packing), _LEAST_GUESS)


@inner_kernel
def _note_thinning(mass: np.ndarray, gains: np.ndarray, successors: np.ndarray) -> int:
    """Turn the masses from before into gains, and preset the successors. Returns the number of live states kept."""
    for row in range(len(gains)):
        gains[row] = 0.0 if mass[row] == DROPPED else mass[row] / gains[row] if gains[row] > 0 else 1.0
    for row in range(successors.shape[1]):
        successors[0, row] = successors[1, row] = CONNECTED if row == CONNECTED else FAILED
    kept = 0
    for row in range(FIRST_LIVE, len(mass)):
        kept += int(mass[row] != DROPPED)
    return kept
