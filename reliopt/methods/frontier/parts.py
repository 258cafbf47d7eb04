"""What `frontier` sweeps: the blocks of an instance, with a front of options on each of their edges.

Parts that hold only existing links are reduced first, since no design changes them. A link on offer is a front of two
options, and a choice one of several. Then series-parallel parts are merged while their fronts stay short. Links in rows
or in risks stay as they are. The triangle ends as one edge, whose one affordable option is any two of its links.
"""

import numpy as np

from ...engines.pricing.labels import ABSENT, COLUMNS
from ...engines.pricing.tree import NO_LINK
from ...evaluation.series_parallel import fixed_loss, loss_of
from ...runtime.clock import checkpoint
from ...search.instance import Instance
from ...structure.cores import probabilities_of_parts, shape_of
from ...structure.reduction import Core, Edge, Reduction
from .merging import UNMERGED, merge_fronts, trace_links

_SHORT_FRONT = 12  # a stage takes time for each option, and cannot merge similar suffixes in between
_MANY_EDGES = 2000  # in the blocks; with more, a sweep along them all is hopeless, and fronts are coarsened instead
_FIRST_COARSE_FRONT, _FINER = 64, 4  # options in the first round, and times more in each next


class Parts:
    """Part i has the options table[spans[i, 0] : spans[i, 1]]. The `idle` parts are in no core, but have to be
    decided.
    """

    def __init__(self, instance: Instance, round_number: int = 0) -> None:
        self._instance, self._in_rows = instance, np.zeros(instance.size, bool)
        for row in instance.other_rows:
            self._in_rows[row.links] = True
        free = instance.upper & ~instance.lower
        standing_for = np.flatnonzero(instance.richest & (instance.up > 0))  # a choice is represented by its best link
        shape = shape_of(instance.network, standing_for.tolist(), set(standing_for[free[standing_for]].tolist()))
        up, down = probabilities_of_parts(instance.network)
        self.fixed_loss = fixed_loss(shape, up, down)
        swept = [
            part
            for core in shape.cores
            for part in [*(edge[2] for edge in core.edges), *(risk[0] for risk in core.risks)]
        ]
        idle = np.setdiff1d(np.flatnonzero(instance.richest & free), swept).tolist()
        self.leaves = swept + [link for link in idle if self._matters(link)]
        self.idle = list(range(len(swept), len(self.leaves)))
        number = {part: leaf for leaf, part in enumerate(swept)}
        self.cores = [_renumbered(core, number) for core in shape.cores]
        self.table, self.spans = self._leaf_fronts(up, down)
        self.steps, self.is_exact = np.zeros((0, 3), np.int64), True
        self._merge(round_number)

    def links_of(self, leaf: int) -> tuple[int, ...]:
        """The links that a leaf decides."""
        instance, part = self._instance, self.leaves[leaf]
        if part >= instance.size or instance.lower[part]:
            return ()
        return (part,) if instance.choice_of[part] < 0 else instance.choices[instance.choice_of[part]].links

    def _matters(self, link: int) -> bool:
        """Whether a link that cannot change R, or its choice, may have to be built all the same."""
        instance = self._instance
        if instance.choice_of[link] < 0:
            return bool(self._in_rows[link])
        choice = instance.choices[instance.choice_of[link]]
        return choice.required or bool(self._in_rows[list(choice.links)].any())

    def _leaf_fronts(self, up: list[float], down: list[float]) -> tuple[np.ndarray, np.ndarray]:
        instance, rows, ends = self._instance, [], [0]
        for leaf, part in enumerate(self.leaves):
            links = self.links_of(leaf)
            if not links:
                rows.append((0.0, loss_of(up[part], down[part]), up[part], down[part], 0.0, NO_LINK, NO_LINK))
            elif instance.choice_of[part] < 0 or not instance.choices[instance.choice_of[part]].required:
                rows.append((*ABSENT, 0.0, NO_LINK, NO_LINK))
            rows += [
                (0.0, loss_of(up[e], down[e]), up[e], down[e], instance.cost[e], e, e)
                for e in links
                if instance.upper[e]
            ]
            ends.append(len(rows))
        return np.array(rows, float).reshape(-1, COLUMNS), np.column_stack([ends[:-1], ends[1:]]).astype(np.int64)

    def _merge(self, round_number: int) -> None:
        reduction, reduced = _Reduction(len(self.leaves)), []
        for core in self.cores:
            kept = [
                edge
                for edge in core.edges
                if self._instance.other_rows and self._in_rows[list(self.links_of(edge[2]))].any()
            ]
            is_block = not core.risks and core.demands is None
            reduced.append(reduction.outermost(core, kept) if is_block else core.edges)
        if not reduction.steps:
            return
        self.steps, leaf_spans = np.array(reduction.steps, np.int64), self.spans
        for most, coarsens in ((_SHORT_FRONT, False), (_FIRST_COARSE_FRONT * _FINER**round_number, True)):
            self.spans = np.concatenate([leaf_spans, np.full((len(self.steps), 2), UNMERGED)])
            self.table, self.is_exact = merge_fronts(
                self.steps, self.table, self.spans, float(self._instance.budget), most, coarsens
            )
            checkpoint()
            is_too_long = (self.spans[:, 0] == UNMERGED).tolist()
            edges = [
                own if own is core.edges else reduction.unmerged(own, is_too_long)
                for own, core in zip(reduced, self.cores, strict=True)
            ]
            if sum(map(len, edges)) <= _MANY_EDGES or self._instance.network.measure.joins_all:
                break
        nodes = [{node for edge in own for node in edge[:2]} for own in edges]
        self.cores = [
            core._replace(edges=e, terminals=core.terminals & n)
            for core, e, n in zip(self.cores, edges, nodes, strict=True)
        ]

    def design(self, parts: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """What these outermost parts build with these options."""
        chosen, design = np.full(len(self.spans), -1), self._instance.lower.copy()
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
