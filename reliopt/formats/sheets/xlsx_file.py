"""Excel workbooks, through openpyxl."""

import io
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any

from ...checks import shown
from ...errors import InputError, OutputError
from ...limits import MAX_COLUMNS
from ...problem.node_link import Document
from ...runtime.extras import require
from ...runtime.notices import ignoring
from ..meaning.cells import Unreadable
from .headers import Row, Sheet
from .rows import SWITCHES_SHEET, rows_of, switch_rows
from .workbook_cells import MAX_ROWS, UNSAVED, Merges, as_duration, as_shown, check_unpacked_size, readable
from .xlsx_package import SheetFacts, sheet_facts, transitional


def sheets(data: bytes) -> list[Sheet]:
    openpyxl = require("openpyxl", "xlsx", "reading a workbook")
    with readable("xlsx"), ignoring(UserWarning):  # openpyxl's, about styles and extensions
        check_unpacked_size(data)
        data = transitional(data)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            facts = sheet_facts(archive)
        return [_sheet(sheet, facts[sheet.title]) for sheet in book.worksheets]


def _sheet(sheet: Any, facts: SheetFacts) -> Sheet:
    return Sheet(sheet.title, _rows(sheet, facts), sheet.sheet_state != "visible", remarks=facts.layout.remarks)


def _rows(sheet: Any, facts: SheetFacts) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs declare a wrong size, which would cut rows off
    merges, source = Merges(facts.layout.merges), enumerate(sheet.iter_rows(), 1)
    while True:
        with readable("xlsx"), ignoring(UserWarning):
            number, cells = next(source, (0, ()))
            values = [_value(cell) for cell in cells[: MAX_COLUMNS + 1]]
        if not number:
            return
        if number > MAX_ROWS:
            raise InputError(f"the sheet has more than Excel's {MAX_ROWS:,} rows")
        for column in facts.unsaved.get(number, ()):
            values[column : column + 1] = [UNSAVED] * (column < len(values))
        yield number, merges.filled(number, values)


def _value(cell: Any) -> Any:
    value = cell.value
    if cell.data_type == "e":
        return Unreadable(f"the cell holds the error {value}")
    return as_shown(value, cell.number_format) if type(value) in (int, float) else as_duration(value)


def render(document: Document) -> tuple[bytes, list[str]]:
    switches = switch_rows(document)
    links, lost = rows_of(document, held=["switches"] * bool(switches))
    return render_sheets({"links": links} | ({SWITCHES_SHEET: switches} if switches else {})), lost


def render_sheets(tables: Mapping[str, list[list[Any]]]) -> bytes:
    openpyxl = require("openpyxl", "xlsx", "writing a workbook")
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in tables.items():
        if len(rows) > MAX_ROWS:
            raise OutputError(f"a sheet holds at most {MAX_ROWS:,} rows; write CSV instead")
        sheet = book.create_sheet(name)
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                try:
                    cell = sheet.cell(number, column, repr(value) if isinstance(value, float) else value)
                except openpyxl.utils.exceptions.IllegalCharacterError:
                    raise OutputError(f"a workbook cannot hold the control character in {shown(value)}") from None
                if isinstance(value, str | float):  # text is never a formula, and a number keeps its 17th digit
                    cell.data_type = "s" if isinstance(value, str) else "n"
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
