"""The bodies of the `LazyConstraintCallback` and the `UserCutCallback`."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...engines.cplex.session import add_lazy_cut, at_node, lp_point, node_box
from ...search.combinatorial import cut_sets, row_cut
from ...search.state import Search
from .benders import lower_cut, upper_cut
from .circuit import Circuit, propagate
from .local_cuts import FAMILIES, separate

_ROOT_ROUNDS, _NODE_ROUNDS = 50, 3  # CPLEX has no cap of its own below the root
_VIOLATION = 1e-6


class Callbacks:
    """Each Benders cut holds R `margin` under the design's true value.

    So whatever CPLEX prunes within its tolerances is still worse than a design that was evaluated exactly, and
    designs closer together than the tolerances are told apart by the evaluator and not by the LP.
    """

    def __init__(self, search: Search, circuit: Circuit, margin: float) -> None:
        self.search, self.circuit, self.margin = search, circuit, margin
        self.options = search.settings.cplex
        self.improved = search.record.method == "improved-cuts"
        self.uses_envelope = search.record.method != "without-cuts"
        self._root_box = search.instance.lower, search.instance.upper
        self._node, self._rounds = -1, 0

    def take_bound(self, scaled: float) -> None:
        if scaled == -math.inf and self.search.design is not None:
            return  # a design is known, so CPLEX's "infeasible" is a numerical failure and proves nothing
        scaled += self.margin / 2
        self.search.tighten(self.circuit.least_loss - math.log(scaled) if scaled > 0 else math.inf)

    def user_cuts(self, callback: Any) -> None:
        if callback.is_after_cut_loop():
            return
        node = callback.get_node_ID()
        self._rounds = self._rounds + 1 if node == self._node else 1
        self._node = node
        if self._rounds <= (_NODE_ROUNDS if node else _ROOT_ROUNDS):
            self._add_planes(callback, lp_point(callback), node_bounds=True)

    def lazy_cuts(self, callback: Any) -> None:
        search = self.search
        point = lp_point(callback)
        design = point[: search.instance.size] > 0.5
        if cut := row_cut(search.instance, design):
            return add_lazy_cut(search, callback, "feasibility", cut)
        loss = search.offer(design)
        if loss == math.inf and search.design is None:
            # Not in the paper: without these, proving that no design is connected means listing them all.
            for cut in cut_sets(search.instance, design):
                add_lazy_cut(search, callback, "feasibility", cut)
        elif self.options.benders:
            self._add_benders(callback, point, design, math.exp(self.circuit.least_loss - loss))
        elif self.uses_envelope:
            self._add_planes(callback, point, at_node(callback))

    def _add_benders(self, callback: Any, point: np.ndarray, design: np.ndarray, value: float) -> None:
        if point[-1] <= value - 0.75 * self.margin:
            return
        add = partial(add_lazy_cut, self.search, callback)
        add("benders", upper_cut(len(point) - 1, value - self.margin, design))
        if self.options.lower_cuts:
            add("benders-lower", lower_cut(len(point) - 1, value - 2 * self.margin, design))
        if self.options.auxiliary_cuts:
            values = propagate(self.circuit.gates, self.circuit.scales, design).tolist()
            for column in range(len(design) + 1, len(point) - 1):
                if point[column] > values[column] + _VIOLATION:
                    add("benders-auxiliary", upper_cut(column, values[column], design))
                elif self.options.lower_cuts and point[column] < values[column] - 2 * _VIOLATION:
                    add("benders-auxiliary", lower_cut(column, values[column] - _VIOLATION, design))

    def _add_planes(self, callback: Any, point: np.ndarray, node_bounds: bool) -> None:
        size, (gates, scales, _, _) = self.search.instance.size, self.circuit
        local = self.improved and node_bounds
        lower, upper = self._root_box
        if local:
            lower, upper = node_box(callback, size)
        found, planes = separate(gates, scales, lower, upper, point, local, max(_VIOLATION, self.margin))
        add: Callable[..., None] = callback.add_local if local else callback.add
        inputs = gates[found[:, 0], 1:].tolist()
        for (gate, family), (x, y), (a, b, c) in zip(found.tolist(), inputs, planes.tolist(), strict=True):
            z = size + 1 + gate
            add([[z, x, y], [1.0, -a, -b]] if x != y else [[z, x], [1.0, -a - b]], "L", c)
            self.search.count_cuts(FAMILIES[family])
