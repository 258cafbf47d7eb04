"""Lines on a map that look joined but are not: ends that nearly meet, and ends that lie on another line."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from ...problem.geometry import Point
from ...runtime.notices import warn
from ..draft import KM_PER_UNIT, some

_NEAR_METRES = 20  # a slip of the mouse at the scale of a town
_NEAR_SHARE = 0.1  # of the median line's length, at most, so that a plan of a building is not all near misses
_METRES_PER_DEGREE = 111_195
_MOST_PAIRS = 50_000_000  # of a loose end and a segment; past this, only the first loose ends are looked at


def warn_of_near_misses(lines: list[tuple[int, list[Point]]], nodes: list[Point], unit: str | None) -> None:
    """Each line has its feature's number. Without a unit, the coordinates are taken as metres for this alone."""
    latitude = math.radians(sum(y for _, y in nodes) / len(nodes))
    scale = (
        np.array([math.cos(latitude), 1]) * _METRES_PER_DEGREE
        if unit == "degrees"
        else np.full(2, 1000 * KM_PER_UNIT[unit or "m"])
    )
    spans = [math.dist(points[0] * scale, points[-1] * scale) for _, points in lines]
    near = min(_NEAR_METRES, _NEAR_SHARE * float(np.median(spans))) or _NEAR_METRES
    if gaps := [f"{one} and {other} ({metres:.2g} m)" for one, other, metres in _gaps(nodes, lines, scale, near)]:
        warn(f"ends nearly meet, but are read as two nodes: {some(gaps)}; snap them together if they are one")
    touches = dict.fromkeys(_touches(lines, scale, near))
    if touching := [f"feature {one} on feature {other}" for one, other in touches]:
        warn(f"a line ends on another, but is not joined to it: {some(touching)}; split the other line there if it is")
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
    linked = {frozenset((points[0], points[-1])) for _, points in lines}
    cells: dict[tuple[int, int], list[Point]] = defaultdict(list)
    for point in nodes:
        x, y = (int(value) for value in scale * point // near)
        around = (cells.get(cell, ()) for cell in itertools.product((x - 1, x, x + 1), (y - 1, y, y + 1)))
        for other in itertools.islice(itertools.chain(*around), 9):
            if (metres := math.dist(point * scale, other * scale)) < near and frozenset((point, other)) not in linked:
                yield other, point, metres
        cells[x, y].append(point)


def _touches(lines: list[tuple[int, list[Point]]], scale: np.ndarray, near: float) -> Iterator[tuple[int, int]]:
    """Only an end that no other line shares is looked at."""
    ends = Counter(point for _, points in lines for point in (points[0], points[-1]))
    owners = np.repeat([number for number, _ in lines], [len(points) - 1 for _, points in lines])
    segments = np.array([pair for _, points in lines for pair in itertools.pairwise(points)]) * scale
    starts, along = segments[:, 0], segments[:, 1] - segments[:, 0]
    tips = {number: np.array([points[0], points[-1]]) * scale for number, points in lines}
    loose = [(number, end) for number, points in lines for end in (points[0], points[-1]) if ends[end] == 1]
    for number, end in loose[: _MOST_PAIRS // len(starts)]:
        offsets = end * scale - starts
        shares = np.clip((offsets * along).sum(axis=1) / ((along**2).sum(axis=1) + 1e-30), 0, 1)
        distances = np.where(owners == number, np.inf, np.hypot(*(offsets - shares[:, None] * along).T))
        other = int(owners[distances.argmin()])
        if distances.min() < near <= np.hypot(*(tips[other] - end * scale).T).min():
            yield number, other
