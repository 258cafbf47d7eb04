"""GeoPackage and shapefiles, through GDAL. It is given copies of the files alone, so it can follow nothing else."""

import json
import math
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...checks import shown
from ...errors import InputError, OutputError, RelioptError
from ...limits import MAX_COLUMNS, MAX_LINKS, MAX_NODES
from ...problem.node_link import Document
from ...runtime.extras import require
from ...runtime.notices import ignoring, warn
from ..contents import Unread
from ..draft import keys_of
from ..meaning.roles import role_of
from ..options import ReadOptions
from ..text.json_text import dump_json, load_json
from .features import PRIMARY_KEY, Feature, Map, chosen_layers, feature_of
from .geojson import OURS, Shape, shapes_of

GEOPACKAGE_MARK, SHAPEFILE_MARK = b"SQLite format 3\0", b"\0\0\x27\x0a"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
JOURNALS = ("-wal", "-journal")  # while an editor has a GeoPackage open, SQLite keeps a part of its content in these
_ROW_NUMBERS = ("fid", "ogc_fid")  # as a primary key's name, these say that it is not the user's
_STYLES = "layer_styles"  # QGIS's table
_TAKEN_NAMES = ("fid", "geom")  # by a GeoPackage's own columns
_UNDEFINED = "undefined"  # in the name of GeoPackage's stand-ins for no coordinate system


class _Layer(NamedTuple):
    name: str
    path: Path
    inner: str | None
    info: dict[str, Any]
    kind: str


def _layer(pyogrio: Any, name: str, path: Path, inner: str | None) -> _Layer:
    info = pyogrio.read_info(path, layer=inner)
    shape = info["geometry_type"] or "table"
    if shape.startswith("Unknown") and 0 < info["features"] <= MAX_LINKS + MAX_NODES:  # it may hold anything
        shapely = require("shapely", "geo", "reading a map")
        shapes = shapely.from_wkb(pyogrio.raw.read(path, layer=inner, columns=[])[2])
        sizes = set(shapely.get_dimensions(shapes).tolist())
        shape = "lines" if 1 in sizes else "Point" if 0 in sizes else "Polygon" if 2 in sizes else "lines"
    kind = next((kind for kind in ("Point", "Polygon", "table") if kind in shape), "lines")
    return _Layer(name, path, inner, info, kind)


@contextmanager
def _gdal(what: str) -> Iterator[tuple[Any, Path]]:
    pyogrio = require("pyogrio", "geo", what)
    require("shapely", "geo", what)
    with tempfile.TemporaryDirectory() as folder, ignoring(RuntimeWarning), ignoring(UserWarning):
        try:
            yield pyogrio, Path(folder)
        except (RelioptError, MemoryError):
            raise
        except Exception as error:  # GDAL and GEOS pass on whatever they meet
            cause = str(error).replace(folder, "").split("\n")[0][:200]
            raise (OutputError if what.startswith("writing") else InputError)(f"{what} failed: {cause}") from None


def of_geopackage(data: bytes, journals: Mapping[str, bytes], options: ReadOptions) -> Map:
    """`journals` are the files beside it, by what their names add to its own."""
    with _gdal("reading a GeoPackage") as (pyogrio, folder):
        (path := folder / "map.gpkg").write_bytes(data)
        for ending, journal in journals.items():
            (folder / f"map.gpkg{ending}").write_bytes(journal)
        names = [str(name) for name, _ in pyogrio.list_layers(path)]
        found = _map(pyogrio, [_layer(pyogrio, name, path, name) for name in names], options)
    return found._replace(notes=(*found.notes, *(f"with the edits in its {ending} file" for ending in journals)))


def of_shapefiles(files: Mapping[str, bytes], options: ReadOptions) -> Map:
    """`files` has all their parts, by name."""
    parts = {(name.rpartition(".")[0], Path(name).suffix.lower()): data for name, data in files.items()}
    with _gdal("reading a shapefile") as (pyogrio, folder):
        layers = []
        for number, stem in enumerate(stem for stem, suffix in parts if suffix == ".shp"):
            if not parts[stem, ".shp"].startswith(SHAPEFILE_MARK):
                raise InputError(f"{shown(stem + '.shp')} is no shapefile")
            if missing := [stem + suffix for suffix in (".shx", ".dbf") if (stem, suffix) not in parts]:
                raise InputError(f"the shapefile needs {shown(missing[0])} beside it")
            for suffix in (suffix for suffix in SHAPEFILE_PARTS if (stem, suffix) in parts):
                (folder / f"{number}{suffix}").write_bytes(parts[stem, suffix])
            layers.append(_layer(pyogrio, Path(stem).name, folder / f"{number}.shp", None))
        return _map(pyogrio, layers, options)._replace(has_no_nulls=True)


def _chosen(layers: list[_Layer], wanted: str | None) -> list[_Layer]:
    """All layers of points, and the one of lines, unless the user names others."""
    names = chosen_layers([layer.name for layer in layers], wanted)
    named, filled = (
        [layer for layer in layers if layer.name in names],
        [layer for layer in layers if layer.info["features"]],
    )
    lines = [layer for layer in named if layer.kind != "Point"] or [layer for layer in filled if layer.kind == "lines"]
    if len(lines) > 1 and not set(names) & {layer.name for layer in lines}:
        raise InputError(
            f"the layers {', '.join(shown(layer.name) for layer in lines)} all have lines; "
            "choose with --sheet NAME, or --sheet NAME,NAME for several"
        )
    return (
        [layer for layer in named if layer.kind == "Point"] or [layer for layer in filled if layer.kind == "Point"]
    ) + lines


def _map(pyogrio: Any, every_layer: list[_Layer], options: ReadOptions) -> Map:
    layers = _chosen(every_layer, options.sheet)
    if sum(layer.info["features"] for layer in layers) > MAX_LINKS + MAX_NODES:
        raise InputError(f"the file has too many features; the limit is {MAX_LINKS:,} links")
    systems = [_system(layer) for layer in layers]
    system = next(filter(None, reversed(systems)), None)  # that of the lines
    features: list[Feature] = []
    for layer, own in zip(layers, systems, strict=True):
        features += _features(pyogrio, layer, len(features), (own, system) if own and own != system else None, options)
    notes = [f"layers: {', '.join(shown(layer.name) for layer in layers)}"]
    unread = [
        Unread("layer", layer.name, headings=list(map(str, layer.info["fields"])), is_quiet=options.sheet is not None)
        for layer in every_layer
        if layer.name not in {one.name for one in layers} and layer.info["features"] and layer.name != _STYLES
    ]
    ours = (every_layer[0].info.get("dataset_metadata") or {}).get(OURS) if every_layer else None
    graph = load_json(ours) if ours else None
    return Map(features, system, graph if isinstance(graph, dict) else None, tuple(notes), unread, [PRIMARY_KEY])


def _system(layer: _Layer) -> str | None:
    return None if _UNDEFINED in (layer.info["crs"] or _UNDEFINED).lower()[:40] else layer.info["crs"]


def _features(
    pyogrio: Any, layer: _Layer, before: int, change: tuple[str, str | None] | None, options: ReadOptions
) -> Iterator[Feature]:
    """`change` has its coordinate system, and the one that it must be put in."""
    shapely = require("shapely", "geo", "reading a map")
    if len(layer.info["fields"]) > MAX_COLUMNS:
        raise InputError(f"the layer {shown(layer.name)} has more than {MAX_COLUMNS:,} columns")
    encoding = options.encoding if layer.inner is None else None
    about, keys, shapes, columns = pyogrio.raw.read(
        layer.path, layer=layer.inner, encoding=encoding, force_2d=True, datetime_as_string=True, return_fids=True
    )
    shapes = shapely.from_wkb([None] * len(keys) if shapes is None else shapes)
    if change:
        transformer = require("pyproj", "geo", "reading layers in two coordinate systems").Transformer.from_crs(
            *change, always_xy=True
        )
        shapes = shapely.transform(shapes, lambda points: np.column_stack(transformer.transform(*points.T)))
    shapes[shapely.is_empty(shapes)] = None
    names, cells = list(map(str, about["fields"])), [_values(column) for column in columns]
    if (key := layer.info.get("fid_column") or "fid").lower() not in _ROW_NUMBERS:
        has_ids = any(role_of(name, {}) == "id" for name in names)
        names, cells = [*names, PRIMARY_KEY if has_ids else key], [*cells, keys.tolist()]
    for position, text in enumerate(shapely.to_geojson(shapes).tolist()):
        properties = {name: own[position] for name, own in zip(names, cells, strict=True) if own[position] is not None}
        yield feature_of(before + position + 1, text and json.loads(text), properties)


def _values(column: np.ndarray) -> list[Any]:
    values = [float(text) for text in column.astype(str)] if column.dtype == np.float32 else column.tolist()
    return [
        None if isinstance(value, bytes) or (isinstance(value, float) and math.isnan(value)) else value
        for value in values
    ]


def render(document: Document) -> tuple[bytes, list[str]]:
    """A GeoPackage with the layers "links" and "nodes"."""
    points, lines = shapes_of(document, "a GeoPackage")
    with _gdal("writing a GeoPackage") as (pyogrio, folder):
        shapely, path = require("shapely", "geo", "writing a map"), folder / "map.gpkg"
        for layer, kind, shapes in (("links", "LineString", lines), ("nodes", "Point", points)):
            geometry = shapely.to_wkb(np.array([getattr(shapely, kind)(place) for place, _ in shapes], object))
            names, columns, masks = _columns(shapes)
            pyogrio.raw.write(
                path,
                geometry,
                columns,
                names,
                field_mask=masks,
                layer=layer,
                driver="GPKG",
                geometry_type=kind,
                crs="EPSG:4326",
                dataset_metadata={OURS: dump_json(document["graph"])},
            )
        return path.read_bytes(), []


def _columns(shapes: list[Shape]) -> tuple[list[str], list[np.ndarray], list[np.ndarray]]:
    """Names that differ only in case are one to a database, and the problem's own come first."""
    names, columns, masks, taken = [], [], [], set(_TAKEN_NAMES)
    for key in sorted(keys_of(properties for _, properties in shapes), key=lambda key: key != key.lower()):
        values, name = [properties.get(key) for _, properties in shapes], key
        while name.lower() in taken or not name:
            name = f"other_{name}"
        taken.add(name.lower())
        if name != key:
            warn(f"a GeoPackage cannot have a column {shown(key)} here, so it is written as {shown(name)}")
        names.append(name)
        masks.append(np.array([value is None for value in values]))
        columns.append(_typed(values, is_name=key in ("id", "source", "target", "replaces")))
    return names, columns, masks


def _typed(values: list[Any], is_name: bool) -> np.ndarray:
    kinds = {type(value) for value in values if value is not None}
    for allowed, kind in () if is_name else (({bool}, bool), ({int}, np.int64), ({int, float}, float)):
        if kinds <= allowed and all(abs(value) < 2**53 for value in values if type(value) is int):
            return np.array([value or 0 for value in values], kind)
    return np.array([value if isinstance(value, str | None) else dump_json(value) for value in values], object)
