"""Geometry as well-known text, as QGIS, GeoPandas and OSMnx write it into a cell. Reading it needs no extra."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...checks import shown
from ...errors import InputError
from ...problem.geometry import Point, geographic_position, look_geographic, plane_position
from ...runtime.notices import warn
from ..draft import Draft
from ..meaning.names import Nodes
from ..options import ReadOptions
from .evidence import Named, places_of
from .features import DEGREES, LINE, POINT, Feature, Map, feature_of
from .ground import Ground, locate

_START = re.compile(
    r"(?i)\s*(?:SRID=(\d+);)?\s*((?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)\s*Z?M?\s*(\(|EMPTY)"
)
_BINARY = re.compile(r"(?i)(\\x|0x)?010[1-7]0000[0-9a-f]{34,}")
_INNERMOST = re.compile(r"\(([^()]*)\)")
_TYPES = {"POINT": "MultiPoint", "MULTIPOINT": "MultiPoint", "LINESTRING": "MultiLineString"}
_TYPES |= {"MULTILINESTRING": "MultiLineString"}
_SAMPLED_ROWS = 200


def is_shape(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_START.match(cell))


def shape_key(rows: Iterable[Mapping[str, Any]]) -> str | None:
    """The first column that holds geometry."""
    for row, _ in zip(rows, range(_SAMPLED_ROWS), strict=False):
        for key, cell in row.items():
            if is_shape(cell):
                return key
            if isinstance(cell, str) and _BINARY.fullmatch(cell):
                warn(f"{shown(key)} holds geometry in binary, which is not read; export it as WKT")
                return None
    return None


def _feature(place: str, number: int, cell: Any, properties: dict[str, Any]) -> Feature:
    if cell in (None, ""):
        return feature_of(number, None, properties)
    try:
        if not (start := is_shape(cell) and _START.match(cell)) or cell.count("(") != cell.count(")"):
            raise InputError("it is no geometry")
        kind = _TYPES.get(start[2].upper(), start[2])
        parts = [[point.split() for point in text.split(",")] for text in _INNERMOST.findall(cell)]
        points = [point for part in parts for point in part] if kind == "MultiPoint" else parts
        return feature_of(number, {"type": kind, "coordinates": points}, properties)
    except InputError:
        raise InputError(f"{place}: {shown(cell)} is no valid geometry; is it cut short?") from None


def _system(cells: Sequence[Any], features: Sequence[Feature], unit: str | None) -> tuple[str | None, list[str]]:
    """And a note, if nothing states it."""
    if codes := {start[1] for cell in cells if is_shape(cell) and (start := _START.match(cell)) and start[1]}:
        if len(codes) > 1:
            raise InputError(f"the geometries are in several coordinate systems: SRID {', '.join(sorted(codes))}")
        return f"EPSG:{codes.pop()}", []
    if unit is None and look_geographic([point for one in features for part in one.parts for point in part]):
        return DEGREES, ["the geometry is taken to be in longitude and latitude; --coordinates changes that"]
    return None, []


def map_of(rows: list[tuple[int, dict[str, Any]]], key: str, stated: str | None, options: ReadOptions) -> Map:
    """Of a table, whose features go by the numbers of their rows. `stated` is the coordinate system, if it is known."""
    cells = [row.pop(key) for _, row in rows]
    features = [
        _feature(f"row {number}", number, cell, {name: value for name, value in row.items() if name and value != ""})
        for (number, row), cell in zip(rows, cells, strict=True)
    ]
    system, notes = (stated, []) if stated else _system(cells, features, options.coordinates)
    return Map(features, system, notes=(f"a map, with its geometry from {shown(key)}", *notes))


def take_shapes_from_text(draft: Draft, nodes: Nodes, options: ReadOptions) -> None:
    """Where links name their ends: their routes, and the places of the nodes that have none."""
    if draft.is_ours or draft.courses:
        return
    of_links, of_nodes = shape_key(draft.edges), shape_key(nodes.values())
    link_cells = [edge.get(of_links) for edge in draft.edges] if of_links else []
    node_cells = [node.get(of_nodes) for node in nodes.values()] if of_nodes else []
    lines = [_feature(draft.place(at), at, cell, {}) for at, cell in enumerate(link_cells)]
    points = [
        _feature(f"node {shown(node['id'])}", 0, cell, node)
        for node, cell in zip(nodes.values(), node_cells, strict=False)
    ]
    lines, points = [one for one in lines if one.kind == LINE], [one for one in points if one.kind == POINT]
    if not lines and not points:
        return
    unit = options.coordinates or draft.coordinates
    system, notes = (draft.system, []) if draft.system else _system(link_cells + node_cells, lines + points, unit)
    ground = Ground(system, unit)
    draft.used_keys.add(of_links or "")
    draft.known_node_keys.add(of_nodes or "")
    draft.notes += [f"routes from {shown(of_links)}"] * bool(lines) + notes
    _place_nodes(draft, nodes, lines, points, ground)
    if lines:
        draft.courses = dict(
            zip([one.number for one in lines], ground.courses([one.parts for one in lines]), strict=True)
        )


def _place_nodes(draft: Draft, nodes: Nodes, lines: list[Feature], points: list[Feature], ground: Ground) -> None:
    ends = ([str(draft.edges[line.number][end]) for end in ("source", "target")] for line in lines)
    named = [Named(source, target, _route(line)) for (source, target), line in zip(ends, lines, strict=True)]
    places = places_of(named, {str(point.properties["id"]): point.parts[0][0] for point in points})
    unplaced = [node for node in nodes.values() if not (geographic_position(node) or plane_position(node))]
    for node in unplaced:
        axes = ("longitude", "latitude") if ground.is_degrees else "xy"
        node.update(zip(axes, places.get(str(node["id"]), ()), strict=False))
    if len(unplaced) == len(nodes):
        draft.nodes = list(nodes.values())
        locate(draft, "", ground)


def _route(line: Feature) -> list[Point]:
    return [point for part in line.parts for point in part]
