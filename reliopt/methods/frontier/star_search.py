"""A depth-first search over the links, which evaluates exactly the few designs that the stars' bound lets through.

Each star keeps a binary tree over its links, in the order of the search, with the least priced value under each
branch. Deciding a link moves one step down in the trees of its two ends, and the bound is the sum of where all stars
stand. A branch ends only if that bound is no better than the incumbent, or the budget is spent.

In the triangle, leaving out ab moves a and b to the halves of their trees in which each has one link at most.
"""

import math
from typing import NamedTuple

import numpy as np

from ...evaluation.diagram import Diagram, forward_masses
from ...runtime.arrays import Floats, FloatTable, Ints, IntTable
from ...runtime.jit import POLL_WORK, helper_kernel, inner_kernel, kernel, must_stop

_STATES_PER_STEP = 4  # evaluating this many states takes as long as one step of the search


class Bounds(NamedTuple):
    """One heap per star: entry i has the children 2i and 2i + 1. `plain` has the leaves without their prices."""

    priced: FloatTable
    plain: FloatTable
    credit: float


class Choices(NamedTuple):
    """For each free link: its two stars, its cost, and its level in the diagram."""

    stars: IntTable
    cost: Floats
    levels: Ints
    budget: float


class Evaluator(NamedTuple):
    diagram: Diagram
    up: Floats
    down: Floats
    fixed_loss: float


def star_bounds(priced: list[np.ndarray], tables: list[np.ndarray], credit: float) -> Bounds:
    trees, leaves = np.full((2, len(tables), 2 * max(map(len, tables))), np.inf)
    for tree, plain, values, table in zip(trees, leaves, priced, tables, strict=True):
        plain[len(table) : 2 * len(table)] = table
        while len(values) > 1:
            tree[len(values) : 2 * len(values)], values = values, values.reshape(-1, 2).min(axis=1)
        tree[1] = values[0]
    return Bounds(trees, leaves, float(credit))


@inner_kernel
def _total(trees: np.ndarray, place: np.ndarray) -> float:
    total = 0.0
    for star in range(len(trees)):
        total += trees[star, place[star]]
    return total


@helper_kernel
def _exact_loss(evaluator: Evaluator, levels: np.ndarray, built: np.ndarray) -> float:
    up, down = evaluator.up.copy(), evaluator.down.copy()
    for link in range(len(built)):
        if not built[link]:
            up[levels[link]], down[levels[link]] = 0.0, 1.0
    return evaluator.fixed_loss + forward_masses(evaluator.diagram, up, down)[0]


@kernel
def descend(
    bounds: Bounds, choices: Choices, evaluator: Evaluator, cutoff: float, max_work: int
) -> tuple[bool, np.ndarray, int]:
    """Returns whether the search is complete, the best design under `cutoff` (empty if none), and the steps taken."""
    trees, size = bounds.priced, len(choices.cost)
    place, tried, spent = np.ones(len(trees), np.int64), np.zeros(size + 1, np.int64), np.zeros(size + 1)
    built, best = np.zeros(size, np.bool_), np.zeros(0, np.bool_)
    limit = -math.expm1(-cutoff)
    depth = steps = work = polled = 0
    while depth >= 0:
        if work > polled + POLL_WORK:
            polled = work
            if work > max_work or must_stop():
                return False, best, steps
        if depth == size and _total(bounds.plain, place) < limit:
            loss = _exact_loss(evaluator, choices.levels, built)
            work += evaluator.diagram.offsets[-1] // _STATES_PER_STEP
            if loss < cutoff:
                cutoff, limit, best = loss, -math.expm1(-loss), built.copy()
        if depth == size or tried[depth] == 2:
            tried[depth] = 0
        else:
            u, v = choices.stars[depth, 0], choices.stars[depth, 1]
            without = trees[u, 2 * place[u]] + trees[v, 2 * place[v]]
            choice = int(trees[u, 2 * place[u] + 1] + trees[v, 2 * place[v] + 1] < without) ^ tried[depth]
            place[u], place[v] = 2 * place[u] + choice, 2 * place[v] + choice
            built[depth], spent[depth + 1] = choice, spent[depth] + choice * choices.cost[depth]
            tried[depth] += 1
            steps, work, depth = steps + 1, work + 1, depth + 1
            if _total(trees, place) - bounds.credit < limit and spent[depth] <= choices.budget:
                continue
        depth -= 1
        if depth >= 0:
            place[choices.stars[depth, 0]] //= 2
            place[choices.stars[depth, 1]] //= 2
    return True, best, steps
