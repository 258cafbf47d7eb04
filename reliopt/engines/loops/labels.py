"""A label describes one design of a part, and its weights the rest of the network.

The part lets THROUGH from end to end, or is BROKEN. Its demand is on average connected to BOTH ends, to the NEAR or the
FAR one only, or it is LOST to both. Without the part, the rest feeds ANY of the two ends: ALL, NEAR_ONLY or FAR_ONLY.
And it would serve BEYOND more of its own demand if the ends were joined. The demand that is not served is then

    ANY·LOST + NEAR_ONLY·FAR + FAR_ONLY·NEAR + BEYOND·BROKEN + what no design of the part changes.

Every formula here rises with each of its terms, so it also takes lower bounds to a lower bound, and upper to upper.
"""

from ...runtime.arrays import Floats, FloatTable
from ...runtime.jit import inner_kernel
from ...structure.loops import HANG, PARALLEL, SERIES, TURN
from ..dominance import COST, ERROR, TERMS

LOST, FAR, NEAR, BROKEN, THROUGH, BOTH, COLUMNS = range(TERMS, TERMS + 7)
ROW_BYTES = 8 * COLUMNS
ANY, NEAR_ONLY, FAR_ONLY, BEYOND, ALL = range(5)  # those before ALL weigh the terms, in their order
WEIGHTS = 5


@inner_kernel
def compose(kind: int, one: Floats, other: Floats, out: Floats) -> None:
    if kind == SERIES:
        out[THROUGH], out[BROKEN] = one[THROUGH] * other[THROUGH], one[BROKEN] + one[THROUGH] * other[BROKEN]
        out[LOST] = one[LOST] + other[LOST] + one[FAR] * other[BROKEN] + other[NEAR] * one[BROKEN]
        out[NEAR] = one[NEAR] + one[BOTH] * other[BROKEN] + one[THROUGH] * other[NEAR]
        out[FAR] = other[FAR] + other[BOTH] * one[BROKEN] + other[THROUGH] * one[FAR]
        out[BOTH] = one[BOTH] * other[THROUGH] + other[BOTH] * one[THROUGH]
    elif kind == PARALLEL:
        out[THROUGH], out[BROKEN] = one[THROUGH] + one[BROKEN] * other[THROUGH], one[BROKEN] * other[BROKEN]
        out[LOST] = one[LOST] + other[LOST]
        out[NEAR] = one[NEAR] * other[BROKEN] + other[NEAR] * one[BROKEN]
        out[FAR] = one[FAR] * other[BROKEN] + other[FAR] * one[BROKEN]
        joined = (one[NEAR] + one[FAR]) * other[THROUGH] + (other[NEAR] + other[FAR]) * one[THROUGH]
        out[BOTH] = one[BOTH] + other[BOTH] + joined
    elif kind == HANG:
        out[THROUGH], out[BROKEN], out[NEAR], out[FAR] = 1.0, 0.0, 0.0, 0.0
        out[LOST], out[BOTH] = one[LOST] + one[FAR], one[BOTH] + one[NEAR]
    else:
        out[THROUGH], out[BROKEN], out[LOST], out[BOTH] = one[THROUGH], one[BROKEN], one[LOST], one[BOTH]
        out[NEAR], out[FAR] = one[FAR], one[NEAR]
    halves = 1.0 if kind in (SERIES, PARALLEL) else 0.0
    out[COST], out[ERROR] = one[COST] + halves * other[COST], one[ERROR] + halves * other[ERROR]


@inner_kernel
def weigh(kind: int, is_left: bool, whole: Floats, sibling: Floats, out: Floats) -> None:
    """The weights of one half of a step, from those of the `whole` and the other half's label."""
    through, broken = sibling[THROUGH], sibling[BROKEN]
    if kind == SERIES:
        own, other, inner = (NEAR_ONLY, FAR_ONLY, NEAR) if is_left else (FAR_ONLY, NEAR_ONLY, FAR)
        out[ALL], out[own], out[other] = whole[ALL] * through, whole[own] + whole[ALL] * broken, whole[other] * through
        out[BEYOND] = (
            whole[ALL] * sibling[inner] + whole[own] * (sibling[inner] + sibling[BOTH]) + whole[BEYOND] * through
        )
    elif kind == PARALLEL:
        out[ALL] = whole[ALL] + (whole[NEAR_ONLY] + whole[FAR_ONLY]) * through
        out[NEAR_ONLY], out[FAR_ONLY] = whole[NEAR_ONLY] * broken, whole[FAR_ONLY] * broken
        out[BEYOND] = whole[BEYOND] * broken + whole[NEAR_ONLY] * sibling[FAR] + whole[FAR_ONLY] * sibling[NEAR]
    elif kind == TURN:
        out[ALL], out[BEYOND] = whole[ALL], whole[BEYOND]
        out[NEAR_ONLY], out[FAR_ONLY] = whole[FAR_ONLY], whole[NEAR_ONLY]
    else:
        out[ALL], out[NEAR_ONLY], out[FAR_ONLY], out[BEYOND] = 0.0, whole[ANY], 0.0, 0.0


@inner_kernel
def weigh_range(kind: int, is_left: bool, whole: FloatTable, sibling: FloatTable, out: FloatTable) -> None:
    """Each table has a row of lower bounds and one of upper bounds. Nothing is fed more often than the whole."""
    for side in range(2):
        weigh(kind, is_left, whole[side], sibling[side], out[side])
        out[side, ANY] = whole[side, ANY]
    for side in range(2 if kind == SERIES else 0):
        cut_off = whole[1 - side, FAR_ONLY if is_left else NEAR_ONLY] * sibling[1 - side, BROKEN]
        by_sum = out[side, ALL] + out[side, NEAR_ONLY] + out[side, FAR_ONLY]
        by_difference = whole[side, ANY] - cut_off * (1 + (1 - 2 * side) * 1e-12)
        out[side, ANY] = min(by_sum, by_difference) if side else max(by_sum, by_difference)
    for weight in (ALL, NEAR_ONLY, FAR_ONLY):
        out[1, weight] = min(out[1, weight], out[1, ANY])
