"""Excel workbooks, through openpyxl."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from ...checks import shown
from ...errors import InputError, OutputError, RelioptError
from ...limits import MAX_COLUMNS
from ...problem.node_link import Document
from ...runtime.extras import require
from ...runtime.notices import ignoring
from ..tables.cells import Unreadable, shifted_point
from ..tables.headers import Row, Sheet
from ..tables.rows import rows_of
from .workbook_cells import Merges, as_duration, check_unpacked_size, layout_remarks
from .xlsx_package import SheetFacts, sheet_facts, transitional

_EXCEL_ROWS = 2**20
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')  # the parts of a number format that are shown as they are
_UNSAVED = Unreadable("its formula has no saved value; open the workbook in a spreadsheet program, and save it again")


def sheets(data: bytes) -> list[Sheet]:
    openpyxl = require("openpyxl", "xlsx", "reading a workbook")
    with _readable():
        check_unpacked_size(data)
        data = transitional(data)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            facts = sheet_facts(archive)
    found = []
    for sheet in book.worksheets:
        own = facts[sheet.title]
        found.append(Sheet(sheet.title, _rows(sheet, own), hidden=sheet.sheet_state != "visible"))
        found[-1].remarks = layout_remarks(own.hidden_rows, own.merges)
    return found


@contextmanager
def _readable() -> Iterator[None]:
    try:
        with ignoring(UserWarning):  # openpyxl's, about styles and extensions
            yield
    except (RelioptError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        cause = str(error.__cause__ or error).split("\n")[0]
        raise InputError(f"this is not a readable xlsx workbook ({cause}); save it as xlsx or CSV") from None


def _rows(sheet: Any, facts: SheetFacts) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs declare a wrong size, which would cut rows off
    merges, source = Merges(facts.merges), enumerate(sheet.iter_rows(), 1)
    while True:
        with _readable():
            number, cells = next(source, (0, ()))
            values = [_value(cell) for cell in cells[: MAX_COLUMNS + 1]]
        if not number:
            return
        if number > _EXCEL_ROWS:
            raise InputError(f"the sheet has more than Excel's {_EXCEL_ROWS:,} rows")
        for column in facts.unsaved.get(number, ()):
            values[column : column + 1] = [_UNSAVED] * (column < len(values))
        yield number, merges.filled(number, values)


def _value(cell: Any) -> Any:
    value = cell.value
    if cell.data_type == "e":
        return Unreadable(f"the cell holds the error {value}")
    if type(value) in (int, float) and "%" in cell.number_format:
        is_scaled = "%" in _LITERALS.sub("", cell.number_format)
        return f"{shifted_point(Decimal(repr(value)), 2 * is_scaled)}%"
    return as_duration(value)


def render(document: Document) -> tuple[bytes, list[str]]:
    openpyxl = require("openpyxl", "xlsx", "writing a workbook")
    rows, lost = rows_of(document)
    if len(rows) > _EXCEL_ROWS:
        raise OutputError(f"a sheet holds at most {_EXCEL_ROWS:,} rows; write CSV instead")
    book = openpyxl.Workbook()
    book.active.title = "links"
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            try:
                cell = book.active.cell(number, column, repr(value) if isinstance(value, float) else value)
            except openpyxl.utils.exceptions.IllegalCharacterError:
                raise OutputError(f"a workbook cannot hold the control character in {shown(value)}") from None
            if isinstance(value, str | float):  # text is never a formula, and a number keeps its 17th digit
                cell.data_type = "s" if isinstance(value, str) else "n"
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue(), lost
