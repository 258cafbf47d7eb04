"""The questions that a measure answers. Nodes are numbered from zero."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from ..checks import Id
from ..problem import Problem
from .pairs import Event, Pairs


class Words(NamedTuple):
    """What summaries, plots and messages call things."""

    value: str  # R
    shortfall: str  # 1 − R
    column: str  # R, over a narrow column
    axis: str  # 1 − R, beside a plot
    downtime: str  # 1 − R as time
    per: str  # what that time is counted over
    goal: str  # the least that a design does
    never: str  # what is so where R is 0
    apart: str  # what is missing if even everything does not do that; {} stand for two nodes
    nothing: str  # R is 0 as things stand; {} stands for the nodes that are cut off
    cut_off: tuple[str, str]  # a summary's row for those nodes


class Measure(ABC):
    """Every design joins the `terminals`, one of which is the `root`. A cut is given by its side without the root.

    If R is `all_or_nothing`, it is the chance of one event: parts in series multiply, and any cut that counts loses
    all. Otherwise it is a sum over `pairs` of nodes. Where each of those is the root and a customer, `demands` has
    their shares by node, and `sources` the nodes that are merged into the root.
    """

    words: ClassVar[Words]
    all_or_nothing: ClassVar[bool]
    pairs: Pairs | None = None
    demands: list[float] | None = None
    sources: frozenset[int] = frozenset()

    def __init__(self, node_count: int, terminals: frozenset[int]) -> None:
        self.node_count, self.terminals, self.root = node_count, terminals, min(terminals)
        self.joins_all = len(terminals) == node_count

    @classmethod
    @abstractmethod
    def of(cls, problem: Problem, index: Mapping[Id, int]) -> "Measure": ...

    def joining(self, nodes: Collection[int]) -> "Measure":
        """For designs that are known to join these nodes too. R must not be all or nothing, or it would change."""
        other = copy.copy(self)
        other.terminals = self.terminals.union(nodes)
        return other

    def guaranteed(self, problem: Problem) -> np.ndarray:
        """The reliability that is guaranteed to each of the pairs, or 0."""
        return np.zeros(0)

    def counting(self, pairs: Pairs) -> "Measure":
        """The same kind of measure for some of its pairs, with other weights."""
        return self

    def counted_pairs(self) -> tuple[np.ndarray, np.ndarray]:
        """Their ends and shares. Where R is all or nothing, they are the root with each other terminal."""
        if self.pairs is not None:
            return np.column_stack(self.pairs[:2]), self.pairs.shares
        others = np.array(sorted(self.terminals - {self.root}), np.int64)
        return np.column_stack([np.full(len(others), self.root), others]), np.ones(len(others))

    def merged(self, ends: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """The links' ends, with the nodes that count as one merged."""
        return ends

    @abstractmethod
    def apart(self, component: Sequence[int]) -> tuple[int, int] | None:
        """If these components make R zero: two nodes that show why."""

    @abstractmethod
    def cut_off(self, component: Sequence[int], dead: Collection[int]) -> list[int]:
        """The nodes that matter, and are not where they should be."""

    @abstractmethod
    def is_fatal(self, event: Event) -> bool:
        """Whether it loses everything whatever is built, and so is simply a factor of R."""

    def unavoidable_loss(self, events: Sequence[Event]) -> float:
        """The loss, −log R, that the events would cause with all links perfect, or less."""
        if self.pairs is None or not events:
            return math.fsum(event.loss for event in events if self.is_fatal(event))
        return self.pairs.loss_with(self.pairs.own_losses(events, self.node_count, self.sources))

    @abstractmethod
    def at_stake(self, dead: np.ndarray) -> np.ndarray:
        """For each node, the share of R that is lost when it alone is cut off, if these nodes are down."""

    @abstractmethod
    def why_not_spanning(self) -> str | None:
        """Ends the sentence "It connects all nodes and ...", of a method that can count nothing else."""
