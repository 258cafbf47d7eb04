"""The callbacks through which CPLEX runs the tree."""

import math
from typing import Any

import numpy as np

from ...engines.cplex.session import add_lazy_cut, at_node, lp_point, node_box
from ...search.combinatorial import Cut, build_one_more, cut_sets, row_cut
from ...search.state import Search
from .bounding import Bounder, Node

_SCALE = 1e3
_MARGIN = 1e-3  # in units of merit; far above CPLEX's tolerances
_PATIENCE = 2000  # nodes before the requested gap is used to prune
_LAZY_ROUNDS = 1


def merit(objective: float) -> float:
    """What CPLEX maximises: the objective on a logarithmic scale, where its absolute tolerances are relative ones."""
    return -_SCALE * math.log(min(max(objective, 5e-324), 1e300))


class Callbacks:
    """CPLEX only ever sees a design's merit less a margin, so what it prunes by itself is truly no better."""

    def __init__(self, search: Search, bounder: Bounder, root: Node) -> None:
        self.search, self.bounder, self.root = search, bounder, root
        self.size = search.instance.size
        self.best_merit, self.worst_merit = merit(root.bound), merit(bounder.ceiling) - 1
        self._node_id, self._node = -1, root
        self._lazy_rounds = 0
        self._handed_over = math.inf

    def take_bound(self, value: float) -> None:
        exponent = -(value + _MARGIN / 2) / _SCALE
        bound = math.inf if exponent > 690 else math.exp(exponent)
        self.search.tighten(min(bound, self.bounder.discarded))

    def _examined(self, callback: Any) -> Node:
        if callback.get_node_ID() != self._node_id:
            parent = callback.get_node_data() or self.root
            lower, upper = node_box(callback, self.size)
            self._node = self.bounder.examine(lower, upper, parent.multipliers)
            self._node_id, self._lazy_rounds = callback.get_node_ID(), 0
            if self.search.nodes > _PATIENCE or self.search.is_proven:
                self.search.settle_for_gap()
        return self._node

    def _bound_cut(self, callback: Any) -> Cut | None:
        """The node's bound, if its LP does not know it yet."""
        node = self._examined(callback)
        allowed = self.worst_merit - 1 if node.branch is None else max(merit(node.bound), self.worst_merit)
        return ([[self.size], [1.0]], "L", allowed) if callback.get_objective_value() > allowed + _MARGIN / 4 else None

    def user_cuts(self, callback: Any) -> None:
        if not callback.is_after_cut_loop() and (cut := self._bound_cut(callback)):
            callback.add_local(*cut)
            self.search.count_cuts("envelope")

    def lazy_cuts(self, callback: Any) -> None:
        """The LP is so degenerate that a cut per design could go on for ever; soon `reject` forces a branch instead."""
        if not at_node(callback):
            return
        if cut := self._bound_cut(callback):
            return add_lazy_cut(self.search, callback, "envelope", cut)
        self._lazy_rounds += 1
        if self._lazy_rounds <= _LAZY_ROUNDS:
            point = lp_point(callback)
            for family, cut in self._design_cuts(point[: self.size] > 0.5, point[-1]):
                add_lazy_cut(self.search, callback, family, cut)

    def _design_cuts(self, design: np.ndarray, claimed: float) -> list[tuple[str, Cut]]:
        instance = self.search.instance
        if cut := row_cut(instance, design):
            return [("feasibility", cut)]
        loss = self.search.offer(design)
        if loss == math.inf:
            return [("feasibility", cut) for cut in cut_sets(instance, design)]
        if loss > instance.max_loss:
            return [("benders", build_one_more(np.flatnonzero(~design)))]
        value = merit(loss) - _MARGIN
        if instance.objective.is_cost or claimed <= value + _MARGIN / 4:
            return []
        absent = np.flatnonzero(~design).tolist()
        return [("benders", ([[self.size, *absent], [1.0] + [value - self.best_merit] * len(absent)], "L", value))]

    def reject(self, callback: Any) -> None:
        if callback.get_objective_value() > merit(self.search.objective) - 0.7 * _MARGIN:
            callback.reject()

    def hand_over(self, callback: Any) -> None:
        search = self.search
        if search.design is not None and search.objective < self._handed_over:
            self._handed_over = search.objective
            value = min(merit(search.objective) - _MARGIN, self.best_merit)
            callback.set_solution([list(range(self.size + 1)), [*map(float, search.design), value]], value)

    def branch(self, callback: Any) -> None:
        node = self._examined(callback)
        if node.branch is None:
            return callback.prune()
        lower, upper = node_box(callback, self.size)
        fixings = [(link, "L", 1.0) for link in np.flatnonzero(node.lower & ~lower).tolist()]
        fixings += [(link, "U", 0.0) for link in np.flatnonzero(upper & ~node.upper).tolist()]
        value = max(min(merit(node.bound), callback.get_objective_value()), self.worst_merit)
        fixings.append((self.size, "U", value))
        for choice in ((node.branch, "L", 1.0), (node.branch, "U", 0.0)):
            callback.make_branch(value, variables=[*fixings, choice], node_data=node)
