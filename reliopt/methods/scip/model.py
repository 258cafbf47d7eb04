"""Section 3.1: the nonconvex model, in PySCIPOpt."""

from typing import Any

from ...engines.scip import scip
from ...search.state import Search
from ..paper.circuit import F1, F2, Circuit


def formulate(model: Any, search: Search, circuit: Circuit) -> list[Any]:
    """Each equation z = f is stated as z ≤ f. The optimum is the same, and with equations SCIP often misses it."""
    instance = search.instance
    binaries = [
        model.addVar(vtype="B", lb=int(lb), ub=int(ub)) for lb, ub in zip(instance.lower, instance.upper, strict=True)
    ]
    for row in filter(None, (row.loosened() for row in instance.all_rows())):
        terms = zip(row.values.tolist(), row.links.tolist(), strict=True)
        model.addCons(scip.quicksum(value * binaries[link] for value, link in terms) <= row.limit)
    columns = [*binaries, model.addVar(lb=1, ub=1)]
    columns += [
        model.addVar(name, lb=0, ub=int(top > 0)) for name, top in zip(circuit.names, circuit.scales[:, 2], strict=True)
    ]
    for z, ((function, j, k), (sx, sy, sz)) in enumerate(
        zip(circuit.gates.tolist(), circuit.scales.tolist(), strict=True), instance.size + 1
    ):
        x, y = columns[j], columns[k]
        if function == F1:
            model.addCons(columns[z] <= x * y)
        elif function == F2 and sz > 0:
            model.addCons(columns[z] <= (sx * x + sy * y - sx * sy * x * y) / sz)
        elif sz > 0:  # Y·Ω = Yj·Yk, where Ω is the next column; the scales cancel
            model.addCons(columns[z] * columns[z + 1] <= x * y)
    if search.design is None:
        _require_connection(model, search, binaries)
    model.setObjective(columns[-1], "maximize")
    return binaries


def _require_connection(model: Any, search: Search, binaries: list[Any]) -> None:
    """With rows, no connected design may exist. A flow from node 0 lets SCIP prove that; R ≤ tolerance would not."""
    network = search.instance.network
    balance = [scip.Expr() for _ in range(network.node_count)]
    for (u, v), up, built in zip(network.ends, network.up, binaries, strict=True):
        if u != v and up > 0:
            flow = model.addVar(lb=None)
            model.addCons(flow <= network.node_count * built)
            model.addCons(-flow <= network.node_count * built)
            balance[u] -= flow
            balance[v] += flow
    for received in balance[1:]:
        model.addCons(received == 1)
