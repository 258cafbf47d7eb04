"""For the least cost: what each cut of a forest needs on its own. docs/bounds.md has the proof.

If a cut is down, all that it parts is lost. So it must be down seldom enough for the target, and for each guarantee
that it parts. That takes so much gain on its shore, and the cuts in turn claim their part of each option's cost.
The cuts of one link are left to `bridges`.
"""

from collections.abc import Iterator

import numpy as np

from ...search.routes import Routes
from ...search.state import Search
from ...search.task import Task
from ...structure.arcs import arcs_of
from ...structure.tree_cuts import Forest, first_forest, parted_sums, shores_of
from .bridges import Bridges

_MOST_ENTRIES = 1_000_000  # on all shores together
_ROUNDING = 1e-9  # of a logarithm, a share or the bound
_LEAST_CHANCE = 1e-100  # a stricter limit counts as this


def turns(search: Search) -> Iterator[None]:
    search.tighten(cost_bound(search.task), outright=True)
    yield


def cost_bound(task: Task) -> float:
    routes = task.routes
    every, cheapest = np.arange(len(routes.ends)), routes.down[routes.cheapest]
    ranked = np.lexsort((np.maximum.reduceat(routes.cost, routes.starts[:-1]), cheapest)) if len(every) else every
    forest = first_forest(arcs_of(routes.network.node_count, routes.ends, every), routes.ends, ranked)
    allowed, sizes = _log_allowed(task, forest), parted_sums(forest, routes.ends, cheapest)[1]
    nodes = np.flatnonzero((allowed < 0) & (sizes > 1))
    nodes = nodes[np.argsort(sizes[nodes], kind="stable")]  # a small cut takes from few others
    nodes = nodes[np.cumsum(sizes[nodes]) <= _MOST_ENTRIES]
    starts, shores = shores_of(forest, routes.ends, nodes, sizes)
    claimed = _claimed(routes, np.split(shores, starts[1:-1])[: len(nodes)], allowed[nodes])
    bridges = np.flatnonzero(sizes == 1)
    of_bridges = Bridges(routes, forest, bridges, allowed[bridges]).cost_bound(*_promised(task, forest))
    return (routes.base_cost + claimed + of_bridges) * (1 - _ROUNDING)


def _promised(task: Task, forest: Forest) -> tuple[np.ndarray, np.ndarray]:
    """The pairs that the forest joins, and the most loss of each."""
    if task.promises is None:
        return np.zeros((0, 2), np.int64), np.zeros(0)
    pairs, piece = np.column_stack(task.promises.pairs[:2]), forest.pieces()
    is_joined = piece[pairs[:, 0]] == piece[pairs[:, 1]]
    return pairs[is_joined], np.maximum(task.promises.most_losses[is_joined], _LEAST_CHANCE) * (1 + _ROUNDING)


def _log_allowed(task: Task, forest: Forest) -> np.ndarray:
    """For each node's cut: it may be down with no more than this chance."""
    measure, piece = task.network.measure, forest.pieces()

    def parted(pairs: np.ndarray, amounts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        is_joined = piece[pairs[:, 0]] == piece[pairs[:, 1]]
        sums, counts, _ = parted_sums(forest, pairs[is_joined], amounts[is_joined])
        return sums - _ROUNDING * amounts.sum(), counts

    shares, counts = parted(*measure.counted_pairs())
    shares = 1.0 * (counts > 0) if measure.all_or_nothing else np.maximum(shares, 0.0)
    with np.errstate(divide="ignore"):
        allowed = _log_chance(task.max_loss) - np.log(shares)
    if task.promises:  # the strictest is at least as strict as their mean
        sums, counts = parted(np.column_stack(task.promises.pairs[:2]), -_log_chance(task.promises.most_losses))
        allowed = np.minimum(allowed, np.where(counts > 0, -sums / np.maximum(counts, 1), np.inf))
    return allowed + _ROUNDING


def _log_chance(loss: np.ndarray | float) -> np.ndarray:
    return np.log(np.maximum(-np.expm1(-loss), _LEAST_CHANCE))


def _claimed(routes: Routes, shores: list[np.ndarray], allowed: np.ndarray) -> float:
    """An option meets a share of a cut's need, and the shares must add up to 1. No option pays more than it costs."""
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(routes.down[routes.cheapest])
        gains = logs[routes.route_of] - np.log(routes.down)
    helps = np.flatnonzero(gains > 0)
    options_of = np.split(helps, np.searchsorted(routes.route_of[helps], np.arange(1, len(logs))))
    unclaimed, total = routes.extra_cost, 0.0
    for shore, most in zip(shores, allowed.tolist(), strict=True):
        if (need := float(logs[shore].sum()) - most) <= 0:
            continue
        if len(options := np.concatenate([options_of[route] for route in shore.tolist()])):
            shares = np.minimum((gains[options] + _ROUNDING) / need, 1.0)
            total += (claim := max(float((unclaimed[options] / shares).min()), 0.0))
            unclaimed[options] -= claim * shares
    return total
