"""Sections 3.3 and 3.5.2: the planes that cut off an LP point, given the bounds of its node."""

import numpy as np

from ...runtime.arrays import Bools, Floats, FloatTable, IntTable
from ...runtime.jit import helper_kernel, kernel
from .circuit import F1, F2, propagate, scaled_plane
from .envelopes import (
    Plane,
    f1_planes,
    f2_planes,
    f3_corner_planes,
    f3_fixed_tangent,
    f3_tangent,
    height,
    lower_of,
)

FAMILIES = ("mccormick", "envelope", "fixed-argument", "corner")
MCCORMICK, ENVELOPE, FIXED_ARGUMENT, CORNER = range(4)


@helper_kernel
def deepest_f3_plane(x: float, y: float, lx: float, ux: float, ly: float, uy: float) -> tuple[Plane, int]:
    """The lowest at (x, y) of the paper's local planes above f3, and its family."""
    inside_x, inside_y = min(max(x, lx), ux), min(max(y, ly), uy)
    best, family = f3_tangent(inside_x, inside_y, ux, uy), ENVELOPE
    if lx == ux:
        best, family = f3_fixed_tangent(ux, inside_y), FIXED_ARGUMENT
    elif ly == uy:
        _, slope, constant = f3_fixed_tangent(uy, inside_x)
        best, family = (slope, 0.0, constant), FIXED_ARGUMENT
    elif lx > 0 or ly > 0:
        corner = lower_of(f3_corner_planes(lx, ux, ly, uy), x, y)
        if height(corner, x, y) < height(best, x, y):
            best, family = corner, CORNER
    return best, family


@kernel
def separate(
    gates: IntTable,
    scales: FloatTable,
    lower_x: Bools,
    upper_x: Bools,
    point: Floats,
    improved: bool,
    tolerance: float,
) -> tuple[np.ndarray, np.ndarray]:
    """At most one violated cut per gate: rows of (gate, family), and the planes in scaled columns.

    Without `improved`, only the tangents of Theorem 1 are tried.
    """
    lower, upper = propagate(gates, scales, lower_x), propagate(gates, scales, upper_x)
    found, planes = np.empty((len(gates), 2), np.int64), np.empty((len(gates), 3))
    count = 0
    for gate in range(len(gates)):
        function, j, k = gates[gate, 0], gates[gate, 1], gates[gate, 2]
        sx, sy = scales[gate, 0], scales[gate, 1]
        x, y = max(point[j], 0.0) * sx, max(point[k], 0.0) * sy
        lx, ux, ly, uy = lower[j] * sx, upper[j] * sx, lower[k] * sy, upper[k] * sy
        if function in (F1, F2):
            if not improved:
                continue
            pair = f1_planes(lx, ux, ly, uy) if function == F1 else f2_planes(lx, ux, ly, uy)
            plane, family = lower_of(pair, x, y), MCCORMICK
        elif improved:
            plane, family = deepest_f3_plane(x, y, lx, ux, ly, uy)
        else:
            plane, family = f3_tangent(x, y, ux, uy), ENVELOPE
        plane = scaled_plane(plane, scales[gate])
        if point[len(lower_x) + 1 + gate] > height(plane, point[j], point[k]) + tolerance:
            found[count, 0], found[count, 1] = gate, family
            planes[count, 0], planes[count, 1], planes[count, 2] = plane
            count += 1
    return found[:count], planes[:count]
