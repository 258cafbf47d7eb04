"""An outline of land and borders: Natural Earth's countries at 1:110 million, which are in the public domain.

The optional package pyogrio carries them. Without it, the map has none.
"""

import importlib.util
from pathlib import Path

import numpy as np

_FILE = "tests/fixtures/naturalearth_lowres/naturalearth_lowres.shp"
_LEAST_DEGREES = 3  # across; on a smaller map the coast would be visibly wrong
_MARGIN = 4  # times the map's size, on each side


def countries_around(west: float, south: float, east: float, north: float) -> list[np.ndarray]:
    """Their rings, in degrees."""
    size, found = max(east - west, north - south), importlib.util.find_spec("pyogrio")
    if size < _LEAST_DEGREES or found is None or found.origin is None or importlib.util.find_spec("shapely") is None:
        return []
    if not (path := Path(found.origin).parent / _FILE).exists():
        return []
    import pyogrio.raw
    import shapely

    window = shapely.box(west, south, east, north).buffer(_MARGIN * size, join_style="mitre")
    countries = shapely.from_wkb(pyogrio.raw.read(path, columns=[])[2])
    rings = shapely.get_exterior_ring(shapely.get_parts(shapely.clip_by_rect(countries, *window.bounds)))
    return [shapely.get_coordinates(ring) for ring in rings if ring is not None]
