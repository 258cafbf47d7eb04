"""Section 3.3: the mixed-integer convex relaxation, in DOcplex."""

from typing import Any

from ...search.instance import Instance
from .circuit import F1, F2, Circuit, propagate, scaled_plane
from .envelopes import f1_planes, f2_planes

_F3_PLANES = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0))  # f3 ≤ x and f3 ≤ y; Theorem 1's other tangents come as cuts


def add_relaxation(model: Any, binaries: list[Any], instance: Instance, circuit: Circuit) -> None:
    lower = propagate(circuit.gates, circuit.scales, instance.lower).tolist()
    upper = propagate(circuit.gates, circuit.scales, instance.upper).tolist()
    first = instance.size + 1
    # R may fall under 0, because a Benders cut holds it a margin below the true value.
    columns = [*binaries, model.continuous_var(1, 1, "one")]
    columns += model.continuous_var_list(
        len(circuit.names), lb=[0] * (len(circuit.names) - 1) + [-1], ub=upper[first:], name=circuit.names
    )
    rows = []
    for z, ((function, x, y), scale) in enumerate(zip(circuit.gates.tolist(), circuit.scales, strict=True), first):
        box = lower[x] * scale[0], upper[x] * scale[0], lower[y] * scale[1], upper[y] * scale[1]
        planes = f1_planes(*box) if function == F1 else f2_planes(*box) if function == F2 else _F3_PLANES
        for plane in planes:
            a, b, c = scaled_plane(plane, scale)
            rows.append(columns[z] - a * columns[x] - b * columns[y] <= c)
    model.add_constraints(rows)
    model.maximize(columns[-1])
