"""For the least cost: what each cut of a forest needs on its own. docs/explanation/bounds.md has the proof.

If a cut is down, all that it parts is lost. So it must be down seldom enough for the target, and for each guarantee
that it parts. That takes so much gain on its shore, and the cuts in turn claim their part of each option's cost.
The cuts of one link are left to `bridges`.
"""

from collections.abc import Iterator

import numpy as np

from ...search.elements import Elements
from ...search.instance import Instance
from ...search.state import Search
from ...structure.arcs import arcs_of
from ...structure.tree_cuts import Forest, first_forest, parted_sums, shores_of
from .bridges import Bridges

_MOST_ENTRIES = 1_000_000  # on all shores together
_ROUNDING = 1e-9  # of a logarithm, a share or the bound
_LEAST_CHANCE = 1e-100  # a stricter limit counts as this


def tasks(search: Search) -> Iterator[None]:
    search.tighten(cost_bound(search.instance), outright=True)
    yield


def cost_bound(instance: Instance) -> float:
    elements = instance.elements
    every, cheapest = np.arange(len(elements.ends)), elements.down[elements.cheapest]
    ranked = np.lexsort((np.maximum.reduceat(elements.cost, elements.starts[:-1]), cheapest)) if len(every) else every
    forest = first_forest(arcs_of(elements.network.node_count, elements.ends, every), elements.ends, ranked)
    allowed, sizes = _log_allowed(instance, forest), parted_sums(forest, elements.ends, cheapest)[1]
    nodes = np.flatnonzero((allowed < 0) & (sizes > 1))
    nodes = nodes[np.argsort(sizes[nodes], kind="stable")]  # a small cut takes from few others
    nodes = nodes[np.cumsum(sizes[nodes]) <= _MOST_ENTRIES]
    starts, shores = shores_of(forest, elements.ends, nodes, sizes)
    claimed = _claimed(elements, np.split(shores, starts[1:-1])[: len(nodes)], allowed[nodes])
    bridges = np.flatnonzero(sizes == 1)
    of_bridges = Bridges(elements, forest, bridges, allowed[bridges]).cost_bound(*_guaranteed(instance, forest))
    return (elements.base_cost + claimed + of_bridges) * (1 - _ROUNDING)


def _guaranteed(instance: Instance, forest: Forest) -> tuple[np.ndarray, np.ndarray]:
    """The pairs that the forest joins, and the most loss of each."""
    if instance.guarantees is None:
        return np.zeros((0, 2), np.int64), np.zeros(0)
    pairs, piece = np.column_stack(instance.guarantees.pairs[:2]), forest.pieces()
    is_joined = piece[pairs[:, 0]] == piece[pairs[:, 1]]
    return pairs[is_joined], np.maximum(instance.guarantees.most_losses[is_joined], _LEAST_CHANCE) * (1 + _ROUNDING)


def _log_allowed(instance: Instance, forest: Forest) -> np.ndarray:
    """For each node's cut: it may be down with no more than this chance."""
    measure, piece = instance.network.measure, forest.pieces()

    def parted(pairs: np.ndarray, amounts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        is_joined = piece[pairs[:, 0]] == piece[pairs[:, 1]]
        sums, counts, _ = parted_sums(forest, pairs[is_joined], amounts[is_joined])
        return sums - _ROUNDING * amounts.sum(), counts

    shares, counts = parted(*measure.counted_pairs())
    shares = 1.0 * (counts > 0) if measure.all_or_nothing else np.maximum(shares, 0.0)
    with np.errstate(divide="ignore"):
        allowed = _log_chance(instance.max_loss) - np.log(shares)
    if instance.guarantees:  # the strictest is at least as strict as their mean
        sums, counts = parted(
            np.column_stack(instance.guarantees.pairs[:2]), -_log_chance(instance.guarantees.most_losses)
        )
        allowed = np.minimum(allowed, np.where(counts > 0, -sums / np.maximum(counts, 1), np.inf))
    return allowed + _ROUNDING


def _log_chance(loss: np.ndarray | float) -> np.ndarray:
    return np.log(np.maximum(-np.expm1(-loss), _LEAST_CHANCE))


def _claimed(elements: Elements, shores: list[np.ndarray], allowed: np.ndarray) -> float:
    """An option meets a share of a cut's need, and the shares must add up to 1. No option pays more than it costs."""
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(elements.down[elements.cheapest])
        gains = logs[elements.element_of] - np.log(elements.down)
    helps = np.flatnonzero(gains > 0)
    options_of = np.split(helps, np.searchsorted(elements.element_of[helps], np.arange(1, len(logs))))
    unclaimed, total = elements.extra_cost, 0.0
    for shore, most in zip(shores, allowed.tolist(), strict=True):
        if (need := float(logs[shore].sum()) - most) <= 0:
            continue
        if len(options := np.concatenate([options_of[element] for element in shore.tolist()])):
            shares = np.minimum((gains[options] + _ROUNDING) / need, 1.0)
            total += (claim := max(float((unclaimed[options] / shares).min()), 0.0))
            unclaimed[options] -= claim * shares
    return total
