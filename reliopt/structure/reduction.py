"""Series, parallel and pendant reductions, in linear time and without recursion.

A *part* is a link, or two parts composed. Links are parts 0 to m − 1, and step i makes part m + i.
"""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable
from typing import NamedTuple

from ..runtime.work import charge

# SERIES passes through a node that must stay connected, PASS through one that need not.
# JOIN multiplies two parts that meet in at most one node.
SERIES, PARALLEL, JOIN, PASS = range(4)

Step = tuple[int, int, int]
Edge = tuple[int, int, int]  # two nodes, and the part between them


class Core(NamedTuple):
    """What is left when no rule applies.

    Each of the `risks` is a part that must be up for some other parts to be. With `demands`, which add up to 1, what
    counts is that a customer drawn by them reaches the one terminal.
    """

    edges: list[Edge]
    terminals: set[int]
    risks: tuple[tuple[int, tuple[int, ...]], ...] = ()
    demands: dict[int, float] | None = None


class Reduction:
    """The steps made so far, and the parts that must work on their own: each is a factor of R."""

    def __init__(self, link_count: int) -> None:
        self.link_count = link_count
        self.steps: list[Step] = []
        self.factors: list[int] = []

    def compose(self, kind: int, left: int, right: int) -> int:
        self.steps.append((kind, left, right))
        return self.link_count + len(self.steps) - 1

    def reduce(self, edges: Iterable[Edge], terminals: Iterable[int], pinned: Collection[int] = ()) -> Core:
        """Reduce a connected graph, keeping the `pinned` nodes.

        A block that is series-parallel shrinks to one pendant part and becomes a factor, so with all nodes as
        terminals the core is empty exactly when the treewidth is at most 2.
        """
        required = set(terminals)
        around: dict[int, dict[int, int]] = defaultdict(dict)
        for u, v, part in edges:
            if u != v:
                self._connect(around[u], around[v], u, v, part)
        fresh: set[int] = set()  # a node beside a new part waits one turn, so a long chain gives a shallow tree
        charge(1.8 * (len(around) + 5))
        queue = deque(node for node, parts in around.items() if len(parts) <= 2)
        waiting = set(queue)
        while queue and len(required) > 1:
            node = queue.popleft()
            waiting.discard(node)
            parts = around.get(node)
            if not parts or len(parts) > 2 or node in pinned:
                continue
            if len(parts) == 1:
                ((u, part),) = parts.items()
                if node in required:
                    self.factors.append(part)
                    required.add(u)
            elif node in fresh:
                fresh.remove(node)
                waiting.add(node)
                queue.append(node)
                continue
            else:
                (u, left), (v, right) = parts.items()
                if node in required and not (u in required and v in required):
                    continue
                part = self.compose(SERIES if node in required else PASS, left, right)
                self._connect(around[u], around[v], u, v, part)
                fresh.update(parts)
            required.discard(node)
            for neighbour in around.pop(node):
                del around[neighbour][node]
                if len(around[neighbour]) == 1:
                    queue.appendleft(neighbour)
                elif len(around[neighbour]) == 2 and neighbour not in waiting:
                    waiting.add(neighbour)
                    queue.append(neighbour)
        if len(required) <= 1:
            return Core([], required)
        return Core([(u, v, part) for u, parts in around.items() for v, part in parts.items() if u < v], required)

    def _connect(self, at_u: dict[int, int], at_v: dict[int, int], u: int, v: int, part: int) -> None:
        at_u[v] = at_v[u] = self.compose(PARALLEL, at_u[v], part) if v in at_u else part
