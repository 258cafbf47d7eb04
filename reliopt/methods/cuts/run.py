"""The branch-and-cut tree. A task solves one node, or one on each thread that is left for it."""

import math
from collections.abc import Iterator

from ...runtime.clock import Stopped
from ...runtime.threads import in_parallel
from ...search.heuristics.rounding import rounded
from ...search.presolve import check_everything_built
from ...search.state import Search
from .model import Model
from .node import Node, NodeSolver, Outcome, root_node
from .tree import Tree

_EXACT_NODES = 100  # after these, the requested gap is enough
_TREE_MEMORY = 0.5  # of the limit
_SUGGEST_EVERY = 150  # nodes


def tasks(search: Search) -> Iterator[None]:
    instance = search.instance
    search.offer(instance.connection.design)
    if not instance.is_connectable:
        return search.tighten(math.inf)
    is_sparse = (instance.upper & ~instance.lower).sum() <= 2 * instance.network.node_count
    if is_sparse or (instance.allows(instance.richest) and not instance.objective.is_cost):
        check_everything_built(search)
    yield  # the root may take seconds
    branching = _Branching(search)
    while branching.tree and not search.done:
        search.clock.check()
        branching.solve_some()
        yield


class _Branching:
    def __init__(self, search: Search) -> None:
        self._search, self._nodes = search, 0
        self._threads = max(1, search.settings.threads - 1)  # one is the second lane's
        self._plant()

    def _plant(self) -> None:
        self._model = Model(self._search)
        self.tree = Tree(root_node(self._model))
        self._solvers = [NodeSolver(self._model, self._search.evaluate) for _ in range(self._threads)]

    def solve_some(self) -> None:
        """The outcomes count in the order of the nodes, whichever thread ends first."""
        search = self._search
        if self._model.is_outdated(self._model.limits(search)):
            self._plant()
        limits = self._model.limits(search)
        jobs = [(solver, self.tree.take()) for solver in self._solvers if self.tree]
        outcomes = in_parallel(lambda job: job[0].solve(job[1], limits), jobs, len(jobs))
        for (_, node), outcome in zip(jobs, outcomes, strict=True):
            self._take(node, outcome)
        if self.tree.size > search.memory and not search.done:  # even depth first
            raise Stopped("memory_limit")

    def _take(self, node: Node, outcome: Outcome) -> None:
        search, self._nodes = self._search, self._nodes + 1
        for design, loss in outcome.designs:
            search.offer(design, loss)
        for family, count in outcome.cuts.items():
            search.count_cuts(family, count)
        search.count_nodes(1)
        if self._nodes == _EXACT_NODES:
            search.settle_for_gap()
        self.tree.give_back(node, outcome.children, search.design is None, _TREE_MEMORY * search.memory)
        search.tighten(min(self._model.objective(self.tree.bound), search.cutoff))
        if outcome.point is not None and (self._nodes % _SUGGEST_EVERY == 0 or node.rounds is not None):
            search.hint = design = rounded(search.instance, self._model.steps.shares_of(outcome.point))
            if search.instance.allows(design) and not search.instance.guarantees:
                search.offer(design)
