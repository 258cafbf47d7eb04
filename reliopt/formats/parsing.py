"""From a path or its bytes to a draft, through the module of its format."""

import re
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from ..checks import shown
from ..errors import InputError
from ..runtime.notices import collecting, warn
from .draft import Draft, some
from .graphs import dimacs, edge_list, gml, graphml, json_file, sndlib, steinlib
from .grids import epanet, matpower, pandapower, pypsa, simbench
from .maps import geojson, kml, layers, network, ofds
from .maps.features import POINT, Map
from .meaning.one_way import warn_of_directed_comment
from .options import ReadOptions
from .sheets import choosing, csv_file, ods_file, xls_file, xlsx_file
from .sheets.headers import Sheet
from .text import archives
from .text.foreign import refuse_foreign_bytes
from .text.json_text import load_json
from .text.recognition import WORKBOOKS, check_size, text_format, workbook_format
from .text.storage import decode, marked_encoding, read_bytes
from .text.xml_tree import parse_xml

_PLAIN_PARSERS = {"gml": gml.parse, "sndlib": sndlib.parse_native, "dimacs": dimacs.parse, "steinlib": steinlib.parse}
_PLAIN_PARSERS |= {"matpower": matpower.parse, "epanet": epanet.parse}
_WORKBOOK_READERS = {"xlsx": xlsx_file.sheets, "xls": xls_file.sheets, "ods": ods_file.sheets}
_MAP_SUFFIXES = (".geojson", ".gpkg", ".shp", ".kml", ".kmz", ".zip", ".json")


def opened(path: Path, options: ReadOptions) -> Draft | Map:
    """A map is not yet joined into a network, since its points may be in a second file."""
    if path.is_dir():
        return _of_bundle(archives.of_folder(path), options)
    if path.suffix.lower() in layers.SHAPEFILE_PARTS and read_bytes(path) is not None:
        return _of_bundle(archives.of_folder(path.parent, path.stem), options)
    return _of_bytes(read_bytes(path), Path(path.name.removesuffix(".gz")).suffix.lower(), options)


def parse(data: bytes, suffix: str, options: ReadOptions) -> Draft:
    return as_draft(_of_bytes(data, suffix, options), options)


def as_draft(found: Draft | Map, options: ReadOptions) -> Draft:
    if isinstance(found, Map):
        return network.draft_of(found, options)
    if options.snap is not None:
        warn("--snap applies to no line, since this is no map")
    return found


def is_map_name(path: Path) -> bool:
    return path.suffix.lower() in _MAP_SUFFIXES


def with_points_of(lines: Map, other: Draft | Map) -> Map:
    if not isinstance(other, Map) or not (points := [feature for feature in other.features if feature.kind == POINT]):
        raise InputError("this is no map with points")
    if other.system != lines.system:
        raise InputError(
            f"its coordinates are in {shown(other.system)}, but those of the lines in {shown(lines.system)}"
        )
    known = {str(feature.properties.get("id")) for feature in points if "id" in feature.properties}
    own = [one for one in lines.features if one.kind != POINT or str(one.properties.get("id")) not in known]
    return lines._replace(features=points + own)


def is_grid_folder(path: Path) -> bool:
    bundle = archives.of_folder(path)
    return pypsa.is_folder(bundle) or simbench.is_folder(bundle)


def sheets_of(data: bytes, options: ReadOptions) -> list[Sheet]:
    refuse_foreign_bytes(data)
    if kind := workbook_format(data):
        return _WORKBOOK_READERS[kind](data)
    return [csv_file.sheet_of(decode(data, options.encoding), options)]


def with_demands(data: bytes, options: ReadOptions) -> Draft | None:
    """If these are in a format that has traffic of its own. A JSON list is the field of a problem file."""
    if workbook_format(data):
        return None
    refuse_foreign_bytes(data)
    text = decode(data, options.encoding or _declared_encoding(data))
    if (kind := text_format(text, "", None)) not in ("json", "sndlib", "graphml"):
        return None
    check_size(text, kind)
    if kind == "json":
        found = load_json(text)
        return Draft(graph={"traffic": found}) if isinstance(found, list) else json_file.parse(found)
    with collecting():  # what is said of its links does not matter
        return sndlib.parse_native(text) if kind == "sndlib" else sndlib.parse_xml(parse_xml(text))


def _of_bundle(bundle: archives.Bundle, options: ReadOptions) -> Draft | Map:
    for model in (pypsa, simbench):
        if model.is_folder(bundle):
            return model.draft_of(bundle, options)
    if bundle.with_suffix(".shp"):
        return layers.of_shapefiles(
            {name: bundle.read(name) for name in bundle.with_suffix(*layers.SHAPEFILE_PARTS)}, options
        )
    if len(names := bundle.with_suffix(".kml")) > 1:  # the first only links to the others
        return kml.map_of([_kml_part(bundle.read(name), options) for name in names])
    inner = bundle.with_suffix(".kml") or bundle.with_suffix(".gpkg", ".csv")
    if len(inner) != 1:
        held = f"it holds {some(bundle.names)}" if bundle.names else "it is empty"
        raise InputError(f"this is no PyPSA or SimBench folder, and no shapefile; {held}")
    return _of_file(bundle.read(inner[0]), Path(inner[0]).suffix.lower(), options)


def _kml_part(data: bytes, options: ReadOptions) -> Element:
    text = decode(data, options.encoding or _declared_encoding(data))
    check_size(text, "graphml")
    return parse_xml(text)


def _of_bytes(data: bytes, suffix: str, options: ReadOptions) -> Draft | Map:
    return _of_bundle(bundle, options) if (bundle := archives.of_zip(data)) else _of_file(data, suffix, options)


def _of_file(data: bytes, suffix: str, options: ReadOptions) -> Draft | Map:
    if data.startswith(layers.GEOPACKAGE_MARK):
        return layers.of_geopackage(data, options)
    if data.startswith(layers.SHAPEFILE_MARK):
        raise InputError("this is a part of a shapefile; end its name with .shp, and keep its .shx and .dbf beside it")
    if workbook_format(data):
        return choosing.draft_of(sheets_of(data, options), options)
    refuse_foreign_bytes(data)
    text = decode(data, options.encoding or _declared_encoding(data))
    if not text.strip():
        raise InputError("the file is empty")
    kind = text_format(text, suffix, options.format)
    if kind in WORKBOOKS:
        raise InputError(f"this is not a readable {kind} workbook, but text")
    check_size(text, kind)
    if kind in ("graphml", "sndlib-xml"):
        return _of_xml(text)
    if kind in (None, "csv", "edges") and not options.undirected:
        warn_of_directed_comment(text)
    if kind == "csv" or (kind is None and csv_file.holds_table(text, options)):
        return csv_file.parse(text, options)
    if kind in (None, "edges"):
        return edge_list.parse(text, options)
    return _of_json(load_json(text), options) if kind == "json" else _PLAIN_PARSERS[kind](text)


def _of_xml(text: str) -> Draft | Map:
    root = parse_xml(text)
    if root.tag not in ("graphml", "network", "kml"):
        raise InputError(f"expected GraphML, KML or SNDlib XML, but the root element is {shown(root.tag)}")
    return (
        kml.map_of([root])
        if root.tag == "kml"
        else graphml.parse(root)
        if root.tag == "graphml"
        else sndlib.parse_xml(root)
    )


def _of_json(data: Any, options: ReadOptions) -> Draft | Map:
    if geojson.is_geojson(data):
        found = geojson.map_of(data)
        return ofds.of_spans(found, options.sheet) if found.graph is None and ofds.has_nodes_inside(found) else found
    if pandapower.is_net(data):
        return pandapower.draft_of(data)
    return ofds.of_package(data, options.sheet) if ofds.is_package(data) else json_file.parse(data)


def _declared_encoding(data: bytes) -> str | None:
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", data[:200])
    name = declared[1].decode().lower() if declared and not marked_encoding(data) else "utf-8"
    return None if name.startswith("utf") else ReadOptions(encoding=name).encoding
