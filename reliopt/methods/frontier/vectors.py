"""Kernels on sets of vectors over one level's states, one vector per row.

A link sends each state to one successor if it is down and to one if it is up. Forwards, that spreads a prefix's
probabilities: the triangle's first link turns (1) into (0.9, 0.1). Backwards, it averages a suffix's chances: with that
link built before it, (0.99, 0.81) becomes (0.972). Both steps have no negative weights, so they keep "nowhere smaller".
"""

import numpy as np

from ...evaluation.states import FAILED
from ...runtime.arrays import Floats, FloatTable, Ints32
from ...runtime.jit import POLL_WORK, helper_kernel, kernel, must_stop


@kernel
def step_forward(vectors: FloatTable, if_down: Ints32, if_up: Ints32, chances: FloatTable, size: int) -> np.ndarray:
    """Each prefix after each option of a level. A row of `chances` is for up, for down, and for failing outright."""
    out = np.zeros((len(chances) * len(vectors), size))
    for option in range(len(chances)):
        up, down, lost = chances[option, 0], chances[option, 1], chances[option, 2]
        for row in range(len(vectors)):
            target, total = out[option * len(vectors) + row], 0.0
            for state in range(vectors.shape[1]):
                mass = vectors[row, state]
                if mass != 0:
                    target[if_down[state]] += down * mass
                    target[if_up[state]] += up * mass
                    total += mass
            target[FAILED] += lost * total
    return out


@kernel
def step_backward(vectors: FloatTable, if_down: Ints32, if_up: Ints32, chances: FloatTable) -> np.ndarray:
    """Each suffix with each option of a level before it."""
    out = np.empty((len(chances) * len(vectors), len(if_down)))
    for option in range(len(chances)):
        up, down = chances[option, 0], chances[option, 1]
        for row in range(len(vectors)):
            target, lost = out[option * len(vectors) + row], chances[option, 2] * vectors[row, FAILED]
            for state in range(len(if_down)):
                target[state] = down * vectors[row, if_down[state]] + up * vectors[row, if_up[state]] + lost
    return out


@helper_kernel
def _excess(vector: np.ndarray, heads: np.ndarray, group: int, weights: np.ndarray, cap: float) -> float:
    """Σ weight·max(vector − head, 0), or anything above `cap` once it is that."""
    total, size = 0.0, len(vector)
    for start in range(0, size - 3, 4):
        a = weights[start] * max(vector[start] - heads[group, start], 0.0)
        b = weights[start + 1] * max(vector[start + 1] - heads[group, start + 1], 0.0)
        c = weights[start + 2] * max(vector[start + 2] - heads[group, start + 2], 0.0)
        d = weights[start + 3] * max(vector[start + 3] - heads[group, start + 3], 0.0)
        total += (a + b) + (c + d)
        if total > cap:
            return total
    for state in range(size - size % 4, size):
        total += weights[state] * max(vector[state] - heads[group, state], 0.0)
    return total


@kernel
def merge_similar(vectors: FloatTable, weights: Floats, tolerance: float, limit: int) -> tuple[np.ndarray, np.ndarray]:
    """Cover the vectors, given cheapest first, by maxima of groups. Returns each group's first row and its maximum.

    A vector joins the earlier one that it exceeds least, if by at most `tolerance`. Returns no rows if that takes
    more than `limit` groups, or if the run has to stop.
    """
    count, size = vectors.shape
    firsts, heads = np.empty(min(count, limit), np.int64), np.empty((min(count, limit), size))
    maxima = np.empty((len(heads), size))
    groups = work = 0
    for row in range(count):
        nearest, least, vector = -1, tolerance, vectors[row]
        for group in range(groups - 1, -1, -1):
            excess = _excess(vector, heads, group, weights, least)
            if excess <= least:
                nearest, least = group, excess
                if excess == 0:
                    break
        work += groups + size
        if (nearest < 0 and groups == limit) or (work > POLL_WORK // 4 and must_stop()):
            return firsts[:0], maxima[:0]
        work %= POLL_WORK // 4
        if nearest < 0:
            firsts[groups] = row
            for state in range(size):
                heads[groups, state] = maxima[groups, state] = vectors[row, state]
            groups += 1
        else:
            for state in range(size):
                maxima[nearest, state] = max(maxima[nearest, state], vectors[row, state])
    return firsts[:groups], maxima[:groups]


@kernel
def undominated(scores: FloatTable, window: int) -> np.ndarray:
    """The rows that no earlier kept row, among the last `window`, matches or beats in every column.

    No rows if the run has to stop.
    """
    count, size = scores.shape
    kept, total, work = np.empty(count, np.int64), 0, 0
    for row in range(count):
        beaten = False
        telling = 0  # the column that settled the last comparison often settles the next
        for position in range(total - 1, max(total - window, 0) - 1, -1):
            other = kept[position]
            if scores[other, telling] < scores[row, telling]:
                continue
            column = 0
            while column < size and scores[other, column] >= scores[row, column]:
                column += 1
            if column == size:
                beaten = True
                break
            telling = column
        if not beaten:
            kept[total] = row
            total += 1
        work += min(total, window) + size
        if work > POLL_WORK:
            work = 0
            if must_stop():
                return kept[:0]
    return kept[:total]
