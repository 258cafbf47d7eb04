"""Section 3.1: the model's equations as a list of gates z = f(x, y), and bounds propagated through them.

Each variable is divided by its upper bound, so all lie in [0, 1] however small R is. That makes Y_e = p_e·X_e
the same column as X_e. Constant Ω and repeated Ω̄ get no column.
"""

import math
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Bools, Floats, FloatTable, IntTable
from ...runtime.jit import kernel
from ...search.instance import Instance
from ...search.state import Search
from ...structure.reduction import PARALLEL, SERIES
from ...structure.sequence import Sequence
from .envelopes import f1, f2, f3

F1, F2, F3 = range(3)


class Circuit(NamedTuple):
    """Columns: the m binaries, the constant 1, then one per gate. The last is R divided by exp(−`least_loss`).

    A row of `gates` is (function, x column, y column), and of `scales` the upper bounds of x, y and z.
    """

    gates: np.ndarray
    scales: np.ndarray
    names: list[str]
    least_loss: float


def start_from_circuit(search: Search) -> Circuit:
    """Start the search with a first design and the model's plain bound."""
    instance = search.instance
    search.settle_for_gap()
    search.offer(instance.connection.design)
    search.tighten(search.evaluate(instance.upper).low)
    return build_circuit(instance, instance.sequence)


def build_circuit(instance: Instance, sequence: Sequence) -> Circuit:
    one = instance.size
    gates: list[tuple[int, int, int]] = []
    scales: list[tuple[float, float, float]] = []
    names: list[str] = []
    top = [*np.where(instance.upper, instance.up, 0.0).tolist(), 1.0]
    factors: list[float] = []

    def gate(function: int, x: int, y: int, name: str) -> int:
        if function == F1:  # a product of scaled variables needs no scale, and so cannot underflow
            factors.extend((top[x], top[y]))
            scales.append((1.0, 1.0, 1.0))
        else:
            scales.append((top[x], top[y], (f2 if function == F2 else f3)(top[x], top[y])))
        gates.append((function, x, y))
        names.append(name)
        top.append(scales[-1][2])
        return len(top) - 1

    column = [one if link in sequence.loops else link for link in range(instance.size)]
    product = one
    for part, (kind, left, right) in enumerate(sequence.steps, instance.size):
        x, y = column[left], column[right]
        column.append(gate({PARALLEL: F2, SERIES: F3}.get(kind, F1), x, y, f"Y_{part}"))
        if kind == SERIES:
            omega = gate(F2, x, y, f"Omega_{part}")
            product = omega if product == one else gate(F1, product, omega, f"OmegaBar_{part}")
    gate(F1, column[-1], product, "R")
    least_loss = -math.fsum(map(math.log, factors)) if all(factors) else math.inf
    return Circuit(np.array(gates, dtype=np.int64), np.array(scales), names, least_loss)


@kernel
def propagate(gates: IntTable, scales: FloatTable, binaries: Bools) -> np.ndarray:
    """Every column's value at a design. All gates are increasing, so bounds on X give bounds on all columns."""
    first = len(binaries) + 1
    values = np.ones(first + len(gates))
    for link in range(len(binaries)):
        values[link] = binaries[link]
    for gate in range(len(gates)):
        x, y = values[gates[gate, 1]] * scales[gate, 0], values[gates[gate, 2]] * scales[gate, 1]
        function = gates[gate, 0]
        z = f1(x, y) if function == F1 else f2(x, y) if function == F2 else f3(x, y)
        values[first + gate] = min(z / scales[gate, 2], 1.0) if z > 0 else 0.0
    return values


@kernel
def scaled_plane(plane: tuple[float, float, float], scale: Floats) -> tuple[float, float, float]:
    """A plane in the scaled columns. Tiny slopes move into the constant; a huge one gives way to z ≤ 1."""
    if scale[2] <= 0:
        return 0.0, 0.0, 0.0
    a, b, c = plane[0] * scale[0] / scale[2], plane[1] * scale[1] / scale[2], plane[2] / scale[2]
    if max(a, b) > 1e5:
        return 0.0, 0.0, 1.0
    if a < 1e-8:
        a, c = 0.0, c + a
    if b < 1e-8:
        b, c = 0.0, c + b
    return a, b, c
