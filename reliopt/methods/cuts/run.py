"""The tree and the annealer take turns, on as many threads as the user allows."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any, NamedTuple

from ...runtime.clock import Stopped
from ...runtime.threads import submit
from ...search.heuristics.annealer import Annealer
from ...search.heuristics.rounding import rounded
from ...search.presolve import check_everything_built, connectable
from ...search.state import Search
from .model import Model
from .node import Node, NodeSolver, Outcome, root_node
from .tree import Tree

_FIRST_TURNS = 4  # of the annealer, before the tree: a good design makes every bound stronger
_EXACT_NODES = 100  # after these, the requested gap is enough
_TREE_MEMORY = 0.5  # of the limit
_LEAST_SHARE, _MOST_SHARE = 0.15, 0.7  # of the time, for the annealer: while a proof is coming, and while it is not
_FIRST_REVIEW, _REVIEW_SPACING = 1.0, 1.5  # seconds, and times the last
_COMING = 0.85  # of the gap at the last review; a gap that closes more slowly will not close in any useful time
_SUGGEST_EVERY = 150  # nodes
_WAKE_SECONDS = 0.2


class _Job(NamedTuple):
    """`work` may run on any thread. `finish` takes what it returns, on the search's own."""

    work: Callable[[], Any]
    finish: Callable[[Any], None]


def run(search: Search) -> None:
    for _ in turns(search):
        pass


def turns(search: Search) -> Iterator[None]:
    """Yields whenever another method could have a turn."""
    task = search.task
    search.offer(task.connection.design)
    if not connectable(task):
        return search.tighten(math.inf)
    if (task.allows(task.richest) and not task.least_cost) or (
        task.upper & ~task.lower
    ).sum() <= 2 * task.network.node_count:
        check_everything_built(search)
    if search.done:
        return
    searcher = _Searcher(search)
    yield  # the root may take seconds
    with ThreadPoolExecutor(search.settings.threads) as pool:
        running: dict[Future, _Job] = {}
        while not search.done and (running or searcher.has_work):
            search.clock.check()
            while len(running) < search.settings.threads and (job := searcher.next_job()):
                running[_started(job, pool if search.settings.threads > 1 else None)] = job
            for future in wait(running, _WAKE_SECONDS, FIRST_COMPLETED).done:
                running.pop(future).finish(future.result())
            yield


def _started(job: _Job, pool: ThreadPoolExecutor | None) -> Future:
    if pool:
        return submit(pool, job.work)
    future: Future = Future()
    future.set_result(job.work())
    return future


class _Searcher:
    def __init__(self, search: Search) -> None:
        self._search, self._nodes = search, 0
        annealers = [Annealer(search, seed) for seed in range(search.settings.threads)]
        self._annealers = [annealer for annealer in annealers if annealer.useful]
        self._annealing = self._branching = 0.0  # seconds since the last review
        self._start, self._next_review = search.clock.elapsed, _FIRST_REVIEW
        self._reviewed_gap: float | None = None
        for _ in range(_FIRST_TURNS if self._annealers else 0):
            search.clock.check()
            self._annealers[0].take_turn()
        self._plant()

    def _plant(self) -> None:
        search = self._search
        self._model, self._has_branched, self._share = Model(search), False, _LEAST_SHARE
        self._tree = Tree(root_node(self._model), int(_TREE_MEMORY * search.memory))
        self._solvers = [NodeSolver(self._model, search.evaluate) for _ in range(search.settings.threads)]

    @property
    def has_work(self) -> bool:
        return bool(self._tree)

    def next_job(self) -> _Job | None:
        search, now = self._search, self._search.clock.elapsed
        if self._model.is_outdated(self._model.limits(search)):
            self._plant()
        share = self._annealing_share()
        if self._annealers and (not self._tree or self._annealing < share * (self._annealing + self._branching)):
            annealer = self._annealers.pop(0)
            annealer.prepare()
            return _Job(annealer.walk, partial(self._annealed, annealer, now))
        if not self._tree:
            return None
        node, solver = self._tree.take(), self._solvers.pop()
        work = partial(solver.solve, node, self._model.limits(search))
        return _Job(work, partial(self._solved, self._tree, solver, node, now))

    def _annealing_share(self) -> float:
        now, gap = self._search.clock.elapsed - self._start, self._search.gap
        if now > self._next_review:
            if gap is not None and self._reviewed_gap is not None and self._has_branched:
                self._share = _LEAST_SHARE if gap < _COMING * self._reviewed_gap else _MOST_SHARE
            self._reviewed_gap, self._next_review = gap, _REVIEW_SPACING * now
            self._annealing = self._branching = 0.0
        return self._share

    def _annealed(self, annealer: Annealer, start: float, findings: list) -> None:
        annealer.hand_in(findings)
        self._annealers.append(annealer)
        self._annealing += self._search.clock.elapsed - start

    def _solved(self, tree: Tree, solver: NodeSolver, node: Node, start: float, outcome: Outcome) -> None:
        search, self._nodes = self._search, self._nodes + 1
        for design, loss in outcome.designs:
            search.offer(design, loss)
        for family, count in outcome.cuts.items():
            search.count_cuts(family, count)
        search.count_nodes(1)
        self._branching += search.clock.elapsed - start
        if self._nodes == _EXACT_NODES:
            search.settle_for_gap()
        if tree is not self._tree:  # it was planted anew meanwhile
            return
        self._solvers.append(solver)
        self._has_branched = node.rounds is None
        tree.give_back(node, outcome.children, eager=search.design is None)
        search.tighten(min(self._model.objective(tree.bound), search.cutoff))
        if tree.size > search.memory and not search.done:  # even depth first
            raise Stopped("memory_limit")
        is_due = self._nodes % _SUGGEST_EVERY == 0 or node.rounds is not None
        if outcome.point is not None and self._annealers and is_due:
            design = rounded(search.task, self._model.steps.shares_of(outcome.point))
            self._annealers[0].polish(design)
            if search.task.allows(design):
                search.offer(design)
