"""A stored sweep. Built once, it gives any design's reliability in one pass, and every link's effect in two."""

import math
from typing import NamedTuple

import numpy as np

from ..limits import MAX_WIDTH
from ..runtime.clock import checkpoint
from ..runtime.jit import kernel
from .states import CONNECTED, FAILED, FIRST_LIVE, STATE_BYTES, advance, outgrows, start_states

IF_DOWN, IF_UP, SLOPE = range(3)
STORED_BYTES = 24  # per state: two successors, their copy while they are joined, and a mass


class TooManyStates(Exception):
    """The states do not fit into the memory limit."""


class Diagram(NamedTuple):
    """Level i has the states offsets[i] to offsets[i + 1]. Row 0 of `successors` is for down, row 1 for up."""

    successors: np.ndarray
    offsets: np.ndarray


def build_diagram(plans: list[np.ndarray], memory: int) -> Diagram:
    """One plan per block. Being connected in one block is the start of the next."""
    levels: list[np.ndarray] = []
    stored = 0
    for plan in plans:
        if levels:
            levels[-1][levels[-1] == CONNECTED] = FIRST_LIVE
        states, peaks = start_states(), np.ones(MAX_WIDTH + 1)
        for level, row in enumerate(plan):
            states, successors = advance(states, row)
            checkpoint()
            levels.append(successors)
            stored += successors.shape[1]
            if outgrows(len(states), plan, level, peaks, (memory - stored * STORED_BYTES) // STATE_BYTES):
                raise TooManyStates
    sizes = [0, *(successors.shape[1] for successors in levels), FIRST_LIVE]
    return Diagram(np.concatenate([np.empty((2, 0), np.int32), *levels], axis=1), np.cumsum(sizes))


def with_idle_levels(diagram: Diagram, count: int) -> Diagram:
    """Append levels whose links change nothing."""
    idle = np.tile(np.array([FAILED, CONNECTED], np.int32), (2, count))
    offsets = diagram.offsets[-1] + FIRST_LIVE * np.arange(1, count + 1)
    return Diagram(np.concatenate([diagram.successors, idle], axis=1), np.concatenate([diagram.offsets, offsets]))


@kernel
def push(mass: np.ndarray, if_down: np.ndarray, if_up: np.ndarray, up: float, down: float, out: np.ndarray) -> None:
    """Add to `out` the probabilities of the next level's states."""
    for state in range(len(mass)):
        out[if_down[state]] += down * mass[state]
        out[if_up[state]] += up * mass[state]


@kernel
def settle(mass: np.ndarray, failed: float, log_scale: float) -> tuple[float, float]:
    """Move the failed mass into a total of its own, and rescale the rest before it can underflow."""
    failed += mass[FAILED] * math.exp(log_scale)
    mass[FAILED] = 0.0
    if failed > 0.5:
        total = 0.0
        for share in mass:
            total += share
        if 0 < total < 1e-3:
            for state in range(len(mass)):
                mass[state] /= total
            log_scale += math.log(total)
    return failed, log_scale


@kernel
def final_loss(failed: float, connected: float, log_scale: float) -> float:
    if failed < 0.5:
        return -math.log1p(-failed)
    return -math.log(connected) - log_scale if connected > 0 else math.inf


@kernel
def forward_masses(
    successors: np.ndarray, offsets: np.ndarray, up: np.ndarray, down: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """The loss, every state's scaled probability, and per level the mass failed so far and the log of the scale."""
    mass, totals = np.zeros(offsets[-1]), np.zeros((len(up) + 1, 2))
    mass[offsets[1] - 1] = 1.0  # the one live state, or CONNECTED if there is no block
    for level in range(len(up)):
        first, middle, end = offsets[level], offsets[level + 1], offsets[level + 2]
        out = mass[middle:end]
        push(mass[first:middle], successors[0, first:middle], successors[1, first:middle], up[level], down[level], out)
        totals[level + 1, 0], totals[level + 1, 1] = settle(out, totals[level, 0], totals[level, 1])
    return final_loss(totals[-1, 0], mass[offsets[-2] + CONNECTED], totals[-1, 1]), mass, totals


@kernel
def link_effects(
    successors: np.ndarray, offsets: np.ndarray, up: np.ndarray, down: np.ndarray
) -> tuple[float, np.ndarray]:
    """The loss, and for each level: the loss if its link is down, the loss if it is up, and ∂log R/∂p."""
    loss, mass, totals = forward_masses(successors, offsets, up, down)
    effects = np.zeros((len(up), 3))
    fails, works, log_scale = np.zeros(FIRST_LIVE), np.zeros(FIRST_LIVE), 0.0
    fails[FAILED] = works[CONNECTED] = 1.0
    for level in range(len(up) - 1, -1, -1):
        first, count = offsets[level], offsets[level + 1] - offsets[level]
        new_fails, new_works = np.empty(count), np.empty(count)
        fails_down = fails_up = works_down = works_up = rise = 0.0
        for state in range(count):
            low, high, weight = successors[0, first + state], successors[1, first + state], mass[first + state]
            new_fails[state] = down[level] * fails[low] + up[level] * fails[high]
            new_works[state] = down[level] * works[low] + up[level] * works[high]
            fails_down += weight * fails[low]
            fails_up += weight * fails[high]
            works_down += weight * works[low]
            works_up += weight * works[high]
            rise += weight * max(0.0, fails[low] - fails[high] if loss < 0.5 else works[high] - works[low])
        failed, scale = totals[level, 0], math.exp(totals[level, 1])
        effects[level, IF_DOWN] = final_loss(failed + scale * fails_down, works_down, totals[level, 1] + log_scale)
        effects[level, IF_UP] = final_loss(failed + scale * fails_up, works_up, totals[level, 1] + log_scale)
        if rise > 0 and loss < math.inf:
            effects[level, SLOPE] = math.exp(
                math.log(rise) + loss + totals[level, 1] + (log_scale if loss >= 0.5 else 0)
            )
        top = 0.0
        for state in range(0 if mass[first + CONNECTED] > 0 or count == FIRST_LIVE else FIRST_LIVE, count):
            top = max(top, new_works[state])
        if 0 < top < 1e-3:
            for state in range(count):
                new_works[state] = min(new_works[state] / top, 1e300)
            log_scale += math.log(top)
        fails, works = new_fails, new_works
    return loss, effects
