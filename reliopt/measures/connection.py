"""R is the chance that the terminals are connected. By default all nodes are terminals, as in the paper."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ..checks import Id
from ..problem import Problem
from .measure import Measure, Words
from .pairs import Event


class Connection(Measure):
    all_or_nothing = True
    words = Words(
        value="reliability",
        shortfall="unreliability",
        column="reliability",
        axis="unreliability, 1 − R",
        downtime="downtime",
        per="per year",
        goal="connects the network",
        never="some nodes are cut off",
        apart="no working path joins {} and {}",
        nothing="reliability 0: the existing links do not reach {}",
        cut_off=("Reason", "the network is disconnected even when every link works. Cut off: {}"),
    )

    @classmethod
    def of(cls, problem: Problem, index: Mapping[Id, int]) -> "Connection":
        chosen = index.values() if problem.terminals is None else map(index.__getitem__, problem.terminals)
        return cls(len(index), frozenset(chosen))

    def apart(self, component: Sequence[int]) -> tuple[int, int] | None:
        return next(((self.root, node) for node in self.terminals if component[node] != component[self.root]), None)

    def cut_off(self, component: Sequence[int], dead: Collection[int]) -> list[int]:
        """The terminals outside the part that holds most of them."""
        terminals = sorted(self.terminals)
        main = Counter(component[node] for node in terminals).most_common(1)[0][0]
        return [node for node in terminals if component[node] != main or node in dead]

    def is_fatal(self, event: Event) -> bool:
        return not event.nodes.isdisjoint(self.terminals)

    def at_stake(self, dead: np.ndarray) -> np.ndarray:
        stakes = np.zeros(self.node_count)
        stakes[list(self.terminals)] = 1.0
        return stakes

    def why_not_spanning(self) -> str | None:
        return None if self.joins_all else "takes no terminals"
