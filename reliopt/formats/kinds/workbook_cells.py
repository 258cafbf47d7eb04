"""What workbooks of all kinds share: merged cells, durations, and a limit on their size."""

import datetime
import io
import zipfile
from typing import Any, NamedTuple

from ...errors import InputError
from ...limits import MAX_COLUMNS, MAX_UNPACKED_BYTES
from ..draft import some
from ..tables.cells import Hours

_DAY_ZERO = datetime.datetime(1899, 12, 31)  # a time of 24 hours or more comes as a date just after it


class Area(NamedTuple):
    """Rows are counted from 1, and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int


class Merges:
    """A cell that is merged down several rows counts in each of them. The rows must come in order."""

    def __init__(self, areas: list[Area]) -> None:
        self._by_top: dict[int, list[Area]] = {}
        for area in areas:
            if area.bottom > area.top and area.left <= MAX_COLUMNS:
                self._by_top.setdefault(area.top, []).append(area)
        self._open: dict[int, tuple[int, Any]] = {}

    def filled(self, number: int, cells: list[Any]) -> list[Any]:
        self._open = {column: entry for column, entry in self._open.items() if entry[0] >= number}
        for column, (_, value) in self._open.items() if any(cell not in (None, "") for cell in cells) else ():
            cells += [None] * (column + 1 - len(cells))
            cells[column] = value
        self._open |= {
            area.left: (area.bottom, cells[area.left])
            for area in self._by_top.get(number, ())
            if area.left < len(cells)
        }
        return cells


def layout_remarks(hidden_rows: list[int], merges: list[Area]) -> list[str]:
    tall = [f"{area.top}-{area.bottom}" for area in merges if area.bottom > area.top]
    remarks = [f"hidden rows are read like the others: {some(hidden_rows)}"] * bool(hidden_rows)
    return remarks + [f"a merged cell counts in each of its rows: {some(tall)}"] * bool(tall)


def as_duration(value: Any) -> Any:
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(_DAY_ZERO, value.replace(tzinfo=None))
    if isinstance(value, datetime.datetime) and (value.year, value.month) <= (1900, 2):
        value = value.replace(tzinfo=None) - _DAY_ZERO
    return Hours(value.total_seconds() / 3600) if isinstance(value, datetime.timedelta) else value


def check_unpacked_size(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never yields more than a member declares.
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"unpacked, the workbook is larger than the limit of {MAX_UNPACKED_BYTES >> 20} MiB")
