"""GeoJSON."""

from typing import Any

from ...checks import shown
from ...errors import InputError, OutputError
from ...limits import MAX_LINKS, MAX_NODES
from ...problem.geometry import geographic_position, route_key
from ...problem.node_link import Document
from ..contents import Declared, unread_parts
from ..meaning.ends import ENDS
from ..text.json_text import dump_json
from .features import DEGREES, Feature, Map, feature_of

Shape = tuple[Any, dict[str, Any]]  # coordinates and properties

OURS = "reliopt"  # a member of the collection, with the network's own fields
_MEMBERS = Declared(f"type features crs geometry properties id {OURS}", "bbox name generator copyright timestamp")


def is_geojson(data: Any) -> bool:
    return isinstance(data, dict) and data.get("type") in ("FeatureCollection", "Feature") and "nodes" not in data


def map_of(data: dict[str, Any]) -> Map:
    listed = data.get("features") if data["type"] == "FeatureCollection" else [data]
    if not isinstance(listed, list):
        raise InputError('"features" must be a list')
    if len(listed) > MAX_LINKS + MAX_NODES:
        raise InputError(f"the file has too many features; the limit is {MAX_LINKS:,} links")
    features = [_read_feature(feature, number) for number, feature in enumerate(listed, 1)]
    graph = data[OURS] if isinstance(data.get(OURS), dict) else None
    return Map(features, _system(data.get("crs")), graph, unread=unread_parts("member", data, _MEMBERS))


def _read_feature(feature: Any, number: int) -> Feature:
    if not isinstance(feature, dict) or not isinstance(properties := feature.get("properties") or {}, dict):
        raise InputError(f"feature {number}: this is not a GeoJSON feature with a valid geometry")
    return feature_of(number, feature.get("geometry"), properties, feature.get("id"))


def _system(crs: Any) -> str:
    """Before RFC 7946 a file could name one, in several ways."""
    inner = crs.get("properties") if isinstance(crs, dict) else None
    if isinstance(inner, dict):
        return str(inner["name"] if "name" in inner else f"EPSG:{inner['code']}" if "code" in inner else dump_json(crs))
    return DEGREES if not crs else crs if isinstance(crs, str) else dump_json(crs)


def shapes_of(document: Document, name: str) -> tuple[list[Shape], list[Shape]]:
    """The nodes and the links, for a format with this name."""
    places = {node["id"]: geographic_position(node) for node in document["nodes"]}
    if unplaced := [node for node, point in places.items() if point is None]:
        raise OutputError(f"{name} needs a longitude and a latitude for each node, and {shown(unplaced[0])} has none")
    lines = []
    for edge in document["edges"]:
        own = route_key(edge)
        route = edge[own] if own and _is_in_degrees(edge[own]) else None
        properties = {"existing": False} | {key: value for key, value in edge.items() if key != own or not route}
        lines.append((route or [places[edge[end]] for end in ENDS], properties))
    return [(places[node["id"]], node) for node in document["nodes"]], lines


def render(document: Document) -> tuple[bytes, list[str]]:
    points, lines = shapes_of(document, "GeoJSON")
    features = [_feature("Point", *point) for point in points] + [_feature("LineString", *line) for line in lines]
    head = f'{{"type": "FeatureCollection", "{OURS}": {dump_json(document["graph"])}, "features": [\n'
    return (head + ",\n".join(map(dump_json, features)) + "\n]}\n").encode(), []


def _is_in_degrees(route: list[Any]) -> bool:
    return all(len(point) == 2 and geographic_position({"lon": point[0], "lat": point[1]}) for point in route)


def _feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}
