"""How far routes run beside each other. They are cut into short pieces, and pieces in one cell are compared."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...problem.geometry import EARTH_RADIUS_KM
from ..options import KM_PER_UNIT
from .ground import flattened

NEAR_METRES = 10  # one trench or one row of poles, as two surveys would draw it
_NEAR_KM = NEAR_METRES / 1000
_KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
_LEAST_PIECES = 20_000  # so that few share a cell, even on a map with few vertices
_MOST_NEIGHBOURS = 40  # of a piece in its cell; past that, a length comes out too short, but the time stays linear
_LEAST_COSINE = 0.9  # between two pieces; at a wider angle they cross


def shared_kilometres(routes: Sequence[Sequence[Any]], unit: str, least: float) -> dict[tuple[int, int], float]:
    """By the positions of two routes, the earlier first, where it is at least this much."""
    points, owners = flattened([[point[:2] for point in route] for route in routes])
    points *= _KM_PER_DEGREE if unit == "degrees" else KM_PER_UNIT[unit]
    widths = np.cos(points[:, 1] / EARTH_RADIUS_KM).clip(0.01) if unit == "degrees" else np.ones(len(points))
    steps = np.diff(points, axis=0)
    is_drawn = (owners[1:] == owners[:-1]) & steps.any(axis=1)
    is_drawn &= (np.abs(steps[:, 0]) <= 180 * _KM_PER_DEGREE) | (unit != "degrees")
    if not len(segments := np.flatnonzero(is_drawn)):
        return {}
    narrowest = np.array([widths.min(), 1.0])  # with this, what is near on the ground is near in the grid
    lengths = np.hypot(*(steps[segments] * narrowest).T)
    size = max(lengths.sum() / max(len(segments), _LEAST_PIECES), 2 * _NEAR_KM)
    counts = np.ceil(lengths / size).clip(1).astype(int)
    segment = np.repeat(segments, counts)
    along = steps[segment] / np.repeat(counts, counts)[:, None]
    starts = points[segment] + along * (np.arange(len(segment)) - np.repeat(counts.cumsum() - counts, counts))[:, None]
    owner, totals = owners[segment], dict[tuple[int, int], float]()
    for one, other in _neighbours(starts * narrowest, along * narrowest, owner, size):
        scale = np.column_stack([widths[segment[one]], np.ones(len(one))])
        beside = _beside(along[one] * scale, (starts[other] - starts[one]) * scale, along[other] * scale)
        pairs, which = np.unique(owner[one] * len(routes) + owner[other], return_inverse=True)
        for pair, kilometres in zip(pairs.tolist(), np.bincount(which, beside).tolist(), strict=True):
            totals[divmod(pair, len(routes))] = totals.get(divmod(pair, len(routes)), 0.0) + kilometres
    return {pair: kilometres for pair, kilometres in totals.items() if kilometres >= least}


def _neighbours(
    starts: np.ndarray, along: np.ndarray, owner: np.ndarray, size: float
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Pieces of different routes whose boxes meet in a cell, each pair once. A box touches two cells each way."""
    side = size + 2 * _NEAR_KM
    low = np.floor((np.minimum(starts, starts + along) - _NEAR_KM) / side)
    high = np.floor((np.maximum(starts, starts + along) + _NEAR_KM) / side)
    touched = [(np.flatnonzero((low + shift <= high).all(axis=1)), shift) for shift in np.ndindex(2, 2)]
    pieces = np.concatenate([own for own, _ in touched])
    cells = np.concatenate([low[own] + shift for own, shift in touched])
    order = np.lexsort((starts[pieces] @ (1.0, math.pi), *cells.T))  # near pieces come near each other in a cell
    pieces, cells = pieces[order], cells[order]
    for step in range(1, _MOST_NEIGHBOURS):
        if not len(at := np.flatnonzero((cells[step:] == cells[:-step]).all(axis=1))):
            return
        one, other = pieces[at], pieces[at + step]
        is_first_cell = (np.maximum(low[one], low[other]) == cells[at]).all(axis=1)
        one, other = (own[is_first_cell & (owner[one] != owner[other])] for own in (one, other))
        is_earlier = owner[one] < owner[other]
        yield np.where(is_earlier, one, other), np.where(is_earlier, other, one)


def _beside(axis: np.ndarray, start: np.ndarray, along: np.ndarray) -> np.ndarray:
    """The length of each piece from the origin along its `axis` that has the other piece beside it."""
    length = np.hypot(*axis.T)
    forwards = axis / length[:, None]
    sideways = forwards[:, ::-1] * (-1, 1)
    ahead, advance = (start * forwards).sum(axis=1), (along * forwards).sum(axis=1)
    offset, drift = (start * sideways).sum(axis=1), (along * sideways).sum(axis=1)
    drift = np.where(np.abs(drift) < 1e-12, 1e-12, drift)
    shares = [((edge - offset) / drift).clip(0, 1) for edge in (-_NEAR_KM, _NEAR_KM)]  # of the other piece
    first, last = ((ahead + share * advance).clip(0, length) for share in shares)
    return np.abs(last - first) * (np.abs(advance) >= _LEAST_COSINE * np.hypot(*along.T))
