"""OpenDocument spreadsheets. python-calamine drops their errors, percent signs and hidden rows, so it is not used."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from ...errors import InputError
from ...limits import MAX_COLUMNS, MAX_VALUES
from ..meaning.cells import Hours, Quantity, Unreadable, readings
from ..meaning.units import is_unit, split_unit
from ..text.recognition import check_size
from ..text.xml_tree import parse_xml
from .headers import Row, Sheet
from .workbook_cells import (
    MAX_ROWS,
    UNSAVED,
    Area,
    Layout,
    Merges,
    check_unpacked_size,
    column_runs,
    percentage,
    readable,
)

_OFFICE, _TABLE, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "style")
)
_LIBREOFFICE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_MOST_ROUNDING = 0.5  # when a cell shows no decimals

Run = tuple[int, int, list[Any]]  # the first of some equal rows, how many they are, and their cells


def sheets(data: bytes) -> list[Sheet]:
    with readable("ods"):
        check_unpacked_size(data)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            text = archive.read("content.xml").decode("utf-8-sig")
        check_size(text, "graphml")
        root = parse_xml(text)
        hidden_styles = {
            style.get(f"{_STYLE}name")
            for style in root.iter("style")
            if any(part.get(f"{_TABLE}display") == "false" for part in style)
        }
        found, cell_count = [], 0
        for table in root.iterfind("body/spreadsheet/table"):
            runs, layout = _runs(table, MAX_VALUES - cell_count)
            cell_count += sum(count * len(cells) for _, count, cells in runs)
            is_hidden = table.get(f"{_TABLE}style-name", "") in hidden_styles
            rows = _rows(runs, Merges(layout.merges))
            found.append(Sheet(table.get(f"{_TABLE}name", ""), rows, is_hidden, remarks=layout.remarks))
    if not found:
        raise InputError("this document has no sheets")
    return found


def _count(element: Element, name: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{name}", 1)))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _runs(table: Element, most_cells: int) -> tuple[list[Run], Layout]:
    """A few bytes can repeat a cell a billion times, so the size is checked before rows are written out."""
    runs, layout, number = list[Run](), Layout([], [], _hidden_columns(table)), 1
    for row in table.iter("table-row"):
        count, cells = _count(row, "rows-repeated"), _cells(row, number, layout.merges)
        most_cells -= count * len(cells)
        if cells and (number + count - 1 > MAX_ROWS or most_cells < 0):
            raise InputError(f"the workbook is past the limits of {MAX_ROWS:,} rows and {MAX_VALUES:,} cells")
        runs.append((number, count if cells else 1, cells))
        layout.hidden_rows.extend(range(number, number + count) if cells and _is_hidden(row) else ())
        number += count
    return runs, layout


def _hidden_columns(table: Element) -> list[int]:
    hidden, first = [], 0
    for column in table.iter("table-column"):
        count = _count(column, "columns-repeated")
        hidden += [(first, first + count - 1)] * _is_hidden(column)
        first += count
    return column_runs(hidden)


def _cells(row: Element, number: int, merges: list[Area]) -> list[Any]:
    """Up to the last one that is filled."""
    cells: list[Any] = []
    column = 0
    for cell in row:
        count = min(_count(cell, "columns-repeated"), MAX_COLUMNS + 1 - column)
        if (height := _count(cell, "rows-spanned")) > 1:
            merges.append(Area(number, column, number + height - 1, column + _count(cell, "columns-spanned") - 1))
        if cell.tag == "table-cell" and (value := _value(cell)) != "":
            cells += [""] * (column - len(cells)) + [value] * count
        column += count
    return cells


def _rows(runs: list[Run], merges: Merges) -> Iterator[Row]:
    for first, count, cells in runs:
        for number in range(first, first + count):
            yield number, merges.filled(number, list(cells))


def _text(element: Element) -> str:
    parts = ((" " if part.tag in ("s", "tab", "line-break") else _text(part)) + (part.tail or "") for part in element)
    return (element.text or "") + "".join(parts)


def _value(cell: Element) -> Any:
    kind, text = cell.get(f"{_OFFICE}value-type"), " ".join(map(_text, cell.iterfind("p")))
    if cell.get(f"{_LIBREOFFICE}value-type") == "error":
        return Unreadable(f"the cell holds the error {text}")
    if kind in ("float", "percentage", "currency"):
        return _number(float(cell.attrib[f"{_OFFICE}value"]), text.strip()[:100], kind)
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if kind == "date":
        return datetime.date.fromisoformat(cell.attrib[f"{_OFFICE}date-value"][:10])
    if kind == "time":
        if not (parts := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
            return Unreadable(f"the cell holds the time {text}")
        sizes = (24, 1, 1 / 60, 1 / 3600)
        return Hours(sum(float(part or 0) * size for part, size in zip(parts.groups(), sizes, strict=True)))
    if kind is None and cell.get(f"{_TABLE}formula") and cell.find("p") is None:
        return UNSAVED
    return text or cell.get(f"{_OFFICE}string-value", "")


def _number(value: float, text: str, kind: str) -> Any:
    """`text` is what the cell shows, rounded. It tells the unit, and whether the format scales the value."""
    number = int(value) if value.is_integer() else value
    if kind == "percentage" or text.endswith("%"):
        misses = [
            min((abs(float(v) - value * size) for v in readings(text, False).values()), default=0) for size in (100, 1)
        ]
        return percentage(number, is_scaled=kind == "percentage" or misses[0] <= misses[1])
    digits, found = split_unit(" ".join(text.split()))
    if not (unit := found.text) or not is_unit(unit):
        return number
    for scaled in (value, value / 1000):
        if any(abs(float(amount) - scaled) <= _MOST_ROUNDING for amount in readings(digits, False).values()):
            return Quantity(value, scaled, unit)
    return number
