"""Section 3.2: f1, f2 and f3, their concave envelopes, and planes that overestimate them.

A plane (a, b, c) is the function a·x + b·y + c. A box is [lx, ux] × [ly, uy], inside the unit square.
"""

from ...runtime.jit import helper_kernel, kernel

Plane = tuple[float, float, float]


@helper_kernel
def height(plane: Plane, x: float, y: float) -> float:
    return plane[0] * x + plane[1] * y + plane[2]


@helper_kernel
def f1(x: float, y: float) -> float:
    return x * y


@kernel
def f2(x: float, y: float) -> float:
    return x + (1 - x) * y


@kernel
def f3(x: float, y: float) -> float:
    return x * (y / f2(x, y)) if x > 0 and y > 0 else 0.0


@kernel
def f1_planes(lx: float, ux: float, ly: float, uy: float) -> tuple[Plane, Plane]:
    """McCormick's two planes above xy."""
    return (ly, ux, -ux * ly), (uy, lx, -lx * uy)


@kernel
def f2_planes(lx: float, ux: float, ly: float, uy: float) -> tuple[Plane, Plane]:
    """x + y minus McCormick's two planes under xy."""
    return (1 - ly, 1 - lx, lx * ly), (1 - uy, 1 - ux, ux * uy)


@helper_kernel
def lower_of(planes: tuple[Plane, Plane], x: float, y: float) -> Plane:
    return planes[0] if height(planes[0], x, y) <= height(planes[1], x, y) else planes[1]


@helper_kernel
def f1_envelope(x: float, y: float, lx: float, ux: float, ly: float, uy: float) -> float:
    """The smaller plane. The paper prints the two cases the other way round."""
    return height(lower_of(f1_planes(lx, ux, ly, uy), x, y), x, y)


@helper_kernel
def f2_envelope(x: float, y: float, lx: float, ux: float, ly: float, uy: float) -> float:
    return height(lower_of(f2_planes(lx, ux, ly, uy), x, y), x, y)


@helper_kernel
def f3_envelope(x: float, y: float, ux: float, uy: float) -> float:
    """Theorem 1: the concave envelope of f3 on [0, ux] × [0, uy]."""
    if x <= 0 or y <= 0:
        return 0.0
    return x * (y / (x + (1 - ux) * y if x / ux >= y / uy else y + (1 - uy) * x))


@helper_kernel
def f3_tangent(x: float, y: float, ux: float, uy: float) -> Plane:
    """The tangent of Theorem 1's envelope at (x, y). It passes through the origin."""
    if ux <= 0 or uy <= 0:
        return 0.0, 0.0, 0.0
    if x <= 0 and y <= 0:  # the envelope is a cone, so any tangent touches here
        x, y = ux, uy
    if x / ux >= y / uy:
        scale = x + (1 - ux) * y
        return (y / scale) ** 2 * (1 - ux), (x / scale) ** 2, 0.0
    scale = y + (1 - uy) * x
    return (y / scale) ** 2, (x / scale) ** 2 * (1 - uy), 0.0


@helper_kernel
def f3_slope(x: float, y: float) -> float:
    """∂f3/∂x. It is 0 along y = 0, which settles the 0/0 at the origin."""
    return (y / f2(x, y)) ** 2 if y > 0 else 0.0


@helper_kernel
def f3_fixed_tangent(fixed: float, y: float) -> Plane:
    """Section 3.5.2: the tangent at y of f3(fixed, ·). As f3 rises with x, it holds for every x ≤ fixed."""
    slope = f3_slope(y, fixed)
    return 0.0, slope, f3(fixed, y) - slope * y


@helper_kernel
def f3_corner_planes(lx: float, ux: float, ly: float, uy: float) -> tuple[Plane, Plane]:
    """Section 3.5.2: the two planes that touch f3 at the corner (lx, ly)."""
    corner = f3(lx, ly)
    a, b = f3_slope(lx, ly), f3_slope(ly, ux)
    c, d = f3_slope(lx, uy), f3_slope(ly, lx)
    return (a, b, corner - a * lx - b * ly), (c, d, corner - c * lx - d * ly)
