"""Workbooks of Excel 97 to 2003, through xlrd."""

import io
import struct
from collections.abc import Iterator
from typing import Any

from ...runtime.extras import require
from ..meaning.cells import Hours, Unreadable
from .headers import Row, Sheet
from .workbook_cells import UNSAVED, Area, Layout, Merges, as_shown, column_runs, is_elapsed, readable

_FORMULA, _EMPTY_RESULT, _EMPTY_TEXT = 6, b"\3\0\0\0\0\0\xff\xff", b"\x17\0"  # a record, its value, and "" in it
_LONGEST_DURATION = 60  # days; a date format on a larger number shows a date, unless it counts elapsed time


def sheets(data: bytes) -> list[Sheet]:
    xlrd = require("xlrd", "xlsx", "reading an xls workbook")
    with readable("xls"):
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
        is_computed = _has_saved_values(xlrd, data)
        return [_sheet(xlrd, sheet, is_computed) for sheet in book.sheets()]


def _has_saved_values(xlrd: Any, data: bytes) -> bool:
    """A program that does not compute saves every formula as an empty text, even those that cannot give one."""
    document = xlrd.compdoc.CompDoc(data, logfile=io.StringIO())
    stream, at, formulas = document.get_named_stream("Workbook") or b"", 0, []
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        formulas += [stream[at + 4 : at + 4 + size]] * (kind == _FORMULA)
        at += 4 + size
    return not formulas or any(record[6:14] != _EMPTY_RESULT or _EMPTY_TEXT in record[22:] for record in formulas)


def _sheet(xlrd: Any, sheet: Any, is_computed: bool) -> Sheet:
    layout = Layout(
        [Area(top + 1, left, bottom, right - 1) for top, bottom, left, right in sheet.merged_cells],
        [row + 1 for row, about in sorted(sheet.rowinfo_map.items()) if about.hidden],
        column_runs((at, at) for at, about in sheet.colinfo_map.items() if about.hidden and at < sheet.ncols),
    )
    rows = _rows(xlrd, sheet, Merges(layout.merges), is_computed)
    return Sheet(sheet.name, rows, hidden=bool(sheet.visibility), remarks=layout.remarks)


def _rows(xlrd: Any, sheet: Any, merges: Merges, is_computed: bool) -> Iterator[Row]:
    for row in range(sheet.nrows):
        with readable("xls"):
            cells = [
                _value(xlrd, sheet.book, cell)
                if is_computed or (cell.ctype, cell.value) != (xlrd.XL_CELL_TEXT, "")
                else UNSAVED
                for cell in sheet.row(row)
            ]
        yield row + 1, merges.filled(row + 1, cells)


def _value(xlrd: Any, book: Any, cell: Any) -> Any:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Unreadable(f"the cell holds the error {xlrd.error_text_from_code[cell.value]}")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return cell.value
    number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
    if cell.ctype == xlrd.XL_CELL_NUMBER and not is_elapsed(number_format):
        return as_shown(int(cell.value) if cell.value.is_integer() else cell.value, number_format)
    if cell.value < _LONGEST_DURATION or is_elapsed(number_format):
        return Hours(24 * cell.value)
    return xlrd.xldate_as_datetime(cell.value, book.datemode)
