"""Excel workbooks, through openpyxl."""

import io
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from ..checks import shown
from ..errors import InputError, OutputError, RelioptError
from ..limits import MAX_COLUMNS, MAX_UNPACKED_BYTES
from ..problem.node_link import Document
from ..runtime.extras import require
from ..runtime.notices import ignoring
from . import table, table_rows
from .cells import shifted_point
from .draft import Draft, ReadOptions

_EXCEL_ROWS = 2**20


def parse(data: bytes, options: ReadOptions) -> Draft:
    openpyxl = require("openpyxl", "xlsx", "reading a workbook")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never yields more than a member declares.
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(f"unpacked, the workbook is larger than the limit of {MAX_UNPACKED_BYTES >> 20} MiB")
        with ignoring(UserWarning):  # openpyxl's, about styles and extensions
            return _read_sheet(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True), options)
    except (RelioptError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        cause = str(error.__cause__ or error).split("\n")[0]
        raise InputError(f"this is not a readable xlsx workbook ({cause}); save it as xlsx or CSV") from None


def _read_sheet(book: Any, options: ReadOptions) -> Draft:
    sheets = [sheet for sheet in book.worksheets if options.sheet in (None, sheet.title)]
    if not sheets:
        raise InputError(f"there is no sheet {shown(options.sheet)}; the sheets are {shown(book.sheetnames)}")
    readers = {sheet.title: _rows(sheet) for sheet in sheets}
    headers = {title: header for title, rows in readers.items() if (header := table.find_header(rows, options))}
    if not headers:
        raise InputError(table.NO_HEADER)
    if len(headers) > 1:
        raise InputError(f"the sheets {', '.join(map(shown, headers))} all list links; choose one with --sheet")
    ((title, header),) = headers.items()
    draft = table.draft_of(header, readers[title], options)
    draft.default_decimal = None
    return draft


def _rows(sheet: Any) -> Iterator[table.Row]:
    sheet.reset_dimensions()  # some programs declare a wrong size, which would cut rows off
    for number, cells in enumerate(sheet.iter_rows(), 1):
        if number > _EXCEL_ROWS:
            raise InputError(f"the sheet has more than Excel's {_EXCEL_ROWS:,} rows")
        yield number, [_value(cell) for cell in cells[: MAX_COLUMNS + 1]]


def _value(cell: Any) -> Any:
    value = cell.value
    if type(value) in (int, float) and "%" in cell.number_format:
        written_out = '"%"' in cell.number_format or "\\%" in cell.number_format
        return f"{shifted_point(Decimal(repr(value)), 0 if written_out else 2)}%"
    return value


def render(document: Document) -> tuple[bytes, list[str]]:
    openpyxl = require("openpyxl", "xlsx", "writing a workbook")
    rows, lost = table_rows.rows_of(document)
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
