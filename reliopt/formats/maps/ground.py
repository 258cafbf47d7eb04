"""From a map's coordinates to the ground. At 52° north, a metre of Web Mercator is 0.61 m there."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from ...checks import shown
from ...errors import InputError, UnsupportedError
from ...problem.geometry import EARTH_RADIUS_KM, Point, plane_position
from ...runtime.extras import require
from ...runtime.notices import warn
from ..draft import Course, Draft
from ..options import KM_PER_UNIT

_DEGREES = re.compile(r"(?i).*CRS:?84|(.*EPSG\W+([\d.]+:)?)?(4326|4258|4269|4979)")
# Without pyproj, these two are still known. UTM is within a thousandth of the ground.
_WEB_MERCATOR = re.compile(r"(?i).*EPSG\W+([\d.]+:)?(3857|900913)")
_UTM = re.compile(r"(?i).*EPSG\W+([\d.]+:)?(32[67][0-6]\d|258[23]\d|269[0-2]\d)")
_MERCATOR_RADIUS = 6_378_137.0
_STEP = 1e-4  # of a degree, or times 10,000 of a metre: for measuring the scale at a point

Projection = Callable[[np.ndarray], np.ndarray]


class Ground:
    """`unit` is what the coordinates are in, where that is all that is known of them.

    A stated projection goes before the unit that the user `gives`, which cannot say how it is distorted.
    """

    def __init__(self, system: str | None, given: str | None) -> None:
        self._inverse: Projection | None = None
        self.unit = given
        if system is None or _DEGREES.fullmatch(system):
            self.unit = given or (system and "degrees")
            return
        try:
            self._inverse, self.unit = _projection(system, given)
        except UnsupportedError as missing:
            self._inverse = _from_web_mercator if _WEB_MERCATOR.fullmatch(system) else None
            self.unit = "m" if self._inverse or _UTM.fullmatch(system) else given
            if not self._inverse and not _UTM.fullmatch(system):
                warn(f"the coordinates are taken as a plane, since {missing}")

    @property
    def is_projected(self) -> bool:
        return self._inverse is not None

    @property
    def is_degrees(self) -> bool:
        return self.unit == "degrees" and not self.is_projected

    def degrees(self, points: np.ndarray) -> np.ndarray:
        """If the map `is_projected`."""
        assert self._inverse is not None
        with np.errstate(all="ignore"):
            found = self._inverse(points)
        if len(outside := points[~(np.abs(found) <= (360, 90)).all(axis=1)]):
            raise InputError(f"the point {tuple(outside[0].tolist())} is outside the file's coordinate system")
        return found

    def kilometres(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray | None:
        if self.is_projected:
            return _great_circles(self.degrees(starts), self.degrees(ends))
        if self.unit is None:
            return None
        return (
            _great_circles(starts, ends) if self.is_degrees else np.hypot(*(ends - starts).T) * KM_PER_UNIT[self.unit]
        )

    def lengths(self, lines: Sequence[Sequence[Point]]) -> tuple[np.ndarray | None, np.ndarray]:
        """On the ground, and on the plane."""
        points, owners = flattened(lines)
        is_segment = owners[1:] == owners[:-1]
        starts, ends, owners = points[:-1][is_segment], points[1:][is_segment], owners[1:][is_segment]
        on_the_ground = self.kilometres(starts, ends)
        on_the_plane = np.bincount(owners, np.hypot(*(ends - starts).T), len(lines))
        return None if on_the_ground is None else np.bincount(owners, on_the_ground, len(lines)), on_the_plane

    def courses(self, lines: Sequence[Sequence[list[Point]]]) -> list[Course]:
        """Of lines that may have several parts. The routes are in degrees if the map `is_projected`."""
        owners = np.repeat(np.arange(len(lines)), [len(parts) for parts in lines])
        on_the_ground, on_the_plane = (
            [None] * len(lines) if own is None else np.bincount(owners, own, len(lines)).tolist()
            for own in self.lengths([part for parts in lines for part in parts])
        )
        routes = [parts[0] if len(parts) == 1 else [point for part in parts for point in part] for parts in lines]
        if self.is_projected:
            ends = np.cumsum([len(route) for route in routes])[:-1]
            routes = [route.tolist() for route in np.split(self.degrees(flattened(routes)[0]).round(8), ends)]
        return [
            Course(km, plane or 0.0, route)
            for km, plane, route in zip(on_the_ground, on_the_plane, routes, strict=True)
        ]

    def metres_per_unit(self, points: np.ndarray) -> np.ndarray:
        """Along x and y, at each point. Coordinates in no known unit are taken for metres."""
        step = _STEP * (1 if self.unit == "degrees" else 1e4)
        found = [self.kilometres(points, points - np.sign(points + step / 3) * step * axis) for axis in np.eye(2)]
        return np.column_stack(
            [np.ones(len(points)) if km is None else np.maximum(km * 1000 / step, 1e-6) for km in found]
        )


def flattened(lines: Sequence[Sequence[Point]]) -> tuple[np.ndarray, np.ndarray]:
    """All points, and the line that each is on."""
    points = np.array([point for line in lines for point in line], float).reshape(-1, 2)
    return points, np.repeat(np.arange(len(lines)), [len(line) for line in lines])


def _projection(system: str, given: str | None) -> tuple[Projection | None, str | None]:
    pyproj = require("pyproj", "geo", f"placing the coordinate system {shown(system)} on the ground")
    try:
        if re.search(r"(?i)\+(init|nadgrids|geoidgrids|grids|file)=(?!epsg:|@null)|PARAMETERFILE", system):
            raise pyproj.exceptions.CRSError("it names another file")
        crs = pyproj.CRS.from_user_input(system.removeprefix("+init="))
        if crs.geodetic_crs is None or not crs.axis_info:  # a site's own grid
            size = crs.axis_info[0].unit_conversion_factor / 1000 if crs.axis_info else 0
            return None, given or next((unit for unit, km in KM_PER_UNIT.items() if abs(size / km - 1) < 1e-4), None)
        if crs.equals("EPSG:4326", ignore_axis_order=True):
            return None, given or "degrees"
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except (pyproj.exceptions.ProjError, ValueError) as error:
        warn(f"the coordinate system {shown(system)} is not known, so it is taken as a plane ({str(error)[:100]})")
        return None, given
    return lambda points: np.column_stack(
        transformer.transform(*points.T.tolist())
    ), "degrees" if crs.is_geographic else "m"


def _from_web_mercator(points: np.ndarray) -> np.ndarray:
    x, y = points.T / _MERCATOR_RADIUS
    return np.degrees(np.column_stack([x, np.arctan(np.sinh(y))]))


def _great_circles(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    (lon1, lat1), (lon2, lat2) = np.radians(starts).T, np.radians(ends).T
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def locate(draft: Draft, system: str, ground: Ground | None = None) -> None:
    """Give the nodes that have x and y in this system their longitude and latitude."""
    ground = ground or Ground(system, None)
    placed = [(node, point) for node in draft.nodes or () if (point := plane_position(node))]
    draft.coordinates, draft.is_located = ground.unit, ground.is_projected
    if ground.is_projected and placed:
        for (node, _), (x, y) in zip(placed, ground.degrees(np.array([p for _, p in placed])).tolist(), strict=True):
            node.update(longitude=x, latitude=y)
