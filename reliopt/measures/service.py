"""R is the expected share of the demand that reaches a source. All sources are merged into the root."""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ..checks import Id
from ..problem import Problem
from .measure import Event, Measure, Stakes, Words


class Service(Measure):
    all_or_nothing = False
    demands: list[float]
    words = Words(
        value="demand served",
        shortfall="unserved",
        column="served",
        axis="unserved share",
        downtime="time cut off",
        per="per customer and year",
        goal="serves any demand",
        apart="no working path joins a source and a node with demand",
        nothing="no demand is served",
        cut_off=("Never served", "{}"),
    )

    def __init__(self, sources: frozenset[int], demands: list[float]) -> None:
        super().__init__(len(demands), frozenset([min(sources)]))
        demands = [0.0 if node in sources else demand for node, demand in enumerate(demands)]
        total = math.fsum(demands)
        self.sources, self.demands = sources, [demand / total for demand in demands]

    @classmethod
    def of(cls, problem: Problem, index: Mapping[Id, int]) -> "Service":
        sources = frozenset(index[node] for node in problem.sources or ())
        return cls(sources, [problem.demands.get(node, 1.0) for node in index])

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

    def unavoidable_loss(self, events: Sequence[Event]) -> float:
        """Of the customers that are down themselves."""
        own = np.zeros(self.node_count)
        for event in events:
            own[list(event.nodes)] += event.loss
        served, unserved = float(self.demands @ np.exp(-own)), float(self.demands @ -np.expm1(-own))
        return -math.log1p(-unserved) if unserved < 0.5 else -math.log(served) if served else math.inf

    def at_stake(self, dead: np.ndarray) -> np.ndarray:
        return np.where(dead, 0.0, self.demands)

    def lost_by(self, sides: np.ndarray, at_stake: np.ndarray) -> np.ndarray:
        return sides @ at_stake

    def stakes(self, sides: np.ndarray, at_stake: np.ndarray) -> Stakes:
        return Stakes(sides[:, at_stake > 0] > 0, at_stake[at_stake > 0])

    def why_not_spanning(self) -> str | None:
        return "does not count served demand"
