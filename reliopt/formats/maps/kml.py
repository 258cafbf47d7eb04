"""KML and KMZ, as Google Earth and GDAL write them. A link to another file is never followed."""

from typing import Any
from xml.etree.ElementTree import Element

from ...errors import InputError
from ...runtime.notices import warn
from .features import DEGREES, Map, feature_of

_SHAPES = ("Point", "LineString", "LinearRing", "MultiGeometry", "Polygon", "Track", "MultiTrack", "Model")


def map_of(roots: list[Element]) -> Map:
    """Of a file, or of all the files in a KMZ."""
    if sum(len(root.findall(".//NetworkLink")) for root in roots) >= len(roots):
        warn("what a NetworkLink points to is not read; save its contents into this file")
    marks = enumerate((mark for root in roots for mark in root.iter("Placemark")), 1)
    return Map([feature_of(number, _geometry(mark, number), _properties(mark)) for number, mark in marks], DEGREES)


def _properties(mark: Element) -> dict[str, Any]:
    found = {tag: mark.findtext(tag) for tag in ("name", "description")}
    found |= {data.get("name", ""): data.findtext("value") for data in mark.iter("Data")}
    found |= {data.get("name", ""): data.text for data in mark.iter("SimpleData")}
    return {key: text.strip() for key, text in found.items() if key and text and text.strip()}


def _geometry(holder: Element, number: int) -> dict[str, Any]:
    return {
        "type": "GeometryCollection",
        "geometries": [_shape(part, number) for part in holder if part.tag in _SHAPES],
    }


def _shape(shape: Element, number: int) -> dict[str, Any]:
    if shape.tag == "MultiGeometry":
        return _geometry(shape, number)
    if shape.tag not in ("Point", "LineString", "LinearRing"):
        return {"type": shape.tag}
    text = ",".join(part.strip() for part in (shape.findtext("coordinates") or "").split(","))
    points = [word.split(",") for word in text.split()]
    if any(not 2 <= len(point) <= 3 for point in points):
        raise InputError(f"feature {number}: its coordinates must be longitude,latitude with spaces between the points")
    return {"type": "MultiPoint" if shape.tag == "Point" else "LineString", "coordinates": points}
