"""What `frontier` sweeps: the blocks of a task, with a menu of options on each of their edges.

Parts that hold only existing links are reduced first, since no design changes them. A link on offer is a menu of two
options, and a choice one of several. Then series-parallel parts are merged while their menus stay short. Links in rows
or in risks stay as they are. The triangle ends as one edge, whose one affordable option is any two of its links.
"""

import numpy as np

from ...engines.pricing.labels import ABSENT, COLUMNS
from ...engines.pricing.tree import NO_LINK
from ...evaluation.series_parallel import fixed_loss, loss_of
from ...runtime.clock import checkpoint
from ...search.task import Task
from ...structure.cores import probabilities_of_parts, shape_of
from ...structure.reduction import Core, Edge, Reduction
from .merging import UNMERGED, merge_menus, trace_links

_SHORT_MENU = 12  # a stage takes time for each option, and cannot merge similar suffixes in between
_MANY_EDGES = 2000  # in the blocks; with more, a sweep along them all is hopeless, and menus are coarsened instead
_FIRST_COARSE_MENU, _FINER = 64, 4  # options in the first round, and times more in each next


class Parts:
    """Part i has the options table[spans[i, 0] : spans[i, 1]]. The `idle` parts are in no core, but have to be
    decided.
    """

    def __init__(self, task: Task, round_number: int = 0) -> None:
        self._task, self._in_rows = task, np.zeros(task.size, bool)
        for row in task.other_rows:
            self._in_rows[row.links] = True
        free = task.upper & ~task.lower
        standing_for = np.flatnonzero(task.richest & (task.up > 0))  # a choice is represented by its best link
        shape = shape_of(task.network, standing_for.tolist(), set(standing_for[free[standing_for]].tolist()))
        up, down = probabilities_of_parts(task.network)
        self.fixed_loss = fixed_loss(shape, up, down)
        swept = [
            part
            for core in shape.cores
            for part in [*(edge[2] for edge in core.edges), *(risk[0] for risk in core.risks)]
        ]
        idle = np.setdiff1d(np.flatnonzero(task.richest & free), swept).tolist()
        self.leaves = swept + [link for link in idle if self._matters(link)]
        self.idle = list(range(len(swept), len(self.leaves)))
        number = {part: leaf for leaf, part in enumerate(swept)}
        self.cores = [_renumbered(core, number) for core in shape.cores]
        self.table, self.spans = self._leaf_menus(up, down)
        self.steps, self.is_exact = np.zeros((0, 3), np.int64), True
        self._merge(round_number)

    def links_of(self, leaf: int) -> tuple[int, ...]:
        """The links that a leaf decides."""
        task, part = self._task, self.leaves[leaf]
        if part >= task.size or task.lower[part]:
            return ()
        return (part,) if task.choice_of[part] < 0 else task.choices[task.choice_of[part]].links

    def _matters(self, link: int) -> bool:
        """Whether a link that cannot change R, or its choice, may have to be built all the same."""
        task = self._task
        if task.choice_of[link] < 0:
            return bool(self._in_rows[link])
        choice = task.choices[task.choice_of[link]]
        return choice.required or bool(self._in_rows[list(choice.links)].any())

    def _leaf_menus(self, up: list[float], down: list[float]) -> tuple[np.ndarray, np.ndarray]:
        task, rows, ends = self._task, [], [0]
        for leaf, part in enumerate(self.leaves):
            links = self.links_of(leaf)
            if not links:
                rows.append((0.0, loss_of(up[part], down[part]), up[part], down[part], 0.0, NO_LINK, NO_LINK))
            elif task.choice_of[part] < 0 or not task.choices[task.choice_of[part]].required:
                rows.append((*ABSENT, 0.0, NO_LINK, NO_LINK))
            rows += [(0.0, loss_of(up[e], down[e]), up[e], down[e], task.cost[e], e, e) for e in links if task.upper[e]]
            ends.append(len(rows))
        return np.array(rows, float).reshape(-1, COLUMNS), np.column_stack([ends[:-1], ends[1:]]).astype(np.int64)

    def _merge(self, round_number: int) -> None:
        reduction, reduced = _Reduction(len(self.leaves)), []
        for core in self.cores:
            kept = [
                edge
                for edge in core.edges
                if self._task.other_rows and self._in_rows[list(self.links_of(edge[2]))].any()
            ]
            is_block = not core.risks and core.demands is None
            reduced.append(reduction.outermost(core, kept) if is_block else core.edges)
        if not reduction.steps:
            return
        self.steps, leaf_spans = np.array(reduction.steps, np.int64), self.spans
        for most, coarsens in ((_SHORT_MENU, False), (_FIRST_COARSE_MENU * _FINER**round_number, True)):
            self.spans = np.concatenate([leaf_spans, np.full((len(self.steps), 2), UNMERGED)])
            self.table, self.is_exact = merge_menus(
                self.steps, self.table, self.spans, float(self._task.budget), most, coarsens
            )
            checkpoint()
            is_too_long = (self.spans[:, 0] == UNMERGED).tolist()
            edges = [
                own if own is core.edges else reduction.unmerged(own, is_too_long)
                for own, core in zip(reduced, self.cores, strict=True)
            ]
            if sum(map(len, edges)) <= _MANY_EDGES or self._task.network.measure.joins_all:
                break
        nodes = [{node for edge in own for node in edge[:2]} for own in edges]
        self.cores = [
            core._replace(edges=e, terminals=core.terminals & n)
            for core, e, n in zip(self.cores, edges, nodes, strict=True)
        ]

    def design(self, parts: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """What these outermost parts build with these options."""
        chosen, design = np.full(len(self.spans), -1), self._task.lower.copy()
        chosen[parts] = rows
        trace_links(self.steps, self.table, chosen, design)
        return design


class _Reduction(Reduction):
    """It remembers the two nodes of each part, so that a step can be taken back."""

    def __init__(self, leaves: int) -> None:
        super().__init__(leaves)
        self._ends: dict[int, set[int]] = {}

    def compose(self, kind: int, left: int, right: int) -> int:
        part, one, other = super().compose(kind, left, right), self._ends[left], self._ends[right]
        self._ends[part] = one ^ other or one
        return part

    def outermost(self, block: Core, kept: list[Edge]) -> list[Edge]:
        """A block that shrinks to one edge becomes a factor of R; here it stays an edge."""
        self._ends.update((part, {u, v}) for u, v, part in block.edges)
        others = sorted(set(block.edges) - set(kept), key=lambda edge: edge[2])
        core = self.reduce(others, block.terminals, pinned={node for edge in kept for node in edge[:2]})
        whole, self.factors = [self._edge(part) for part in self.factors], []
        return core.edges + whole + kept

    def unmerged(self, edges: list[Edge], is_too_long: list[bool]) -> list[Edge]:
        waiting, found = [edge[2] for edge in edges], []
        while waiting:
            if is_too_long[part := waiting.pop()]:
                waiting += self.steps[part - self.link_count][1:]
            else:
                found.append(self._edge(part))
        return found

    def _edge(self, part: int) -> Edge:
        return min(self._ends[part]), max(self._ends[part]), part


def _renumbered(core: Core, number: dict[int, int]) -> Core:
    risks = tuple(
        (number[part], tuple(number[link] for link in struck if link in number)) for part, struck in core.risks
    )
    return core._replace(edges=[(u, v, number[part]) for u, v, part in core.edges], risks=risks)
