"""A stored sweep. Built once, it gives any design's reliability in one pass, and every link's effect in two."""

import math
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats, Int32Table, Ints
from ..runtime.clock import checkpoint
from ..runtime.jit import inner_kernel, kernel
from .plan import Plan
from .states import CONNECTED, FAILED, FIRST_LIVE
from .sweep import COMPLETE, KEEP_ALL, Masses, Pruning, Store, settle, state_bytes, sweep

IF_DOWN, IF_UP, GRADIENT, PICKED_FAILS, PICKED_WORKS = range(5)
STORED_BYTES = 24  # per state: two successors, and their copy or a gain, and a mass
_FIRST_ROOM, _MORE_ROOM = 2**14, 32  # states; a sweep that runs out of room starts again, so the room grows fast
_SMALL_CHANCE = 1e-3  # chances are scaled up from here, long before they can underflow


class Diagram(NamedTuple):
    """Level i has the states offsets[i] to offsets[i + 1]. Row 0 of `successors` is for down, row 1 for up.

    If the sweep was thinned, `gains` has what each state's mass was multiplied by; else it is empty.
    """

    successors: Int32Table
    offsets: Ints
    gains: Floats


def stored_sweep(
    plan: Plan, up: np.ndarray, down: np.ndarray, pruning: Pruning, room: int
) -> tuple[Masses, Diagram] | None:
    """None if that takes more than `room` states."""
    thinned, levels = pruning.mode != KEEP_ALL, len(plan.levels)
    store = Store(np.empty((2, room), np.int32), np.zeros(levels + 2, np.int64), np.empty(room * thinned))
    masses = sweep(plan, up, down, pruning, store)
    checkpoint()
    if masses.outcome != COMPLETE:
        return None
    size = store.offsets[levels]
    store.offsets[-1] = size + FIRST_LIVE
    return masses, Diagram(store.successors[:, :size].copy(), store.offsets, store.gains[:size])


def whole_diagram(plan: Plan, memory: int) -> Diagram | None:
    """It serves any probabilities. None if it does not fit into so many bytes."""
    room, halves = _FIRST_ROOM, np.full(len(plan.levels), 0.5)
    while True:
        room = min(room, memory // STORED_BYTES, 2**30)
        pruning = Pruning(KEEP_ALL, max(1, min(room, (memory - room * STORED_BYTES // 3) // state_bytes(plan))))
        if stored := stored_sweep(plan, halves, halves, pruning, room):
            return stored[1]
        if room == min(memory // STORED_BYTES, 2**30):
            return None
        room *= _MORE_ROOM


def in_series(diagrams: list[Diagram]) -> Diagram:
    """Whole diagrams of several blocks as one. Being connected in one block is the start of the next."""
    for diagram in diagrams[:-1]:
        last = diagram.successors[:, diagram.offsets[-3] :]
        last[last == CONNECTED] = FIRST_LIVE
    sizes: list = [[0], *(np.diff(diagram.offsets[:-1]) for diagram in diagrams), [FIRST_LIVE]]
    successors = [np.empty((2, 0), np.int32), *(diagram.successors for diagram in diagrams)]
    return Diagram(np.concatenate(successors, axis=1), np.cumsum(np.concatenate(sizes)), np.zeros(0))


def with_idle_levels(diagram: Diagram, count: int) -> Diagram:
    """Append levels whose links change nothing."""
    idle = np.tile(np.array([FAILED, CONNECTED], np.int32), (2, count))
    offsets = diagram.offsets[-1] + FIRST_LIVE * np.arange(1, count + 1)
    return Diagram(
        np.concatenate([diagram.successors, idle], axis=1), np.concatenate([diagram.offsets, offsets]), diagram.gains
    )


@inner_kernel
def final_loss(failed: float, connected: float, log_scale: float) -> float:
    if failed < 0.5:
        return -math.log1p(-failed)
    return -math.log(connected) - log_scale if connected > 0 else math.inf


@kernel
def forward_masses(diagram: Diagram, up: Floats, down: Floats) -> tuple[float, np.ndarray, np.ndarray]:
    """The loss, every state's scaled probability, and per level the mass failed so far and the log of the scale."""
    successors, offsets, gains = diagram
    mass, totals = np.zeros(offsets[-1]), np.zeros((len(up) + 1, 2))
    mass[offsets[1] - 1] = 1.0  # the one live state, or CONNECTED if there is no block
    for level in range(len(up)):
        out = mass[offsets[level + 1] : offsets[level + 2]]
        for state in range(offsets[level], offsets[level + 1]):
            if len(gains):
                mass[state] *= gains[state]
            out[successors[0, state]] += down[level] * mass[state]
            out[successors[1, state]] += up[level] * mass[state]
        totals[level + 1, 0], totals[level + 1, 1] = settle(out, totals[level, 0], totals[level, 1])
    return final_loss(totals[-1, 0], mass[offsets[-2] + CONNECTED], totals[-1, 1]), mass, totals


@kernel
def link_effects(diagram: Diagram, up: Floats, down: Floats, known_loss: float) -> tuple[float, np.ndarray]:
    """The loss, and for each level: the loss if its link is down, the loss if it is up, and ∂log R/∂p.

    Then the chances to fail and to work if it is up, among the states on which it acts, times their mass. For a pick,
    these are the node's own. A thinned diagram's own R may be far off, so the gradients are of `known_loss`, unless
    NaN.
    """
    successors, offsets, gains = diagram
    loss, mass, totals = forward_masses(diagram, up, down)
    loss, effects = loss if math.isnan(known_loss) else known_loss, np.zeros((len(up), PICKED_WORKS + 1))
    fails, works, log_scale = np.zeros(FIRST_LIVE), np.zeros(FIRST_LIVE), 0.0
    fails[FAILED] = works[CONNECTED] = 1.0
    for level in range(len(up) - 1, -1, -1):
        first, count = offsets[level], offsets[level + 1] - offsets[level]
        new_fails, new_works = np.empty(count), np.empty(count)
        fails_down = fails_up = works_down = works_up = rise = fails_picked = works_picked = 0.0
        for state in range(count):
            low, high, weight = successors[0, first + state], successors[1, first + state], mass[first + state]
            gain = gains[first + state] if len(gains) else 1.0
            new_fails[state] = gain * (down[level] * fails[low] + up[level] * fails[high])
            new_works[state] = gain * (down[level] * works[low] + up[level] * works[high])
            fails_down, fails_up = fails_down + weight * fails[low], fails_up + weight * fails[high]
            works_down, works_up = works_down + weight * works[low], works_up + weight * works[high]
            rise += weight * (fails[low] - fails[high] if loss < 0.5 else works[high] - works[low])
            weight *= low != high
            fails_picked += weight * fails[high]
            works_picked += weight * works[high]
        failed, scale = totals[level, 0], math.exp(totals[level, 1])
        effects[level, PICKED_FAILS] = scale * fails_picked
        effects[level, PICKED_WORKS] = scale * works_picked * math.exp(log_scale)
        effects[level, IF_DOWN] = final_loss(failed + scale * fails_down, works_down, totals[level, 1] + log_scale)
        effects[level, IF_UP] = final_loss(failed + scale * fails_up, works_up, totals[level, 1] + log_scale)
        if rise != 0 and loss < math.inf:
            size = math.exp(math.log(abs(rise)) + loss + totals[level, 1] + (log_scale if loss >= 0.5 else 0))
            effects[level, GRADIENT] = size if rise > 0 else -size
        log_scale += _rescale(new_works, 0 if mass[first + CONNECTED] > 0 or count == FIRST_LIVE else FIRST_LIVE)
        fails, works = new_fails, new_works
    return loss, effects


@inner_kernel
def _rescale(chances: np.ndarray, first: int) -> float:
    """Scale up, if all from `first` on are small. Returns the log of the scale."""
    top = 0.0
    for state in range(first, len(chances)):
        top = max(top, chances[state])
    if not 0 < top < _SMALL_CHANCE:
        return 0.0
    for state in range(len(chances)):
        chances[state] = min(chances[state] / top, 1e300)
    return math.log(top)
