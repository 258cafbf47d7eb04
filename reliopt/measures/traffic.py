"""R is the expected share of the traffic whose two ends are connected. No node has to be joined."""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ..checks import Id
from ..problem import Problem
from .measure import Measure, Words
from .pairs import Event, Pairs


class Traffic(Measure):
    """The root is only a place to start from: the node with the most traffic."""

    all_or_nothing = False
    pairs: Pairs
    words = Words(
        value="traffic carried",
        shortfall="traffic lost",
        column="carried",
        axis="share of the traffic lost",
        downtime="time cut off",
        per="per unit of traffic and year",
        goal="carries any traffic",
        never="no traffic gets through",
        apart="no working path joins {} and {}, or any other pair with traffic",
        nothing="no traffic is carried",
        cut_off=("Never connected", "some traffic of {}"),
    )

    def __init__(self, node_count: int, volumes: Pairs) -> None:
        self.pairs = volumes._replace(shares=volumes.shares / math.fsum(volumes.shares.tolist()))
        super().__init__(node_count, frozenset([int(self.pairs.by_node(self.pairs.shares, node_count).argmax())]))

    @classmethod
    def of(cls, problem: Problem, index: Mapping[Id, int]) -> "Traffic":
        traffic = problem.traffic or ()
        one = np.fromiter((index[pair.source] for pair in traffic), np.int64)
        other = np.fromiter((index[pair.target] for pair in traffic), np.int64)
        return cls(len(index), Pairs(one, other, np.fromiter((pair.volume for pair in traffic), float)))

    def guaranteed(self, problem: Problem) -> np.ndarray:
        return np.fromiter((pair.min_reliability or 0.0 for pair in problem.traffic or ()), float)

    def counting(self, pairs: Pairs) -> "Traffic":
        return Traffic(self.node_count, pairs)

    def apart(self, component: Sequence[int]) -> tuple[int, int] | None:
        """It is enough that some traffic can be carried."""
        one, other, shares = self.pairs
        largest = shares.argmax()
        return None if shares[self.pairs.are_joined(component)].any() else (int(one[largest]), int(other[largest]))

    def cut_off(self, component: Sequence[int], dead: Collection[int]) -> list[int]:
        """The ends of lost traffic, outside the part that carries most."""
        labels, is_joined = np.asarray(component), self.pairs.are_joined(component)
        carried = np.bincount(labels[self.pairs.one], self.pairs.shares * is_joined)
        is_losing = self.pairs.by_node(self.pairs.shares * ~is_joined, self.node_count) > 0
        return np.flatnonzero(is_losing & (labels != (carried.argmax() if carried.any() else -1))).tolist()

    def is_fatal(self, event: Event) -> bool:
        return False

    def at_stake(self, dead: np.ndarray) -> np.ndarray:
        return self.pairs.by_node(self.pairs.shares * self.pairs.are_alive(dead), self.node_count)

    def why_not_spanning(self) -> str | None:
        return "does not count traffic"
