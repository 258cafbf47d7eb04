"""Keeping only the heavy states of a level.

*Dropping* the light ones gives certain bounds: the mass that fails is at most 1 − R, and that with all the dropped mass
is at least 1 − R. *Resampling* gives an unbiased estimate: a state under the threshold survives with probability
weight/threshold, and is raised to the threshold, so its expected mass does not change.

A state's *weight* is its mass, perhaps times a guess of how much it matters. Weights are sorted into bins by the
leading bits of their floating-point form, which is quicker than sorting them.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.jit import inner_kernel
from .states import DROPPED, FIRST_LIVE

_BIN_SHIFT = 50  # leaves the exponent and two more bits: four bins per factor of two
BINS = 1 << (63 - _BIN_SHIFT)
_WIDEST_BIN = 1.25  # the largest ratio of a bin's two edges
_COUNT, _MASS = range(2)


class Scales(NamedTuple):
    """`bits` is `weights` seen as integers. `bins` has a count and a mass for each bin, all 0 between two uses."""

    weights: np.ndarray
    bits: np.ndarray
    bins: np.ndarray


@inner_kernel
def _fill_bins(scales: Scales, mass: np.ndarray) -> tuple[int, int]:
    """Returns the lowest bin in use, and the one after the highest."""
    low, high = BINS, 0
    for row in range(FIRST_LIVE, len(mass)):
        place = scales.bits[row] >> _BIN_SHIFT & BINS - 1
        scales.bins[place, _COUNT] += 1
        scales.bins[place, _MASS] += mass[row]
        low, high = min(low, place), max(high, place + 1)
    return low, high


@inner_kernel
def _clear_bins(scales: Scales, low: int, high: int) -> None:
    for place in range(low, high):
        scales.bins[place, _COUNT] = scales.bins[place, _MASS] = 0.0


@inner_kernel
def drop_light(scales: Scales, mass: np.ndarray, most: int, allowance: float) -> float:
    """Drop as much as the allowance covers, and more if over `most` states would remain. Returns the mass dropped."""
    low, high = _fill_bins(scales, mass)
    edge, excess = low, len(mass) - FIRST_LIVE - most
    while edge < high and (scales.bins[edge, _MASS] <= allowance or scales.bins[edge, _COUNT] <= excess):
        allowance -= scales.bins[edge, _MASS]
        excess -= int(scales.bins[edge, _COUNT])
        edge += 1
    _clear_bins(scales, low, high)
    dropped = 0.0
    for row in range(FIRST_LIVE, len(mass)):  # without branches, which could not be foreseen
        is_light = scales.bits[row] >> _BIN_SHIFT < edge
        dropped += mass[row] if is_light else 0.0
        mass[row] = DROPPED if is_light else mass[row]
    for row in range(FIRST_LIVE, len(mass) if excess > 0 else 0):
        if excess > 0 and scales.bits[row] >> _BIN_SHIFT == edge:
            excess, dropped, mass[row] = excess - 1, dropped + mass[row], DROPPED
    return dropped


@inner_kernel
def resample(scales: Scales, mass: np.ndarray, most: int, chance: float) -> None:
    """Leave at most `most` + 1 states. `chance` is uniform in [0, 1), and places evenly spaced picks."""
    weights = scales.weights[: len(mass)]
    low, high = _fill_bins(scales, weights)
    # Raise the threshold until the heavy states and the expected survivors among the light ones fit.
    heavy, edge, threshold, light = float(len(mass) - FIRST_LIVE), low, 0.0, 0.0
    while edge < high:
        heavy -= scales.bins[edge, _COUNT]
        light += scales.bins[edge, _MASS]
        edge += 1
        scales.bits[0] = edge << _BIN_SHIFT  # row 0 is free, and turns the edge into a number
        threshold = weights[0]
        if heavy < most:
            threshold = max(threshold, light / (most - heavy))
            if threshold <= weights[0] * _WIDEST_BIN:
                break
    _clear_bins(scales, low, high)
    for row in range(FIRST_LIVE, len(mass)):
        if weights[row] < threshold:
            share = weights[row] / threshold
            chance += share
            mass[row] = mass[row] / share if chance >= 1 else DROPPED
            chance -= int(chance >= 1)
