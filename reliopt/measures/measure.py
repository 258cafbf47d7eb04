"""The questions that a measure answers. Nodes are numbered from zero."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from ..checks import Id
from ..problem import Problem


class Event(NamedTuple):
    """A risk, or a node's own failure. `links` includes those at its `nodes`."""

    down: float
    links: tuple[int, ...]
    nodes: frozenset[int]

    @property
    def loss(self) -> float:
        return -math.log1p(-self.down) if self.down < 1 else math.inf


class Words(NamedTuple):
    """What summaries, plots and messages call things."""

    value: str  # R
    shortfall: str  # 1 − R
    column: str  # R, over a narrow column
    axis: str  # 1 − R, beside a plot
    downtime: str  # 1 − R as time
    per: str  # what that time is counted over
    goal: str  # the least that a design does
    apart: str  # what is missing if even everything does not do that; {} stand for two nodes
    nothing: str  # R is 0 as things stand; {} stands for the nodes that are cut off
    cut_off: tuple[str, str]  # a summary's row for those nodes


class Stakes(NamedTuple):
    """Things that can be lost: `weights` has their shares of R, and `lost` a column for each, marking its cuts."""

    lost: np.ndarray
    weights: np.ndarray


class Measure(ABC):
    """Every design joins the `terminals`, one of which is the `root`. A cut is given by its side without the root.

    If R is `all_or_nothing`, it is the chance of one event: parts in series multiply, and any cut that counts loses
    all. Otherwise the sweep carries each node's share of the `demands`.
    """

    words: ClassVar[Words]
    all_or_nothing: ClassVar[bool]
    demands: list[float] | None = None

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

    @abstractmethod
    def unavoidable_loss(self, events: Sequence[Event]) -> float:
        """The loss, −log R, that the events would cause with all links perfect, or less."""

    @abstractmethod
    def at_stake(self, dead: np.ndarray) -> np.ndarray:
        """For each node, the share of R that is lost when it is parted from the root, if these nodes are down."""

    @abstractmethod
    def lost_by(self, sides: np.ndarray, at_stake: np.ndarray) -> np.ndarray:
        """For each cut, the share of R that its failure loses, counting the nodes with something `at_stake`."""

    @abstractmethod
    def stakes(self, sides: np.ndarray, at_stake: np.ndarray) -> Stakes:
        """The same, thing by thing."""

    @abstractmethod
    def why_not_spanning(self) -> str | None:
        """Ends the sentence "It connects all nodes and ...", of a method that can count nothing else."""
