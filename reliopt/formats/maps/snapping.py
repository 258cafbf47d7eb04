"""--snap: joining ends that nearly meet, and splitting a line where another ends on it."""

from collections import defaultdict
from typing import Any

import numpy as np

from ...checks import counted
from ...problem.geometry import Point
from ...runtime.extras import require
from ..draft import some
from .ground import Ground, flattened
from .lines import Line

_OWN_REACH = 3  # times the distance; only further along itself can a line end on itself


def snapped(lines: list[Line], fixed: list[Point], ground: Ground, metres: float) -> tuple[list[Line], list[str]]:
    """The new lines, and what was done. `fixed` are the places of nodes, which neither move nor merge."""
    snapper = _Snapper(ground, metres)
    moves = snapper.join_ends(lines, fixed)
    pieces, split = snapper.split_lines(lines, fixed)
    furthest = f", by up to {max(moves.values()):.2g} m" if moves else ""
    return pieces, [
        f"--snap joined ends of {counted(len(moves), 'feature')}{furthest}"
        + f": {some(sorted(moves), 8)}" * bool(moves),
        f"--snap split {counted(len(split), 'feature')} at T-junctions" + f": {some(split, 8)}" * bool(split),
    ]


class _Snapper:
    def __init__(self, ground: Ground, metres: float) -> None:
        self._shapely, self._ground, self._metres = require("shapely", "geo", "--snap"), ground, metres

    def _near(self, sites: np.ndarray, shapes: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Pairs of a site and a shape that may be in reach, with where the site is on that side of longitude 180.

        Last come the metres in a unit there.
        """
        scales = self._ground.metres_per_unit(sites)
        owners, reach = np.arange(len(sites)), self._metres / scales * 1.01
        if self._ground.is_degrees:
            wrapped = np.flatnonzero(np.abs(sites[:, 0]) + reach[:, 0] >= 180)
            owners, sites = (
                np.append(owners, wrapped),
                np.vstack([sites, sites[wrapped] - np.sign(sites[wrapped]) * (360, 0)]),
            )
        boxes = self._shapely.box(*(sites - reach[owners]).T, *(sites + reach[owners]).T)
        found, others = self._shapely.STRtree(shapes).query(boxes)
        return owners[found], others, sites[found], scales[owners[found]]

    def join_ends(self, lines: list[Line], fixed: list[Point]) -> dict[int, float]:
        """The nearest first. Returns how far each feature's ends moved."""
        counts: dict[Point, int] = dict.fromkeys(fixed, len(lines) + 1)
        for line in lines:
            for tip in (line.parts[0][0], line.parts[0][-1]):
                counts[tip] = counts.get(tip, 0) + 1
        names, sites = list(counts), np.array(list(counts))
        one, other, places, scales = self._near(sites, self._shapely.points(sites))
        distances = np.hypot(*((sites[other] - places) * scales).T)
        near = np.flatnonzero((one < other) & (distances <= self._metres))
        lengths = self._ground.lengths([line.parts[0] for line in lines])[0]
        assert lengths is not None
        short = {
            frozenset((lines[at].parts[0][0], lines[at].parts[0][-1]))
            for at in np.flatnonzero(lengths * 500 <= self._metres)
        }
        from networkx.utils import UnionFind  # it would be a third of the time that `import reliopt` takes

        groups, anchored = UnionFind(), set(fixed)
        for pair in near[np.argsort(distances[near], kind="stable")].tolist():
            u, v = names[one[pair]], names[other[pair]]
            held = (groups[u] in anchored) + (groups[v] in anchored)
            if held < 2 and frozenset((u, v)) not in short:
                groups.union(u, v)
                anchored |= {groups[u]} if held else set()
        centres = {tip: max(sorted(group), key=counts.__getitem__) for group in groups.to_sets() for tip in group}
        return self._move(lines, {tip: centre for tip, centre in centres.items() if tip != centre})

    def _move(self, lines: list[Line], centres: dict[Point, Point]) -> dict[int, float]:
        found = self._ground.lengths(list(centres.items()))[0]
        metres, moves = (
            dict(zip(centres, [] if found is None else (1000 * found).tolist(), strict=True)),
            dict[int, float](),
        )
        for line in lines if centres else ():
            for side in (0, -1):
                if (tip := line.parts[0][side]) in centres:
                    line.parts[0][side] = centres[tip]
                    moves[line.feature.number] = max(moves.get(line.feature.number, 0.0), metres[tip])
        return moves

    def split_lines(self, lines: list[Line], fixed: list[Point]) -> tuple[list[Line], list[int]]:
        """At each end or node that lies on them. Also returns the features that were split."""
        names = list(dict.fromkeys([*fixed, *(line.parts[0][side] for line in lines for side in (0, -1))]))
        number = {name: at for at, name in enumerate(names)}
        tips = np.array([(number[line.parts[0][0]], number[line.parts[0][-1]]) for line in lines])
        points, owners = flattened([line.parts[0] for line in lines])
        steps = np.diff(points, axis=0)
        is_drawn = (owners[1:] == owners[:-1]) & ~(self._ground.is_degrees & (np.abs(steps[:, 0]) > 180))
        segments = np.flatnonzero(is_drawn)
        shapes = self._shapely.linestrings(np.stack([points[segments], points[segments + 1]], axis=1))
        site, found, places, scales = self._near(np.array(names), shapes)
        segment, line = segments[found], owners[segments[found]]
        offsets, along = (places - points[segment]) * scales, steps[segment] * scales
        shares = np.clip((offsets * along).sum(axis=1) / ((along**2).sum(axis=1) + 1e-300), 0, 1)
        distances = np.hypot(*(offsets - shares[:, None] * along).T)
        from_tips = self._from_tips(points, owners, is_drawn, segment, shares)
        is_own = ((tips[line] == site[:, None]) & (from_tips <= _OWN_REACH * self._metres)).any(axis=1)
        hits = np.flatnonzero((distances <= self._metres) & ~is_own & (from_tips.min(axis=1) > 0))
        cuts: dict[int, dict[Point, tuple[int, float]]] = defaultdict(dict)
        for hit in hits[np.argsort(-distances[hits], kind="stable")].tolist():  # the nearest comes last, and stays
            first = int(np.searchsorted(owners, line[hit]))
            cuts[int(line[hit])][names[site[hit]]] = int(segment[hit]) - first, float(shares[hit])
        pieces = [
            piece for at, whole in enumerate(lines) for piece in (_cut(whole, cuts[at]) if at in cuts else [whole])
        ]
        return pieces, sorted({lines[at].feature.number for at in cuts})

    def _from_tips(
        self, points: np.ndarray, owners: np.ndarray, is_drawn: np.ndarray, segment: np.ndarray, shares: np.ndarray
    ) -> np.ndarray:
        """The metres along a line to each of its two ends, from these places on its segments."""
        kilometres = self._ground.kilometres(points[:-1], points[1:])
        assert kilometres is not None
        travelled = np.concatenate([[0], np.cumsum(1000 * kilometres * is_drawn)])
        here = travelled[segment] * (1 - shares) + travelled[segment + 1] * shares
        first, end = (np.searchsorted(owners, owners[segment], side) for side in ("left", "right"))
        return np.column_stack([here - travelled[first], travelled[end - 1] - here])


def _cut(line: Line, cuts: dict[Point, tuple[int, float]]) -> list[Line]:
    """Each cut is after a point of the line, and some way to the next."""
    points, pieces, start, taken = line.parts[0], [], line.parts[0][0], 1
    for place, (after, _) in sorted(cuts.items(), key=lambda cut: cut[1]):
        pieces.append([start, *points[taken : after + 1], place])
        start, taken = place, after + 1
    return [Line(line.feature, [piece]) for piece in [*pieces, [start, *points[taken:]]]]
