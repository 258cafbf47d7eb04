"""Formats that we know but do not read, each with a way to convert it."""

import re
from typing import NamedTuple, NoReturn

from ...errors import InputError


class _Foreign(NamedTuple):
    name: str
    pattern: str
    advice: str


def _through_networkx(graph: str) -> str:
    return f'convert it with NetworkX: nx.write_graphml({graph}, "network.graphml")'


_THROUGH_QGIS = "export it from QGIS as GeoJSON"
_AS_WORKBOOK = "open it in a spreadsheet program, and save it as xlsx or CSV"
_LINKS_AS_CSV = "export its table of {} as CSV"
_TEXTS = (
    _Foreign(
        "a Matrix Market file",
        r"\A%%MatrixMarket",
        _through_networkx("nx.from_scipy_sparse_array(scipy.io.mmread(FILE))"),
    ),
    _Foreign(
        "a TNTP file",
        r"^<(NUMBER OF (ZONES|NODES|LINKS)|END OF METADATA)>",
        "delete the lines above its header, and the ~ and ; marks, to leave a table",
    ),
    _Foreign(
        "a Graphviz DOT file",
        r'(?i)^[ \t]*(strict\s+)?(di)?graph\s*("[^"\n]*"|\w+)?\s*\{',
        _through_networkx("nx.nx_pydot.read_dot(FILE)"),
    ),
    _Foreign("a Pajek file", r"(?i)^\*vertices\s+\d", _through_networkx("nx.read_pajek(FILE)")),
    _Foreign(
        "a GEXF file", r"<gexf[\s>]", "export it from Gephi as GraphML, or " + _through_networkx("nx.read_gexf(FILE)")
    ),
    _Foreign(
        "a Trivial Graph Format file",
        r"\A(\d+ [^\W\d].*\n)+#\n\d+ \d",
        "delete its nodes, down to the line #, to leave an edge list",
    ),
    _Foreign("a TopoJSON file", r'\A\s*\{\s*"type":\s*"Topology",\s*"(objects|arcs|bbox|transform)"', _THROUGH_QGIS),
    _Foreign("an Esri JSON file", r'\A\s*\{[^\[]*"geometryType":\s*"esri', _THROUGH_QGIS),
    _Foreign("OpenStreetMap XML", r"<osm[\s>]", "convert it with OSMnx: ox.save_graphml(ox.graph_from_xml(FILE))"),
    _Foreign("a PSS/E file", r"(?i)^ ?0 */ *END OF BUS DATA", "convert it with MATPOWER's psse2mpc"),
    _Foreign(
        "an OpenDSS script",
        r'(?i)^[ \t]*(new\s+(object\s*=\s*)?"?(circuit|line(code)?|transformer|load)\.|(redirect|compile)\s.*\.dss\b)',
        "with OpenDSSDirect.py, write each line's and transformer's name, buses (without phases) and length to CSV",
    ),
    _Foreign(
        "a GridLAB-D model",
        r"^[ \t]*(object\s+[\w.]+(:\S*)?\s*\{|module\s+powerflow\b)",
        "write it as JSON (gridlabd FILE -o model.json), and copy each link's from, to and length into a table",
    ),
    _Foreign(
        "a CIM or CGMES model",
        r"xmlns:\w+\s*=\s*.https?://(iec\.ch/TC57|cim\.ucaiug\.io)",
        "convert it with pandapower's from_cim, and save that with to_json",
    ),
    _Foreign(
        "a pandapipes network",
        r'"_class":\s*"pandapipesNet"',
        'write its links as a table: net.pipe.to_csv("pipes.csv"), with the open valves and pumps added',
    ),
    _Foreign("a SWMM file", r"(?i)^\[CONDUITS\]", _LINKS_AS_CSV.format("conduits")),
    _Foreign("a web page", r"(?i)\A\s*(<\?xml[^>]*>\s*)?(<!doctype html|<html|<table)", _AS_WORKBOOK),
    _Foreign("an XML spreadsheet", r'<Workbook\s[^>]*"urn:schemas-microsoft-com:office:spreadsheet"', _AS_WORKBOOK),
)
_BINARIES = (
    _Foreign("a MATLAB data file", r"MATLAB \d\.\d MAT-file", "save the case as a .m file with MATPOWER's savecase"),
    _Foreign(
        "a netCDF or HDF5 file, as PyPSA writes them",
        r"\x89HDF\r\n|CDF[\x01\x02\x05]",
        'convert it with PyPSA: pypsa.Network(FILE).export_to_csv_folder("network")',
    ),
    _Foreign("a Python pickle", r"\x80[\x02-\x05][\x95}c(]", "if it is pandapower's, save the net with to_json"),
    _Foreign("a Parquet file", r"PAR1\x15", 'convert it with pandas: pd.read_parquet(FILE).to_csv("links.csv")'),
    _Foreign("a PDF document", r"%PDF-\d", "copy its table into a spreadsheet"),
)
_LOOKED_AT = 300  # bytes


def refuse_foreign_text(head: str) -> None:
    for foreign in _TEXTS:
        if re.search(foreign.pattern, head, re.MULTILINE):
            _refuse(foreign)


def refuse_foreign_bytes(data: bytes) -> None:
    for foreign in _BINARIES:
        if re.match(foreign.pattern, data[:_LOOKED_AT].decode("latin-1")):
            _refuse(foreign)


def _refuse(foreign: _Foreign) -> NoReturn:
    raise InputError(f"this is {foreign.name}, which reliopt does not read; {foreign.advice}")
