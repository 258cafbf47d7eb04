"""From a path or its bytes to a draft, through the module of its format."""

import functools
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from ..checks import shown
from ..errors import InputError
from ..runtime.notices import collecting, warn
from . import table_map
from .contents import Declared, Unread, unread_parts
from .draft import Draft, some
from .graphs import dimacs, edge_list, gml, graphml, json_file, sndlib, steinlib
from .grids import epanet, matpower, pandapower, pypsa, simbench, tables
from .maps import geojson, kml, layers, network, ofds
from .maps.features import POINT, Map
from .meaning.one_way import warn_of_directed_comment
from .options import ReadOptions
from .sheets import choosing, csv_file, ods_file, xls_file, xlsx_file
from .sheets.headers import Sheet
from .text import archives
from .text.foreign import refuse_foreign_bytes, refuse_foreign_text
from .text.json_text import load_json
from .text.recognition import WORKBOOKS, check_size, text_format, workbook_format
from .text.storage import decode, marked_encoding, read_bytes
from .text.xml_tree import parse_xml

_PLAIN_PARSERS = {"gml": gml.parse, "sndlib": sndlib.parse_native, "dimacs": dimacs.parse, "steinlib": steinlib.parse}
_PLAIN_PARSERS |= {"matpower": matpower.parse, "epanet": epanet.parse}
_WORKBOOK_READERS = {"xlsx": xlsx_file.sheets, "xls": xls_file.sheets, "ods": ods_file.sheets}
_MAP_SUFFIXES = (".geojson", ".gpkg", ".shp", ".kml", ".kmz", ".zip", ".json")
_OF_OTHER_PROGRAMS = (".dss", ".glm", ".xml", ".rdf", ".nc", ".json")  # in a folder, these may tell whose model it is
_LOOKED_INTO = 20  # such files
_IDLE_FILES = Declared(
    idle=r".*\.(qix|sb[nx]|qml|qmd|qpj|sld|lyrx?|csvt|shp\.xml|gpkg-shm|png|jpe?g|gif) (.*/)?(readme|licen[cs]e).*"
)
SideFiles = Callable[[str], bytes | None]  # gives the file beside this one that has some ending, if there is one


def opened(path: Path, options: ReadOptions) -> Draft | Map:
    """A map is not yet joined into a network, since its points may be in a second file."""
    if path.is_dir():
        return _of_bundle(archives.of_folder(path), options)
    if path.suffix.lower() in layers.SHAPEFILE_PARTS and read_bytes(path) is not None:
        return _of_bundle(archives.of_folder(path.parent, path.stem), options)
    suffix = Path(path.name.removesuffix(".gz")).suffix.lower()
    return of_bytes(read_bytes(path), suffix, functools.partial(_side_file, path), options)


def of_bytes(data: bytes, suffix: str, side_file: SideFiles, options: ReadOptions) -> Draft | Map:
    bundle = archives.of_zip(data)
    return _of_bundle(bundle, options) if bundle else _of_file(data, suffix, side_file, options)


def _side_file(path: Path, ending: str) -> bytes | None:
    other = Path(_side_name(str(path.resolve()), ending))
    return read_bytes(other) if other.is_file() else None


def _side_name(name: str, ending: str) -> str:
    return (name.rpartition(".")[0] if ending.startswith(".") else name) + ending


def as_draft(found: Draft | Map, options: ReadOptions) -> Draft:
    if isinstance(found, Map):
        return network.draft_of(found, options)
    if options.snap is not None:
        warn("--snap applies to no line, since this is no map")
    return found


def is_map(path: Path, options: ReadOptions) -> bool:
    if path.suffix.lower() == ".csv" and path.is_file():
        with collecting():  # it is read once more
            return table_map.shape_column(sheets_of(read_bytes(path), options)[0]) is not None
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
    found = tables.of_bundle(archives.of_folder(path), ReadOptions())
    return pypsa.is_model(found) or simbench.is_model(found)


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
        if model.is_model(own := tables.of_bundle(bundle, options)):
            return model.draft_of(own)
    if bundle.with_suffix(".shp"):
        used = bundle.with_suffix(*layers.SHAPEFILE_PARTS)
        found: Draft | Map = layers.of_shapefiles({name: bundle.read(name) for name in used}, options)
    elif used := bundle.with_suffix(".kml"):
        found = kml.of_archive(used, lambda name: _kml_part(bundle.read(name), options), options.sheet)
    else:
        used = [main := _main_file(bundle)]

        def side_file(ending: str) -> bytes | None:
            used.append(name := _side_name(main, ending))
            return bundle.read(name) if name in bundle.names else None

        found = _of_file(bundle.read(main), Path(main).suffix.lower(), side_file, options)
    return _with_unread(found, unread_parts("file", (name for name in bundle.names if name not in used), _IDLE_FILES))


def _main_file(bundle: archives.Bundle) -> str:
    for name in bundle.with_suffix(*_OF_OTHER_PROGRAMS)[:_LOOKED_INTO]:
        refuse_foreign_bytes(data := bundle.read(name))
        refuse_foreign_text(data[:100_000].decode("latin-1"))
    if len(inner := bundle.with_suffix(".gpkg", ".csv")) != 1:
        held = f"it holds {some(bundle.names)}" if bundle.names else "it is empty"
        raise InputError(f"this is no PyPSA or SimBench folder, and no shapefile; {held}")
    return inner[0]


def _with_unread(found: Draft | Map, parts: list[Unread]) -> Draft | Map:
    if isinstance(found, Map):
        return found._replace(unread=[*found.unread, *parts])
    found.unread += parts
    return found


def _kml_part(data: bytes, options: ReadOptions) -> Element:
    text = decode(data, options.encoding or _declared_encoding(data))
    check_size(text, "graphml")
    return parse_xml(text)


def _of_file(data: bytes, suffix: str, side_file: SideFiles, options: ReadOptions) -> Draft | Map:
    if data.startswith(layers.GEOPACKAGE_MARK):
        journals = {ending: journal for ending in layers.JOURNALS if (journal := side_file(ending))}
        return layers.of_geopackage(data, journals, options)
    if data.startswith(layers.SHAPEFILE_MARK):
        raise InputError("this is a part of a shapefile; end its name with .shp, and keep its .shx and .dbf beside it")
    if workbook_format(data):
        return _of_workbook(sheets_of(data, options), options)
    refuse_foreign_bytes(data)
    text = decode(data, options.encoding or _declared_encoding(data))
    if not text.strip():
        raise InputError("the file is empty")
    kind = text_format(text, suffix, options.format)
    if kind in WORKBOOKS:
        raise InputError(f"this is not a readable {kind} workbook, but text")
    check_size(text, kind)
    if kind in ("graphml", "sndlib-xml"):
        return _of_xml(text, options)
    if kind != "json":
        _warn_of_idle_sheet(options)
    if kind in (None, "csv", "edges") and not options.undirected:
        warn_of_directed_comment(text)
    if kind == "csv" or (kind is None and csv_file.holds_table(text, options)):
        return _of_csv(csv_file.sheet_of(text, options), side_file, options)
    if kind in (None, "edges"):
        return edge_list.parse(text, options)
    return _of_json(load_json(text), options) if kind == "json" else _PLAIN_PARSERS[kind](text)


def _warn_of_idle_sheet(options: ReadOptions) -> None:
    if options.sheet is not None:
        warn("--sheet chooses nothing, since this file has no sheets or layers")


def _of_workbook(sheets: list[Sheet], options: ReadOptions) -> Draft | Map:
    if options.sheet is None:
        if net := pandapower.net_in(sheets):
            return pandapower.draft_of(net)
        if pypsa.is_model(own := tables.of_sheets(sheets, options)) and own.find("snapshots"):
            return pypsa.draft_of(own)
    if len(sheets) == 1 and (found := table_map.map_of(sheets[0], None, options)):
        return found
    return choosing.draft_of(sheets, options)


def _of_csv(sheet: Sheet, side_file: SideFiles, options: ReadOptions) -> Draft | Map:
    projection = side_file(".prj") if table_map.shape_column(sheet) is not None else None
    system = decode(projection, None).strip() if projection else None
    if found := table_map.map_of(sheet, system, options):
        return found
    draft = choosing.draft_of([sheet], options, csv_file.NO_HEADER_HINT)
    draft.system = system
    return draft


def _of_xml(text: str, options: ReadOptions) -> Draft | Map:
    root = parse_xml(text)
    if root.tag == "kml":
        return kml.map_of(root, options.sheet)
    if root.tag not in ("graphml", "network"):
        raise InputError(f"expected GraphML, KML or SNDlib XML, but the root element is {shown(root.tag)}")
    _warn_of_idle_sheet(options)
    return graphml.parse(root) if root.tag == "graphml" else sndlib.parse_xml(root)


def _of_json(data: Any, options: ReadOptions) -> Draft | Map:
    found = geojson.map_of(data) if geojson.is_geojson(data) else None
    if found and found.graph is None and ofds.has_nodes_inside(found):
        return ofds.of_spans(found, options.sheet)
    if not found and ofds.is_package(data):
        return ofds.of_package(data, options.sheet)
    _warn_of_idle_sheet(options)
    return found or (pandapower.draft_of(data) if pandapower.is_net(data) else json_file.parse(data))


def _declared_encoding(data: bytes) -> str | None:
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", data[:200])
    name = declared[1].decode().lower() if declared and not marked_encoding(data) else "utf-8"
    return None if name.startswith("utf") else ReadOptions(encoding=name).encoding
