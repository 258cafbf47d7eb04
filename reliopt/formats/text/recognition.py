"""Telling a file's format, from its content and its suffix."""

import re

from ...errors import InputError
from ...limits import MAX_LINES, MAX_LINKS, MAX_VALUES
from ...runtime.notices import warn
from .foreign import refuse_foreign_text

_BY_SUFFIX = {".json": "json", ".csv": "csv", ".tsv": "csv", ".gml": "gml", ".graphml": "graphml", ".gr": "dimacs"}
_BY_SUFFIX |= {".xml": "graphml", ".xlsx": "xlsx", ".xlsm": "xlsx", ".col": "dimacs", ".dimacs": "dimacs"}
_BY_SUFFIX |= {".xls": "xls", ".ods": "ods", ".geojson": "json", ".m": "matpower", ".inp": "epanet", ".stp": "steinlib"}
_BY_SUFFIX |= {".kml": "graphml"}  # XML, which its root element tells apart
# Of a batch's folders.
SUFFIXES = (
    *(suffix for suffix in _BY_SUFFIX if suffix != ".m"),
    ".txt",
    ".edges",
    ".edgelist",
    ".gz",
    ".gpkg",
    ".shp",
    ".kmz",
)
WORKBOOKS = ("xlsx", "xls", "ods")
_LOOKED_AT = 100_000  # characters
_BY_CONTENT = {  # the first that fits counts
    "epanet": r"(?i)^[ \t]*\[(JUNCTIONS|PIPES)\]",
    "json": r"\A\s*(\{\s*[\"}]|\[\s*[\[{])",
    "graphml": r"\A\s*<[?!a-zA-Z]",
    "sndlib": r"^(\?SNDlib|NODES \()",
    "gml": r"^graph\s*\[",
    "dimacs": r"^p[ \t]+(g|[a-z]+[ \t]+\d+[ \t]+\d+)[ \t]*$",
    "steinlib": r"(?i)^(33D32945 STP|SECTION Graph)",
    "matpower": r"^[ \t]*mpc\.(branch|bus|version)\s*=",
}
_NAMES = {"json": "JSON", "graphml": "XML, such as GraphML", "gml": "GML", "sndlib": "SNDlib", "dimacs": "DIMACS"}
_NAMES |= {"epanet": "EPANET", "steinlib": "SteinLib", "matpower": "MATPOWER"}
_MARKS = {  # what each link has once, and what each value has
    "json": ('"target"', ",[{"),
    "graphml": ("<edge ", "<"),
    "sndlib-xml": ("<link ", "<"),
    "gml": ("target ", "[\n"),
}


def workbook_format(data: bytes) -> str | None:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return "xls"
    if data.startswith(b"PK\x03\x04"):
        return "ods" if b"opendocument.spreadsheet" in data[:200] else "xlsx"
    return None


def text_format(text: str, suffix: str, given: str | None) -> str | None:
    """None for a table or an edge list whose suffix does not say which."""
    if given:
        return "json" if given == "geojson" else given
    head, expected = text[:_LOOKED_AT], _BY_SUFFIX.get(suffix)
    refuse_foreign_text(head)
    fitting = [kind for kind, pattern in _BY_CONTENT.items() if re.search(pattern, head, re.MULTILINE)]
    if expected in fitting or (not fitting and expected not in WORKBOOKS):
        return expected
    if expected is not None and (suffix, fitting[:1]) != (".gr", ["steinlib"]):
        warn(f"its name ends in {suffix}, but it is read as what it holds: {_NAMES[fitting[0]] if fitting else 'text'}")
    return fitting[0] if fitting else None


def check_size(text: str, kind: str | None) -> None:
    """Counting marks takes a moment, where parsing up to the limit would take a minute."""
    link_mark, value_marks = _MARKS.get(kind or "", (None, ""))
    if link_mark is None and text.count("\n") > MAX_LINES:
        raise InputError(f"the file has too many lines; the limit is {MAX_LINES:,}, for {MAX_LINKS:,} links")
    if link_mark and text.count(link_mark) > MAX_LINKS + 1000:
        raise InputError(f"the file has too many links; the limit is {MAX_LINKS:,}")
    if sum(map(text.count, value_marks)) > MAX_VALUES:
        raise InputError(f"the file has too many values; the limit is {MAX_VALUES:,}")
