"""Labels, which describe one design of a two-terminal part, and their convex hulls.

With A = P(the part is connected) and B = P(it falls into two pieces, one at each terminal), a label is
(−log(A + B), −log A, A/(A + B), B/(A + B)). The logarithms neither underflow nor lose digits near 1.
In a table, a row is a label followed by its cost and the rows of the two labels it was composed from.
"""

import math

import numpy as np

from ...runtime.jit import helper_kernel, inner_kernel
from ...structure.reduction import JOIN, PARALLEL, PASS

Label = tuple[float, float, float, float]

SPLIT, WHOLE, Y, Z, COST, LEFT, RIGHT = range(7)  # the first two are the losses of A + B and of A
COLUMNS = 7
ROW_BYTES = 8 * COLUMNS
_TIE = 2e-15
ABSENT: Label = (0.0, math.inf, 0.0, 1.0)
PERFECT: Label = (0.0, 0.0, 1.0, 0.0)


@inner_kernel
def label_at(table: np.ndarray, row: int) -> Label:
    return table[row, SPLIT], table[row, WHOLE], table[row, Y], table[row, Z]


@inner_kernel
def put(table: np.ndarray, row: int, label: Label, cost: float, left: int, right: int) -> None:
    table[row, SPLIT], table[row, WHOLE], table[row, Y], table[row, Z] = label
    table[row, COST], table[row, LEFT], table[row, RIGHT] = cost, left, right


@helper_kernel
def loss_of(up: float, down: float) -> float:
    if down < 0.5:
        return -math.log1p(-down)
    return -math.log(up) if up > 0 else math.inf


@helper_kernel
def link_label(up: float, down: float) -> Label:
    return 0.0, loss_of(up, down), up, down


@helper_kernel
def shifted(label: Label, loss: float) -> Label:
    return label[0] + loss, label[1] + loss, label[2], label[3]


@helper_kernel
def compose(kind: int, one: Label, other: Label) -> Label:
    """A label whose first entry is infinite is never connected."""
    whole = one[1] + other[1]
    if kind == JOIN:
        return whole, whole, 1.0, 0.0
    if kind == PASS:  # neither has a terminal inside
        return link_label(one[2] * other[2], one[3] + one[2] * other[3])
    either, neither = one[2] + one[3] * other[2], one[3] * other[3]
    split, gap = one[0] + other[0], loss_of(either, neither)
    if kind == PARALLEL:
        return split, split + gap, either, neither
    if either == 0:
        return math.inf, math.inf, 0.0, 1.0
    return split + gap, whole, one[2] * (other[2] / either), (one[2] * other[3] + one[3] * other[2]) / either


@helper_kernel
def outside_of(kind: int, outside: Label, sibling: Label) -> Label:
    """The rest of the network as a child sees it: again a two-terminal part, in parallel with that child."""
    return shifted(ABSENT, outside[0] + sibling[1]) if kind == JOIN else compose(kind, outside, sibling)


@inner_kernel
def completed(label: Label, outsides: np.ndarray, first: int, last: int) -> float:
    """The least loss of the whole network with this label in it."""
    best = math.inf
    for row in range(first, last):
        if label[0] + outsides[row, SPLIT] < best:
            best = min(best, compose(PARALLEL, label, label_at(outsides, row))[1])
    return best


@inner_kernel
def _above_chord(table: np.ndarray, left: int, middle: int, right: int) -> bool:
    """Whether the middle point lies outside the segment between its neighbours in the plane of A + B and A."""
    gain = math.expm1(table[middle, WHOLE] - table[left, WHOLE]) * math.expm1(
        table[middle, SPLIT] - table[right, SPLIT]
    )
    give = math.expm1(table[middle, WHOLE] - table[right, WHOLE]) * math.expm1(
        table[middle, SPLIT] - table[left, SPLIT]
    )
    return gain > give


@inner_kernel
def hull_insert(table: np.ndarray, hull: np.ndarray, size: int, new: int) -> tuple[int, bool]:
    """Add row `new` to the upper right hull in hull[:size], by falling A + B. Returns its size, and if it was added."""
    split, whole = table[new, SPLIT], table[new, WHOLE]
    before, beyond = 0, size
    while before < beyond:
        middle = (before + beyond) // 2
        before, beyond = (middle + 1, beyond) if table[hull[middle], SPLIT] <= split else (before, middle)
    if split == math.inf or (before > 0 and table[hull[before - 1], WHOLE] <= whole):
        return size, False
    for near in range(max(before - 1, 0), min(before + 1, size)):  # ties would fill the hull with rounding errors
        same = abs(table[hull[near], SPLIT] - split) <= _TIE * abs(split)
        if same and abs(table[hull[near], WHOLE] - whole) <= _TIE * abs(whole) < math.inf:
            return size, False
    after = before
    while after < size and table[hull[after], WHOLE] >= whole:
        after += 1
    if before > 0 and table[hull[before - 1], SPLIT] == split:
        before -= 1
    elif (
        before == after and before > 0 and after < size and not _above_chord(table, hull[before - 1], new, hull[after])
    ):
        return size, False
    while before > 1 and not _above_chord(table, hull[before - 2], hull[before - 1], new):
        before -= 1
    while after < size - 1 and not _above_chord(table, new, hull[after], hull[after + 1]):
        after += 1
    tail = size - after
    for step in range(tail if after != before + 1 else 0):
        moved = step if after > before else tail - 1 - step
        hull[before + 1 + moved] = hull[after + moved]
    hull[before] = new
    return before + 1 + tail, True
