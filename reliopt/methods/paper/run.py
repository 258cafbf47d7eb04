"""The paper's three configurations, with or without Benders cuts."""

import math
from typing import Any

import numpy as np
from cplex.callbacks import LazyConstraintCallback, UserCutCallback

from ...engines.cplex.model import design_model, parameter
from ...engines.cplex.session import Session
from ...search.state import Search
from .callbacks import Callbacks
from .circuit import Circuit, propagate, start_from_circuit
from .local_cuts import separate
from .relaxation import add_relaxation

_TOLERANCES = ("mip.tolerances.integrality", "simplex.tolerances.feasibility", "simplex.tolerances.optimality")


def run(search: Search) -> None:
    instance, benders = search.instance, search.settings.cplex.benders
    circuit = start_from_circuit(search)
    if circuit.least_loss == math.inf:
        return
    # Load the kernels now: inside a callback, compiling would use up CPLEX's own time limit.
    top = instance.upper
    separate(circuit.gates, circuit.scales, top, top, propagate(circuit.gates, circuit.scales, top), True, 1.0)
    defaults = {} if benders else {"mip.tolerances.mipgap": search.settings.gap}
    with design_model(search, instance.size + 1 + len(circuit.gates), defaults) as (model, binaries):
        add_relaxation(model, binaries, instance, circuit)
        loosest = max(parameter(model, name).get() for name in _TOLERANCES)
        callbacks = Callbacks(search, circuit, margin=max(1e-6, 100 * loosest))
        session = Session(model, search, callbacks.take_bound, stop_at_gap=benders)
        session.register(LazyConstraintCallback, callbacks.lazy_cuts)
        if callbacks.uses_envelope:
            session.register(UserCutCallback, callbacks.user_cuts)
        try:
            session.solve()
        finally:
            if not benders and model.solution:
                _report_relaxation(search, circuit, model.solution, binaries)


def _report_relaxation(search: Search, circuit: Circuit, solution: Any, binaries: list[Any]) -> None:
    """The first experiment looks at the relaxation's own design, not at the best one seen on the way."""
    loss = search.offer(np.array(solution.get_values(binaries)) > 0.5, even_if_worse=True)
    search.note(
        relaxation_value=solution.objective_value * math.exp(-circuit.least_loss),
        relaxation_reliability=math.exp(-loss),
    )
