"""One description of a sheet, saved as xlsx, xls or ods."""

import datetime
import io
import zipfile
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

import openpyxl
import xlwt

KINDS = ("xlsx", "xls", "ods")
ERROR = "#N/A"


class Formatted(NamedTuple):
    """xlsx and xls store the format. ods stores the type and the text that the format gives."""

    value: Any
    number_format: str
    shown: str
    ods_type: str = "float"


def workbook(kind, rows, merged=(), hidden_row=None, hidden_column=None):
    """The file's bytes. `merged` has (top row, bottom row, column), and everything is counted from 0."""
    buffer = io.BytesIO()
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind](buffer, rows, merged, hidden_row, hidden_column)
    return buffer.getvalue()


def _cells(rows):
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if cell is not None:
                yield (r, c, *(cell[:2] if isinstance(cell, Formatted) else (cell, "General")))


def _xlsx(buffer, rows, merged, hidden_row, hidden_column):
    book = openpyxl.Workbook()
    sheet = book.active
    for r, c, value, number_format in _cells(rows):
        sheet.cell(r + 1, c + 1, value).number_format = number_format
    for top, bottom, column in merged:
        sheet.merge_cells(None, top + 1, column + 1, bottom + 1, column + 1)
    if hidden_row is not None:
        sheet.row_dimensions[hidden_row + 1].hidden = True
    if hidden_column is not None:
        sheet.column_dimensions["ABCDEFG"[hidden_column]].hidden = True
    book.save(buffer)


def _xls(buffer, rows, merged, hidden_row, hidden_column):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    for top, bottom, column in merged:
        sheet.merge(top, bottom, column, column)
    for r, c, value, number_format in _cells(rows):
        if value == ERROR:
            sheet.row(r).set_cell_error(c, "#N/A!")
        else:
            sheet.write(r, c, value, xlwt.easyxf(num_format_str=number_format))
    if hidden_row is not None:
        sheet.row(hidden_row).hidden = True
    if hidden_column is not None:
        sheet.col(hidden_column).hidden = True
    book.save(buffer)


def _ods_cell(cell, height):
    if isinstance(cell, int | float):
        cell = Formatted(cell, "General", str(cell))
    if not isinstance(cell, Formatted):
        text, about = cell or "", 'office:value-type="string"' * bool(cell)
    elif cell.ods_type == "time":
        text, about = cell.shown, f'office:value-type="time" office:time-value="PT{24 * cell.value:.0f}H00M00S"'
    elif isinstance(cell.value, datetime.date):
        text, about = cell.shown, f'office:value-type="date" office:date-value="{cell.value}"'
    else:
        text, about = cell.shown, f'office:value-type="{cell.ods_type}" office:value="{cell.value}"'
    about += f' table:number-rows-spanned="{height}"'
    return f"<table:table-cell {about}><text:p>{escape(text)}</text:p></table:table-cell>"


def _ods(buffer, rows, merged, hidden_row, hidden_column):
    heights = {(top, column): bottom - top + 1 for top, bottom, column in merged}
    hidden = ' table:visibility="collapse"'
    columns = "".join(f"<table:table-column{hidden * (c == hidden_column)}/>" for c in range(7))
    body = "".join(
        f"<table:table-row{hidden * (r == hidden_row)}>"
        + "".join(_ods_cell(cell, heights.get((r, c), 1)) for c, cell in enumerate(row))
        + '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
        for r, row in enumerate(rows)
    )
    buffer.write(ods_of(columns + body))


def ods_of(table):
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    sheet = f'<office:spreadsheet><table:table table:name="Sheet">{table}</table:table></office:spreadsheet>'
    content = f"<office:document-content {names}><office:body>{sheet}</office:body></office:document-content>"
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return buffer.getvalue()
