"""Workbooks of Excel 97 to 2003, through xlrd."""

import io
from collections.abc import Iterator
from typing import Any

from ...runtime.extras import require
from ..meaning.cells import Hours, Unreadable
from .headers import Row, Sheet
from .workbook_cells import Area, Layout, Merges, as_shown, column_runs, readable

_LONGEST_DURATION = 60  # days; a date format on a larger number shows a date, unless it counts elapsed time


def sheets(data: bytes) -> list[Sheet]:
    xlrd = require("xlrd", "xlsx", "reading an xls workbook")
    with readable("xls"):
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
        return [_sheet(xlrd, sheet) for sheet in book.sheets()]


def _sheet(xlrd: Any, sheet: Any) -> Sheet:
    layout = Layout(
        [Area(top + 1, left, bottom, right - 1) for top, bottom, left, right in sheet.merged_cells],
        [row + 1 for row, about in sorted(sheet.rowinfo_map.items()) if about.hidden],
        column_runs((at, at) for at, about in sheet.colinfo_map.items() if about.hidden and at < sheet.ncols),
    )
    rows = _rows(xlrd, sheet, Merges(layout.merges))
    return Sheet(sheet.name, rows, hidden=bool(sheet.visibility), remarks=layout.remarks)


def _rows(xlrd: Any, sheet: Any, merges: Merges) -> Iterator[Row]:
    for row in range(sheet.nrows):
        with readable("xls"):
            cells = [_value(xlrd, sheet.book, cell) for cell in sheet.row(row)]
        yield row + 1, merges.filled(row + 1, cells)


def _value(xlrd: Any, book: Any, cell: Any) -> Any:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Unreadable(f"the cell holds the error {xlrd.error_text_from_code[cell.value]}")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return cell.value
    number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
    if cell.ctype == xlrd.XL_CELL_NUMBER and "[h" not in number_format.lower():
        return as_shown(int(cell.value) if cell.value.is_integer() else cell.value, number_format)
    if cell.value < _LONGEST_DURATION or "[h" in number_format.lower():
        return Hours(24 * cell.value)
    return xlrd.xldate_as_datetime(cell.value, book.datemode)
