"""Solving one node of the tree: rounds of the LP and separation, exact evaluation at whole points, and a branch."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...engines.dense_lp import AT_LOWER, BASIC, OUTSIDE, Basis, DenseLp, Solution
from ...engines.sparse import Rows, activities, restricted, rows_from, stacked
from ...evaluation.loss import Loss
from ...runtime.clock import expired
from .model import Limits, Model
from .planes import INTEGRAL
from .separation import Separator

_ROUNDS = 2  # at least; then they go on while each closes this share of the distance to the cutoff:
_PROGRESS = 0.1
_MOST_ROUNDS = 12  # the node is then branched; the root goes back into the tree without its slack rows
_MOST_ROOT_ROUNDS, _THRIFTY_ROUNDS = 400, 60
_WORTH_A_ROUND, _WORTH_A_ROOT_ROUND = 0.2, 0.02  # the shortfall, as a share of that distance
_FIRST_LINKS = 4  # each node's cheapest are in the first tableau
_LOSS_PER_COST = 5  # a percent of cost is typically worth this many of loss
_NEARLY_TIGHT, _NEARLY_COVERED = 0.02, 0.3  # slack, of the cutoff or in links; the children would break such rows
_NEARLY_WANTED = 0.1  # of the distance; a column with a smaller reduced cost stays in the children's tableau
_PROBED, _PROBE_PIVOTS, _PROBE_REACH = 6, 10, 0.15  # more probing saves nodes, but not time


class Node(NamedTuple):
    """The designs between `lower` and `upper`. `bound` is in the LP's units; `rounds` counts those at the root."""

    bound: float
    lower: np.ndarray
    upper: np.ndarray
    rows: Rows
    basis: Basis
    rounds: int | None = None


class Outcome(NamedTuple):
    """The children have the likelier one last. `point` is the links' last LP values."""

    children: list[Node]
    designs: list[tuple[np.ndarray, Loss]]
    cuts: Counter[str]
    point: np.ndarray | None


def root_node(model: Model) -> Node:
    rows, columns = model.first_rows, np.full(model.columns, OUTSIDE, np.uint8)
    by_cost = np.argsort(model.cost, kind="stable")
    owners = model.ends[by_cost].ravel()
    order = np.argsort(owners, kind="stable")
    rank = np.arange(len(order)) - np.searchsorted(owners[order], owners[order])
    columns[by_cost[order[rank < _FIRST_LINKS] // 2]] = AT_LOWER
    return Node(0.0, model.steps.lower, model.steps.upper, rows, Basis(columns, np.zeros(len(rows.rhs), np.uint8)), 0)


class NodeSolver:
    """It touches nothing of the search, so each thread can have one."""

    def __init__(self, model: Model, evaluate: Callable[[np.ndarray], Loss]) -> None:
        self._model, self._evaluate, self._lp = model, evaluate, DenseLp(model.memory)
        self._first_rows = len(model.first_rows.rhs)

    def solve(self, node: Node, limits: Limits) -> Outcome:
        model = self._model
        self._designs: list[tuple[np.ndarray, Loss]] = []
        self._cuts: Counter[str] = Counter()
        money = limits.cost * (1 + 1e-9) - float(model.cost @ node.lower)
        node = node._replace(upper=node.upper & (node.lower | (model.cost <= money)))
        if money < 0 or limits.loss < 0:
            return Outcome([], [], self._cuts, None)
        if (node.lower == node.upper).all():
            self._try(node.lower)
            return Outcome([], self._designs, self._cuts, None)
        cutoff = model.cutoff(limits)
        node, solution, goes_on = self._rounds(node, limits, cutoff)
        children = [] if node.bound >= cutoff else self._children(node, solution, cutoff, goes_on)
        return Outcome(children, self._designs, self._cuts, solution.point[: model.size])

    def _rounds(self, node: Node, limits: Limits, cutoff: float) -> tuple[Node, Solution, bool]:
        """Returns the node with its new rows and bound, the last solution, and whether more rounds are worth it."""
        model, at_root = self._model, node.rounds is not None
        thrifty = (
            at_root
            and node.bound <= 0
            and not model.instance.objective.is_cost
            and (node.rounds or 0) < _THRIFTY_ROUNDS
        )
        self._lp.start(model.program(node.lower, node.upper, thrifty), node.rows, node.basis)
        separator, rounds, worth_a_round = None, 0, _WORTH_A_ROOT_ROUND if at_root else _WORTH_A_ROUND
        while True:
            solved, solution = self._lp.solve(node.rows, cutoff)
            gain, node = solution.bound - node.bound, node._replace(bound=max(node.bound, solution.bound))
            distance, x = cutoff - node.bound, solution.point[: model.size]
            is_whole = bool(np.minimum(x, 1 - x).max() <= INTEGRAL)
            stalls = not at_root and not is_whole and rounds >= _ROUNDS and gain < distance * _PROGRESS
            if distance <= 0 or not solved or stalls or expired():
                return node, solution, False
            if rounds == _MOST_ROUNDS:
                return node, solution, at_root and (node.rounds or 0) < _MOST_ROOT_ROUNDS
            separator = separator or Separator(model, node.lower, node.upper, limits)
            in_loss = min(1.0, distance / cutoff * _LOSS_PER_COST) if model.instance.objective.is_cost else distance
            rows, shortfall = separator.separate(solution.point, solution.reduced, in_loss)
            self._cuts["cover" if shortfall == np.inf else "plane"] += len(rows.rhs)
            if is_whole and (shortfall < _WORTH_A_ROUND * min(in_loss, distance) or not len(rows.rhs)):
                rows = stacked([rows, self._lazy_row(node, x > 0.5)])
                self._cuts["benders"] += 1
            elif not len(rows.rhs) or (not is_whole and shortfall < worth_a_round * distance):
                return node, solution, thrifty
            node, rounds = node._replace(rows=stacked([node.rows, rows])), rounds + 1

    def _try(self, taken: np.ndarray) -> Loss | None:
        design = self._model.steps.design_of(taken)
        if design is None or not self._model.instance.allows(design):
            return None
        self._designs.append((design, self._evaluate(design)))
        return self._designs[-1][1]

    def _lazy_row(self, node: Node, design: np.ndarray) -> Rows:
        """Evaluate a design exactly, and cut it off with all that it shows to be no better."""
        instance, free, loss = self._model.instance, node.upper & ~node.lower, self._try(design)
        added, dropped = np.flatnonzero(free & ~design), np.flatnonzero(free & design)
        if loss is not None and instance.objective.is_cost and loss.low <= instance.max_loss:
            added = added[:0]  # more links cost no less
        elif loss is not None:
            dropped = dropped[:0]  # fewer links are no more reliable
        values = np.concatenate([np.ones(len(added)), -np.ones(len(dropped)), [1]])
        return rows_from([(np.concatenate([added, dropped, [self._model.slack_column]]), values, 1 - len(dropped))])

    def _children(self, node: Node, solution: Solution, cutoff: float, goes_on: bool) -> list[Node]:
        size = self._model.size
        reduced, x = solution.reduced[:size], solution.point[:size]
        settled = node.upper & ~node.lower & (solution.bound + np.abs(reduced) >= cutoff)
        lower, upper = node.lower | (settled & (reduced < 0)), node.upper & ~(settled & (reduced > 0))
        link = None if goes_on or (lower == upper).all() else self._branching_link(x, upper & ~lower, cutoff)
        child = self._handed_down(node._replace(lower=lower, upper=upper), solution, cutoff)
        if link is None:
            return [child._replace(rounds=(node.rounds or 0) + _MOST_ROUNDS if goes_on else None)]
        without = child._replace(upper=upper.copy(), rounds=None)
        built = child._replace(lower=lower.copy(), rounds=None)
        without.upper[link], built.lower[link] = False, True
        return [without, built]

    def _branching_link(self, x: np.ndarray, free: np.ndarray, cutoff: float) -> int:
        """Costly links decide the most. Of those, take the one whose two sides both raise the bound furthest."""
        cost = self._model.cost + 1e-3 * self._model.cost.mean() + 1e-200
        fractional = np.flatnonzero(free & (np.minimum(x, 1 - x) > INTEGRAL))
        if not len(fractional):
            return int(np.where(free, (x + 1e-3) * cost, -1).argmax())
        links = fractional[np.argsort(-(x * (1 - x) * cost)[fractional], kind="stable")[:_PROBED]]
        gains = np.maximum(self._lp.probe(links, cutoff, _PROBE_PIVOTS, _PROBE_REACH), 1e-4 * cutoff)
        return int(links[(gains[:, 0] * gains[:, 1] * cost[links]).argmax()])

    def _handed_down(self, node: Node, solution: Solution, cutoff: float) -> Node:
        """Without the rows and the columns that the children are unlikely to need."""
        size, (columns, tight) = self._model.size, solution.basis
        in_links = node.rows.columns[node.rows.starts[1:] - 1] == self._model.slack_column
        near = np.where(in_links, _NEARLY_COVERED, _NEARLY_TIGHT * cutoff)
        kept = (tight > 0) | (activities(node.rows, solution.point) < node.rows.rhs + near)
        kept[: self._first_rows] = True
        position, fixed_at = np.arange(len(columns)), np.zeros(len(columns))
        position[:size][(node.lower == node.upper) & (columns[:size] != BASIC)], fixed_at[:size] = -1, node.lower
        unwanted = solution.reduced > _NEARLY_WANTED * (cutoff - node.bound)
        unwanted[size:] = True  # the LP takes back those that its rows need
        columns[unwanted & (columns == AT_LOWER)] = OUTSIDE
        return node._replace(rows=restricted(node.rows, kept, position, fixed_at), basis=Basis(columns, tight[kept]))
