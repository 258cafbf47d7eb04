"""The open nodes. The one with the least bound comes next, except during a dive."""

import heapq
import itertools
import math

from .node import Node

_DIVE_EVERY = 50  # nodes; a dive ends at a whole point, which may be a better design


class Tree:
    def __init__(self, root: Node) -> None:
        self._heap: list[tuple[float, int, Node]] = []
        self._stack: list[Node] = []
        self._count, self._bytes = itertools.count(), 0
        self._taken: list[Node] = []
        self._since_dive = 0
        self._push(root)

    def __bool__(self) -> bool:
        return bool(self._heap or self._stack)

    @property
    def bound(self) -> float:
        """The least over the open nodes and those being solved."""
        bounds = [node.bound for node in (*self._stack, *self._taken)]
        return min([*bounds, self._heap[0][0] if self._heap else math.inf])

    @property
    def size(self) -> int:
        """In bytes."""
        return self._bytes

    def take(self) -> Node:
        node = self._stack.pop() if self._stack else heapq.heappop(self._heap)[2]
        self._bytes -= _size(node)
        self._taken.append(node)
        return node

    def give_back(self, node: Node, children: list[Node], eager: bool, memory: float) -> None:
        """With `eager`, or when memory is short, go depth first."""
        self._taken = [other for other in self._taken if other is not node]
        self._since_dive = self._since_dive + 1 if children or self._since_dive < _DIVE_EVERY else 0
        for child in children:
            if self._bytes > memory or (child is children[-1] and (eager or self._since_dive >= _DIVE_EVERY)):
                self._stack.append(child)
                self._bytes += _size(child)
            else:
                self._push(child)

    def _push(self, node: Node) -> None:
        heapq.heappush(self._heap, (node.bound, -next(self._count), node))
        self._bytes += _size(node)


def _size(node: Node) -> int:
    """Two children share all but one of their arrays, but either may be the last to hold them."""
    return sum(array.nbytes for array in (*node.rows, *node.basis, node.lower, node.upper))
