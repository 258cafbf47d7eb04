"""Where nodes are and how links run, read from their attributes."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

Point = tuple[float, float]

EARTH_RADIUS_KM = 6371.0088
ROUTE_KEYS = "route", "route_points"  # the second serves where the first is an attribute of the user's


def _pair(x: Any, y: Any) -> Point | None:
    try:
        point = float(x), float(y)
    except (TypeError, ValueError, OverflowError):
        return None
    return point if max(map(abs, point)) < 1e100 and not math.isnan(sum(point)) else None


def geographic_position(attributes: Mapping[str, Any]) -> Point | None:
    """Longitude and latitude in degrees."""
    named = {str(key).lower(): value for key, value in attributes.items()}
    longitude = next((named[key] for key in ("longitude", "lon", "lng", "long") if key in named), None)
    point = _pair(longitude, named.get("latitude", named.get("lat")))
    return point if point and abs(point[0]) <= 360 and abs(point[1]) <= 90 else None


def plane_position(attributes: Mapping[str, Any]) -> Point | None:
    """A place on a drawing, in unknown units."""
    pos = attributes.get("pos")
    if isinstance(pos, list | tuple) and len(pos) == 2:
        return _pair(*pos)
    return _pair(attributes.get("x"), attributes.get("y"))


def is_route(value: Any) -> bool:
    return (
        isinstance(value, list | tuple)
        and len(value) > 1
        and all(isinstance(point, list | tuple) and len(point) > 1 and _pair(*point[:2]) for point in value)
    )


def route_key(attributes: Mapping[str, Any]) -> str | None:
    """That of the points along a link, if it has any."""
    return next((key for key in ROUTE_KEYS if is_route(attributes.get(key))), None)


def look_geographic(points: Sequence[Point]) -> bool:
    """SNDlib gives places on a drawing in the same way as degrees. But they are whole numbers, and often too large."""
    in_range = all(abs(x) <= 180 and abs(y) <= 90 for x, y in points)
    return in_range and not all(x == int(x) and y == int(y) for x, y in points)


def great_circle_km(one: Point, other: Point) -> float:
    lon1, lat1, lon2, lat2 = map(math.radians, (*one, *other))
    haversine = math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))
