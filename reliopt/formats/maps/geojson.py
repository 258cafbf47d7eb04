"""GeoJSON. Lines are links, joined by the nodes that their properties name or else where their ends meet."""

import itertools
import math
from typing import Any

from ...checks import shown
from ...errors import InputError, OutputError
from ...problem.geometry import Point, geographic_position, great_circle_km
from ...problem.node_link import Document
from ...runtime.notices import warn
from ..draft import KM_PER_UNIT, Draft, ReadOptions, keys_of
from ..meaning.cells import Quantity, name_of
from ..meaning.names import ids_or_labels
from ..meaning.one_way import read_directions
from ..meaning.roles import assign_roles, role_of, split_heading
from ..sheets.headers import ENDS, end_headings
from ..sheets.links import read_groups
from ..text.json_text import dump_json
from .near_misses import warn_of_near_misses

_OURS = "reliopt"  # a member of the collection, with the network's own fields
_DECIMALS = 8  # of a degree: a millimetre. Ends that agree so far meet
_NODE_NAMES = ("id", "nodeid", "osmid", "siteid", "busid", "name", "label", "node", "site", "nodename", "sitename")


def is_geojson(data: Any) -> bool:
    return isinstance(data, dict) and data.get("type") in ("FeatureCollection", "Feature") and "nodes" not in data


def draft_of(data: dict[str, Any], options: ReadOptions) -> Draft:
    features = data.get("features") if data["type"] == "FeatureCollection" else [data]
    if not isinstance(features, list):
        raise InputError('"features" must be a list')
    ours = data.get(_OURS) if isinstance(data.get(_OURS), dict) else None
    draft = Draft("feature", dict(ours or {}), parallel_by_design=ours is not None, names_are_ids=True)
    builder = _Builder(draft, options, _unit(data, options))
    shapes = [_shape(feature, number) for number, feature in enumerate(features, 1)]
    for number, (kind, properties, points) in enumerate(shapes, 1):
        if kind == "Point":
            builder.add_point(number, properties, points[0])
    lines = [
        (number, properties, points) for number, (kind, properties, points) in enumerate(shapes, 1) if kind == "line"
    ]
    builder.add_lines(lines)
    if others := sum(kind not in ("Point", "line") for kind, _, _ in shapes):
        warn(f"features that are neither points nor lines ({others:,}) are left out")
    if not lines and options.candidates is None:
        raise InputError("there are no lines. If the points are sites, --candidates all offers a link between each two")
    return draft


def _unit(data: dict[str, Any], options: ReadOptions) -> str | None:
    """None if the coordinates are on a plane, in a unit that nobody has stated."""
    system = dump_json(data.get("crs") or "CRS84")
    return options.coordinates or (
        "degrees" if any(name in system for name in ("CRS84", "4326", "4258", "4269")) else None
    )


def _shape(feature: Any, number: int) -> tuple[str, dict[str, Any], list[Point]]:
    try:
        geometry, properties = feature.get("geometry") or {}, dict(feature.get("properties") or {})
        kind, points = geometry.get("type", ""), geometry.get("coordinates", [])
        if kind == "MultiLineString":
            if any(one[-1][:2] != other[0][:2] for one, other in itertools.pairwise(points)):
                raise InputError(
                    f"feature {number}: the parts of this line do not follow on each other; split it into single parts"
                )
            kind, points = "LineString", [point for part in points for point in part]
        if kind == "MultiPoint" and len(points) == 1:  # as a shapefile's points often come
            kind, points = "Point", points[0]
        points = [points] if kind == "Point" else points if kind == "LineString" else []
        found = [(round(float(x), _DECIMALS), round(float(y), _DECIMALS)) for x, y, *_ in points]
        if (kind == "LineString" and len(found) < 2) or not all(abs(x) + abs(y) < 1e100 for x, y in found):
            raise ValueError
        own_id = {"id": feature["id"]} if isinstance(feature.get("id"), str | int) else {}
    except InputError:
        raise
    except (AttributeError, TypeError, ValueError, LookupError, OverflowError):
        raise InputError(f"feature {number}: this is not a GeoJSON feature with a valid geometry") from None
    return "line" if kind == "LineString" else str(kind), own_id | properties, found


class _Builder:
    def __init__(self, draft: Draft, options: ReadOptions, unit: str | None) -> None:
        self._draft, self._options, self._unit = draft, options, unit
        self._nodes: dict[str, dict[str, Any]] = {}
        self._at: dict[Point, str] = {}
        self._nameless: dict[Point, str] = {}
        self._listed: list[dict[str, Any]] = []
        draft.nodes, draft.coordinates = self._listed, unit

    def _add_node(self, name: str, point: Point, number: int, properties: dict[str, Any]) -> str:
        place = dict(zip(("longitude", "latitude") if self._unit == "degrees" else "xy", point, strict=True))
        if self._unit == "degrees" and not geographic_position(place):
            raise InputError(
                f"feature {number}: {point} is no longitude and latitude; say what it is in with --coordinates"
            )
        self._nodes[name] = properties | place | {"id": name}
        self._listed.append(self._nodes[name])
        self._at.setdefault(point, name)
        return name

    def add_point(self, number: int, properties: dict[str, Any], point: Point) -> None:
        plain = {key: split_heading(key)[0] for key in properties}
        keys = [
            self._options.columns.get("node"),
            *(key for name in _NODE_NAMES for key in properties if plain[key] == name),
        ]
        given = next((properties[key] for key in keys if key and properties.get(key) not in (None, "")), None)
        name = f"point {number}" if given is None else name_of(given, f"feature {number}: name")
        if name in self._nodes:
            raise InputError(f"feature {number}: an earlier point is called {shown(name)} too")
        self._add_node(name, point, number, properties)
        if given is None:
            self._nameless[point] = name

    def _end_node(self, name: str, point: Point, number: int) -> str:
        """A node that only lines name. A point without a name at that place is the same node."""
        if (unnamed := self._nameless.pop(point, None)) is None:
            return self._add_node(name, point, number, {})
        self._nodes[name], self._at[point] = self._nodes[unnamed], name
        self._nodes[name]["id"] = name
        return name

    def add_lines(self, lines: list[tuple[int, dict[str, Any], list[Point]]]) -> None:
        draft, options = self._draft, self._options
        headings = keys_of(properties for _, properties, _ in lines)
        ends = end_headings(headings, options)
        roles = assign_roles(
            headings, {**(ends or {}), **options.columns}, ("id", "one_of", *(ENDS if ends is not None else ()))
        )
        length_keys, measured = [heading for heading in headings if role_of(heading, options.columns) == "length"], 0
        labels = {
            str(node[key]): name for name, node in self._nodes.items() for key in ("label", "name") if key in node
        }
        for number, properties, points in lines:
            named = {role: properties.pop(column.key, None) for role, column in roles.items()}
            edge = {f"other_{key}" if key in (*ENDS, "id") else key: value for key, value in properties.items()}
            edge |= {
                role: name_of(value, f"feature {number}: {role}")
                for role, value in named.items()
                if value not in (None, "")
            }
            for end, point in zip(ENDS, (points[0], points[-1]), strict=True):
                if not (name := edge.get(end)):
                    name = self._at.get(point) or f"{point[0]:.15g} {point[1]:.15g}"
                    self._nameless.pop(point, None)
                name = name if name in self._nodes else labels.get(name, name)
                edge[end] = name if name in self._nodes else self._end_node(name, point, number)
            if (
                self._unit
                and "format_version" not in draft.graph
                and all(edge.get(key) in (None, "") for key in length_keys)
            ):
                length = math.fsum(itertools.starmap(self._kilometres, itertools.pairwise(points)))
                edge[length_keys[0] if length_keys else "length"] = Quantity(length, length, "km")
                measured += 1
            draft.add(number, edge | ({"route": [list(point) for point in points]} if len(points) > 2 else {}))
        ids_or_labels(draft.edges)
        if lines:
            self._describe(roles, measured)
        if ends is None and lines:
            warn_of_near_misses([(number, points) for number, _, points in lines], list(self._at), self._unit)

    def _describe(self, roles: dict[str, Any], measured: int) -> None:
        draft = self._draft
        if "constraints" not in draft.graph:
            read_groups(draft)
        read_directions(draft)
        how = (
            f"by {shown(roles['source'].key)} and {shown(roles['target'].key)}"
            if "source" in roles
            else "where their ends meet"
        )
        draft.notes.append(f"lines are joined {how}")
        if measured:
            draft.notes.append(f"lines measured along their routes, with coordinates in {self._unit}: {measured:,}")

    def _kilometres(self, one: Point, other: Point) -> float:
        return (
            great_circle_km(one, other)
            if self._unit == "degrees"
            else math.dist(one, other) * KM_PER_UNIT[self._unit or ""]
        )


def render(document: Document) -> tuple[bytes, list[str]]:
    places = {node["id"]: geographic_position(node) for node in document["nodes"]}
    if unplaced := [name for name, point in places.items() if point is None]:
        raise OutputError(f"GeoJSON needs a longitude and a latitude for each node, and {shown(unplaced[0])} has none")
    features = [_feature("Point", places[node["id"]], node) for node in document["nodes"]]
    for edge in document["edges"]:
        route = edge.get("route") if _is_route(edge.get("route")) else None
        properties = {"existing": False} | {key: value for key, value in edge.items() if key != "route" or not route}
        features.append(_feature("LineString", route or [places[edge[end]] for end in ENDS], properties))
    lines = ",\n".join(map(dump_json, features))
    return (
        (
            f'{{"type": "FeatureCollection", "{_OURS}": {dump_json(document["graph"])}, "features": [\n{lines}\n]}}\n'
        ).encode(),
        [],
    )


def _is_route(value: Any) -> bool:
    return (
        isinstance(value, list)
        and len(value) > 1
        and all(isinstance(point, list) and len(point) == 2 for point in value)
    )


def _feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}
