"""Lines on a map that look joined but are not: ends that nearly meet, and ends or points that lie on a line."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from ...problem.geometry import Point
from ...runtime.notices import warn
from ..draft import some
from .ground import Ground, flattened

_NEAR_METRES = 20  # a slip of the mouse at the scale of a town
_NEAR_SHARE = 0.1  # of the median line's length, at most, so that a plan of a building is not all near misses
_MOST_PAIRS = 20_000_000  # of a loose end and a segment; past this, only the first loose ends are looked at


def warn_of_near_misses(lines: list[tuple[int, list[Point]]], nodes: list[Point], ground: Ground) -> None:
    """Each line has its feature's number. Without a unit, the coordinates are taken as metres for this alone."""
    scale = ground.metres_per_unit(np.array([sorted(nodes, key=lambda point: point[1])[len(nodes) // 2]]))[0]
    spans = np.hypot(*(np.array([(p[0][0] - p[-1][0], p[0][1] - p[-1][1]) for _, p in lines]) * scale).T)
    near = min(_NEAR_METRES, _NEAR_SHARE * float(np.median(spans))) or _NEAR_METRES
    if gaps := [f"{one} and {other} ({metres:.2g} m)" for one, other, metres in _gaps(nodes, lines, scale, near)]:
        warn(f"ends nearly meet, but are read as two nodes: {some(gaps)}; if they are one, --snap METRES joins them")
    ends = Counter(point for _, points in lines for point in (points[0], points[-1]))
    loose = [(at, end) for at, (_, points) in enumerate(lines) for end in (points[0], points[-1]) if ends[end] == 1]
    touches = dict.fromkeys((lines[at][0], other) for at, _, other in _touches(loose, lines, scale, near))
    sites = [(-1, place) for place in nodes if place not in ends]
    if passed := [f"feature {other} at {place}" for _, place, other in _touches(sites, lines, scale, near)]:
        warn(f"a line passes a point, but does not end there, so nothing joins it: {some(passed)}; --snap METRES does")
    if touching := [f"feature {one} on feature {other}" for one, other in touches]:
        warn(f"a line ends on another, but is not joined to it: {some(touching)}; --snap METRES joins them")
    if shared := [
        f"features {one} and {other}" for one, other in _shared_vertices(lines) if (one, other) not in touches
    ]:
        warn(f"lines pass through one point, but are not joined there: {some(shared)}; split them there if they are")


def _shared_vertices(lines: list[tuple[int, list[Point]]]) -> Iterator[tuple[int, int]]:
    """Where one line goes on. Lines that join the same two ends are parallel anyway."""
    first_through: dict[Point, tuple[int, set[Point]]] = {}
    for number, points in lines:
        for point in points[1:-1]:
            first_through.setdefault(point, (number, {points[0], points[-1]}))
    for number, points in lines:
        ends = {points[0], points[-1]}
        met = (
            first_through[point] for point in points if point in first_through and point not in first_through[point][1]
        )
        yield from ((number, other) for other in dict.fromkeys(other for other, its_ends in met if its_ends != ends))


def _gaps(
    nodes: list[Point], lines: list[tuple[int, list[Point]]], scale: np.ndarray, near: float
) -> Iterator[tuple[Point, Point, float]]:
    """Two points that are near share a cell in one of four grids, which are shifted by half a cell."""
    points, pairs = np.array(nodes) * scale, set()
    for shift in itertools.product((0, 0.5), repeat=2):
        cells = np.floor(points / (2 * near) + shift)
        order = np.lexsort(cells.T)
        for step in (1, 2):
            one, other = order[:-step], order[step:]
            is_near = np.hypot(*(points[one] - points[other]).T) < near
            pairs |= set(
                zip(np.minimum(one, other)[is_near].tolist(), np.maximum(one, other)[is_near].tolist(), strict=True)
            )
    linked = {frozenset((points[0], points[-1])) for _, points in lines} if pairs else set()
    for first, second in sorted(pairs):
        if frozenset((nodes[first], nodes[second])) not in linked:
            yield nodes[first], nodes[second], math.dist(points[first], points[second])


def _touches(
    loose: list[tuple[int, Point]], lines: list[tuple[int, list[Point]]], scale: np.ndarray, near: float
) -> Iterator[tuple[int, Point, int]]:
    """Those of the places, each with the position of its own line, that lie on another; and that one's feature."""
    if not loose:
        return
    vertices, owners = flattened([points for _, points in lines])
    is_segment = owners[1:] == owners[:-1]
    starts, along, owners = (
        vertices[:-1][is_segment] * scale,
        np.diff(vertices, axis=0)[is_segment] * scale,
        owners[1:][is_segment],
    )
    for at, end in loose[: _MOST_PAIRS // len(starts)]:
        offsets = end * scale - starts
        shares = np.clip((offsets * along).sum(axis=1) / ((along**2).sum(axis=1) + 1e-30), 0, 1)
        distances = np.where(owners == at, np.inf, np.hypot(*(offsets - shares[:, None] * along).T))
        other, points = lines[owners[distances.argmin()]]
        if distances.min() < near <= min(math.dist(tip * scale, end * scale) for tip in (points[0], points[-1])):
            yield at, end, other
