"""The paper's reductions as seen from a root, for served demand: each node is a part too, since its demand counts.

A part has a near and a far end; a node has both in one. Nodes are the parts 0 to n − 1, the links come next, and each
step makes one more.

Where no rule applies, the two ends of a part can be taken for one node. That only flatters the network, and in the end
leaves a single node whatever the graph was.
"""

import heapq
from collections import deque
from typing import NamedTuple

from ..runtime.collector import collector_paused
from .network import Network, spanning_forest

# HANG lets go of a part's far end, so that it is like a node at its near end. TURN swaps the ends. Both take one part.
SERIES, PARALLEL, HANG, TURN = range(4)


class Loops(NamedTuple):
    """`whole` is the root's part, with all that hangs on it. `lost` are the nodes that the root cannot reach.

    It `is_exact` if the rules were enough. If not, the pairs in `joined` were each taken for one node.
    """

    steps: list[tuple[int, int, int]]
    whole: int
    lost: list[int]
    is_exact: bool
    joined: list[tuple[int, int]]


@collector_paused()
def loops_of(network: Network, harms: list[float] | None = None) -> Loops:
    """`harms` are what each link's failures lose, and say where to join ends. Without them, none are joined."""
    return _Reducer(network, harms).reduced()


class _Reducer:
    def __init__(self, network: Network, harms: list[float] | None) -> None:
        self._harms = None if harms is None else [0.0] * network.node_count + harms
        self._harmless: list[tuple[float, int, int, int]] = []  # a heap of the parts between two nodes
        self._root, self._leaves = network.measure.root, network.node_count + len(network.ends)
        component = spanning_forest(network, range(len(network.ends)))[1]
        self._at = {node: node for node, own in enumerate(component) if own == component[self._root]}
        self._lost = [node for node in range(network.node_count) if node not in self._at]
        self._around: dict[int, dict[int, int]] = {node: {} for node in self._at}
        self._steps: list[tuple[int, int, int]] = []
        self._near: dict[int, int] = {}  # of the parts that were composed; a link is the same from both ends
        # Parts that end at the root have the fewest designs, so those are grown first, a link at a time.
        self._hanging, self._by_the_root, self._others = self._queues = [deque[int]() for _ in range(3)]
        for link, (u, v) in enumerate(network.ends):
            if u != v and network.up[link] > 0 and u in self._at:
                self._connect(u, v, network.node_count + link)

    def _step(self, kind: int, left: int, right: int | None = None) -> int:
        self._steps.append((kind, left, left if right is None else right))
        if self._harms is not None:
            self._harms.append(
                0.0 if kind == HANG else self._harms[left] + (0.0 if right is None else self._harms[right])
            )
        return self._leaves + len(self._steps) - 1

    def _from(self, node: int, part: int) -> int:
        return part if self._near.get(part, node) == node else self._step(TURN, part)

    def _connect(self, near: int, far: int, part: int) -> None:
        if far in self._around[near]:
            part = self._step(PARALLEL, self._from(near, self._around[near][far]), part)
        if part >= self._leaves:
            self._near[part] = near
        self._around[near][far] = self._around[far][near] = part
        if self._harms is not None:
            heapq.heappush(self._harmless, (self._harms[part], part, near, far))

    def _queue(self, node: int) -> None:
        around = self._around[node]
        if node != self._root and len(around) <= 2:
            (self._hanging if len(around) == 1 else self._by_the_root if self._root in around else self._others).append(
                node
            )

    def reduced(self) -> Loops:
        for node in self._at:
            self._queue(node)
        self._apply_rules()
        is_exact, joined = len(self._at) == 1, []
        while self._harmless and len(self._at) > 1:
            _, part, one, other = heapq.heappop(self._harmless)
            if self._around.get(one, {}).get(other) == part:
                self._join(*sorted((one, other), key=lambda node: (node != self._root, -len(self._around[node]))))
                joined.append((one, other))
                self._apply_rules()
        return Loops(self._steps, self._at[self._root], self._lost, is_exact, joined)

    def _apply_rules(self) -> None:
        fresh: set[int] = set()  # a node beside a new part waits one turn, so that a long chain is halved and halved
        while queue := next((queue for queue in self._queues if queue), None):
            node = queue.popleft()
            if queue is self._others and node in fresh:
                fresh.remove(node)
                queue.append(node)
            elif node in self._at and len(self._around[node]) <= 2:
                fresh.update(self._around[node])
                self._remove(node)

    def _join(self, kept: int, gone: int) -> None:
        """The root's own part has no demand, so it serves as a link that never fails."""
        for far, part in self._around.pop(gone).items():
            del self._around[far][gone]
            if far == kept:
                loop = self._step(SERIES, self._step(PARALLEL, part, self._root), self._at.pop(gone))
                self._at[kept] = self._step(SERIES, self._at[kept], self._step(HANG, loop))
            else:
                self._connect(kept, far, self._from(gone, part))
                self._queue(far)
        self._queue(kept)

    def _remove(self, node: int) -> None:
        around = self._around.pop(node)
        (near, part), *others = sorted(around.items(), key=lambda entry: entry[0] != self._root)
        part = self._step(SERIES, self._from(near, part), self._at.pop(node))
        for neighbour in around:
            del self._around[neighbour][node]
        for far, rest in others:
            self._connect(near, far, self._step(SERIES, part, self._from(node, rest)))
        if not others:
            self._at[near] = self._step(SERIES, self._at[near], self._step(HANG, part))
        for neighbour in around:
            self._queue(neighbour)
