"""From elements to a forest. Each of its trees starts at the root or at a node of a block, and follows the bridges."""

import itertools
import math
from collections import deque
from typing import NamedTuple

import numpy as np

from ...runtime.collector import collector_paused
from ...runtime.work import charge
from ...search.elements import Elements
from ...structure.bridges import BlockTree, block_tree_of
from .table import BRIDGE, SUM, UP, Forest


class _Option(NamedTuple):
    """Of a bridge, which may be several elements side by side: one option of each."""

    cost: float
    down: float
    up: float
    options: tuple[int, ...]


class Branches:
    """`tops[v]` is the part with all that hangs on node v. `base_cost` is what the cheapest options cost together.

    An event is a factor on the highest bridges that it strikes, and on the demand of a node that it takes down by
    itself. Whatever else it strikes is left out, which can only flatter a design.
    """

    @collector_paused()
    def __init__(self, elements: Elements) -> None:
        self.elements, self.demands = elements, np.array(elements.network.measure.demands)
        self.layout: BlockTree = block_tree_of(elements.network)
        self.base_cost = elements.base_cost
        self.never_served = math.fsum(np.delete(self.demands, self.layout.order).tolist())
        self._options: list[_Option] = []
        self._starts = [0]
        self._steps: list[tuple[int, int, int]] = []
        self._stakes, self.tops = self.demands.tolist(), np.arange(len(self.demands))
        self._compose()

    def _compose(self) -> None:
        layout, extra = self.layout, self.elements.extra_cost
        columns = extra.tolist(), self.elements.down.tolist(), self.elements.up.tolist()
        singles = [_Option(cost, down, up, (at,)) for at, (cost, down, up) in enumerate(zip(*columns, strict=True))]
        starts = self.elements.starts.tolist()
        lifted: dict[int, list[int]] = {}
        blocks_at: dict[int, list[list[int]]] = {}
        for block in layout.blocks:
            blocks_at.setdefault(block.top, []).append(block.others)
        for node in reversed(layout.order):
            for others in blocks_at.get(node, ()):
                self._stakes[node] += math.fsum(self._stakes[self.tops[other]] for other in others)
            parts = deque([node, *lifted.pop(node, ())])
            while len(parts) > 1:  # in pairs, or a hub's hull would be copied once for each of its branches
                one, other = parts.popleft(), parts.popleft()
                parts.append(self._step(SUM, one, other, self._stakes[one] + self._stakes[other]))
            self.tops[node] = top = parts[0]
            if bridge := layout.bridges.get(node):
                option_set = _side_by_side(
                    [singles[starts[element] : starts[element + 1]] for element in bridge.elements]
                )
                self._options += (
                    [_struck(option, bridge.struck) for option in option_set] if bridge.struck else option_set
                )
                lifted.setdefault(bridge.parent, []).append(
                    self._step(BRIDGE, top, len(self._starts) - 1, self._stakes[top])
                )
                self._starts.append(len(self._options))

    def _step(self, kind: int, left: int, right: int, stake: float) -> int:
        self._steps.append((kind, left, right))
        self._stakes.append(stake)
        return len(self._stakes) - 1

    @property
    def root(self) -> int:
        return int(self.tops[self.layout.order[0]])

    def forest(self, counts_failure: bool) -> Forest:
        charge(3.5 * len(self._steps))
        options = np.array([(option.up, option.down, option.cost) for option in self._options]).reshape(-1, 3)
        starts, own = np.array(self._starts), np.array(self.layout.own_losses)
        least, most = [1.0] * len(self._stakes), [1.0] * len(self._stakes)
        ups = options[:, UP].tolist()
        ranges = [[way(ups[first:end]) for first, end in itertools.pairwise(self._starts)] for way in (min, max)]
        for part, (kind, left, right) in reversed(list(enumerate(self._steps, len(own)))):
            for fed, factors in zip((least, most), ranges, strict=True):
                fed[left] = fed[part] * (factors[right] if kind == BRIDGE else 1.0)
                if kind == SUM:
                    fed[right] = fed[part]
        values = self.demands * (np.expm1(-own) if counts_failure else np.exp(-own))
        steps, stakes = np.array(self._steps, np.int64).reshape(-1, 3), np.array(self._stakes) * counts_failure
        return Forest(steps, starts, options, values, stakes, np.array(least), np.array(most))

    def design(self, chosen: np.ndarray) -> np.ndarray:
        """With these options on the bridges, and the cheapest elsewhere."""
        options, taken = (
            self.elements.cheapest,
            [one for option in chosen.tolist() for one in self._options[option].options],
        )
        options[self.elements.element_of[taken]] = taken
        return self.elements.design(options)


def _side_by_side(option_sets: list[list[_Option]]) -> list[_Option]:
    """The paper's parallel reduction, for each combination that no cheaper one matches."""
    found = option_sets[0]
    for option_set in option_sets[1:]:
        pairs = [
            _Option(a.cost + b.cost, a.down * b.down, a.up + a.down * b.up, a.options + b.options)
            for a in found
            for b in option_set
        ]
        found = []
        for option in sorted(pairs, key=lambda option: (option.cost, option.down, -option.up)):
            if not found or option.down < found[-1].down or option.up > found[-1].up:
                found.append(option)
    return found


def _struck(option: _Option, loss: float) -> _Option:
    return option._replace(up=option.up * math.exp(-loss), down=option.down - option.up * math.expm1(-loss))
