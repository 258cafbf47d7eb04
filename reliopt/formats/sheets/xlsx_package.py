"""What openpyxl does not say of a workbook when it streams it: merged cells, hidden rows, formulas without a value."""

import io
import posixpath
import re
import zipfile
from typing import NamedTuple

from ..text.xml_tree import parse_xml
from .workbook_cells import Area, Layout, column_runs

_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": b"http://schemas.openxmlformats.org/officeDocument/2006/relationships",
}
_CELL = rb"\$?([A-Z]{1,3})\$?(\d{1,7})"
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell\s[^<>]*?ref=[\"']" + _CELL + b":" + _CELL)
_HIDDEN = re.compile(rb"<(?:\w+:)?row\s(?=[^<>]*hidden=[\"'](?:1|true))[^<>]*?\br=[\"'](\d{1,7})")
_HIDDEN_COLUMNS = re.compile(
    rb"<(?:\w+:)?col\s(?=[^<>]*hidden=[\"'](?:1|true))(?=[^<>]*\bmin=.(\d{1,5}))[^<>]*?\bmax=.(\d{1,5})"
)
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\s([^<>]*)>\s*<(?:\w+:)?f\b(?:[^<>]*/>|[^<>]*>[^<]*<[^<>]*>)\s*(?:<(?:\w+:)?v\b[^<>/]*>([^<]*))?"
)


class SheetFacts(NamedTuple):
    """`unsaved` has, by row, the columns of formulas that have no value."""

    layout: Layout
    unsaved: dict[int, list[int]]


def transitional(data: bytes) -> bytes:
    """A workbook saved as "Strict Open XML" differs from the usual kind in its namespaces."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if b"purl.oclc.org/ooxml" not in archive.read("_rels/.rels"):
            return data
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as copy:
            for name in archive.namelist():
                content = archive.read(name)
                for strict, usual in _STRICT.items():
                    content = content.replace(strict, usual)
                copy.writestr(name, content)
    return buffer.getvalue()


def sheet_facts(archive: zipfile.ZipFile) -> dict[str, SheetFacts]:
    path = next(target for target, kind in _relations(archive, "").values() if kind.endswith("/officeDocument"))
    book, parts = parse_xml(archive.read(path).decode("utf-8-sig")), _relations(archive, path)
    # Libraries that cannot compute a formula store 0 for it, and ask whoever opens the file to compute it.
    is_stale = any(settings.get("fullCalcOnLoad") in ("1", "true") for settings in book.iter("calcPr"))
    ids = {
        sheet.get("name", ""): next(v for key, v in sheet.items() if key.endswith("}id"))
        for sheet in book.iter("sheet")
    }
    return {name: _facts(archive.read(parts[own][0]), is_stale) for name, own in ids.items()}


def _relations(archive: zipfile.ZipFile, path: str) -> dict[str | None, tuple[str, str]]:
    folder, name = posixpath.split(path)
    root = parse_xml(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")).decode("utf-8-sig"))
    return {
        item.get("Id"): (
            posixpath.normpath(posixpath.join(folder, item.get("Target", ""))).lstrip("/"),
            item.get("Type", ""),
        )
        for item in root
    }


def _facts(xml: bytes, is_stale: bool) -> SheetFacts:
    unsaved: dict[int, list[int]] = {}
    for attributes, value in _FORMULA.findall(xml):
        is_text = re.search(rb"\bt=[\"'](str|inlineStr)", attributes)
        place = re.search(rb"\br=[\"']" + _CELL, attributes)
        if place and ((not value and not is_text) or (value == b"0" and is_stale)):
            unsaved.setdefault(int(place[2]), []).append(_column(place[1]))
    merges = [
        Area(int(top), _column(left), int(bottom), _column(right)) for left, top, right, bottom in _MERGED.findall(xml)
    ]
    columns = column_runs((int(first) - 1, int(last) - 1) for first, last in _HIDDEN_COLUMNS.findall(xml))
    return SheetFacts(Layout(merges, list(map(int, _HIDDEN.findall(xml))), columns), unsaved)


def _column(letters: bytes) -> int:
    """Counted from 0."""
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1
