"""R is the expected share of the demand that reaches a source. All sources are merged into the root."""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ..checks import Id
from ..problem import Problem
from .measure import Measure, Words
from .pairs import Event, Pairs


class Service(Measure):
    all_or_nothing = False
    pairs: Pairs
    demands: list[float]
    words = Words(
        value="demand served",
        shortfall="unserved",
        column="served",
        axis="unserved share",
        downtime="time cut off",
        per="per customer and year",
        goal="serves any demand",
        never="no demand is served",
        apart="no working path joins a source and a node with demand",
        nothing="no demand is served",
        cut_off=("Never served", "{}"),
    )

    def __init__(self, sources: frozenset[int], demands: list[float]) -> None:
        super().__init__(len(demands), frozenset([min(sources)]))
        demands = [0.0 if node in sources else demand for node, demand in enumerate(demands)]
        total = math.fsum(demands)
        self.sources, self.demands = sources, [demand / total for demand in demands]
        customers = np.delete(np.arange(len(demands)), list(sources))
        self.pairs = Pairs(np.full(len(customers), self.root), customers, np.array(self.demands)[customers])

    @classmethod
    def of(cls, problem: Problem, index: Mapping[Id, int]) -> "Service":
        sources = frozenset(index[node] for node in problem.sources or ())
        return cls(sources, [problem.demands.get(node, 1.0) for node in index])

    def guaranteed(self, problem: Problem) -> np.ndarray:
        if not problem.guarantees:
            return np.zeros(len(self.pairs.other))
        return np.array([problem.guarantees.get(node, 0.0) for node in problem.nodes])[self.pairs.other]

    def counting(self, pairs: Pairs) -> "Service":
        return Service(self.sources, np.bincount(pairs.other, pairs.shares, self.node_count).tolist())

    def merged(self, ends: list[tuple[int, int]]) -> list[tuple[int, int]]:
        sources, root = self.sources, self.root
        return [(root if u in sources else u, root if v in sources else v) for u, v in ends]

    def apart(self, component: Sequence[int]) -> tuple[int, int] | None:
        """It is enough that some demand can be served."""
        customers = [node for node, share in enumerate(self.demands) if share]
        is_served = any(component[node] == component[self.root] for node in customers)
        return None if is_served else (self.root, customers[0])

    def cut_off(self, component: Sequence[int], dead: Collection[int]) -> list[int]:
        return [node for node, share in enumerate(self.demands) if share and component[node] != component[self.root]]

    def is_fatal(self, event: Event) -> bool:
        return False

    def at_stake(self, dead: np.ndarray) -> np.ndarray:
        return np.where(dead, 0.0, self.demands)

    def why_not_spanning(self) -> str | None:
        return "does not count served demand"
