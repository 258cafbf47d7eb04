"""xls and ods workbooks, through python-calamine."""

import io
import re
import zipfile
from typing import Any

from ...errors import InputError, RelioptError
from ...limits import MAX_COLUMNS
from ...runtime.extras import require
from ..tables.headers import Sheet
from .workbook_cells import Area, Merges, as_duration, check_unpacked_size, layout_remarks

_UNSEEN = (
    "in an {} file, hidden rows are read unremarked, and a cell with an error is read as empty; xlsx has neither fault"
)


def sheets(data: bytes, kind: str) -> list[Sheet]:
    calamine = require("python_calamine", "xlsx", f"reading an {kind} workbook")
    try:
        if kind == "ods":
            _check_ods(data)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        plain = [about for about in book.sheets_metadata if about.typ == calamine.SheetTypeEnum.WorkSheet]
        return [
            _sheet(book.get_sheet_by_name(about.name), about.visible != calamine.SheetVisibleEnum.Visible, kind)
            for about in plain
        ]
    except (RelioptError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the library's Rust code is no Exception
        what = "a damaged or password-protected workbook" if kind == "xls" else "not a readable ods workbook"
        raise InputError(f"this is {what} ({error}); save it as plain xlsx or as CSV") from None


def _check_ods(data: bytes) -> None:
    check_unpacked_size(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if re.search(rb'number-rows-spanned="(?!1")', archive.read("content.xml")):
            raise InputError("cells are merged across rows, which cannot be read from ods; save the workbook as xlsx")


def _sheet(sheet: Any, hidden: bool, kind: str) -> Sheet:
    areas = [Area(top + 1, left, bottom + 1, right) for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()]
    merges, rows = Merges(areas), enumerate(sheet.to_python(skip_empty_area=False), 1)
    found = Sheet(
        sheet.name,
        ((n, merges.filled(n, list(map(as_duration, cells[: MAX_COLUMNS + 1])))) for n, cells in rows),
        hidden,
    )
    found.remarks = [*layout_remarks([], areas), _UNSEEN.format(kind)]
    return found
