"""Pairs of nodes that count, each on its own: for the traffic, for served demand and for guarantees."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np


class Event(NamedTuple):
    """A risk, or a node's own failure. `links` includes those at its `nodes`."""

    down: float
    links: tuple[int, ...]
    nodes: frozenset[int]

    @property
    def loss(self) -> float:
        return -math.log1p(-self.down) if self.down < 1 else math.inf


class Pairs(NamedTuple):
    """`shares` are what each pair has of R, and may be 0."""

    one: np.ndarray
    other: np.ndarray
    shares: np.ndarray

    def are_joined(self, component: Sequence[int] | np.ndarray) -> np.ndarray:
        labels = np.asarray(component)
        return labels[self.one] == labels[self.other]

    def are_alive(self, dead: np.ndarray) -> np.ndarray:
        return ~(dead[self.one] | dead[self.other])

    def by_node(self, values: np.ndarray, node_count: int) -> np.ndarray:
        """For each node, the sum over its pairs."""
        return np.bincount(self.one, values, node_count) + np.bincount(self.other, values, node_count)

    def own_losses(self, events: Sequence[Event], node_count: int, spared: Collection[int]) -> np.ndarray:
        """Of each pair, from the events that take down one of its ends. The `spared` nodes do not count."""
        alone, together = np.zeros(node_count), np.zeros(len(self.one))
        for event in events:
            if len(nodes := list(event.nodes.difference(spared))) == 1:
                alone[nodes] += event.loss
            elif nodes:
                together[np.isin(self.one, nodes) | np.isin(self.other, nodes)] += event.loss
        return alone[self.one] + alone[self.other] + together

    def loss_with(self, losses: np.ndarray) -> float:
        """−log R, if each pair has this loss."""
        carried, lost = float(self.shares @ np.exp(-losses)), float(self.shares @ -np.expm1(-losses))
        return -math.log1p(-lost) if lost < 0.5 else -math.log(carried) if carried else math.inf
