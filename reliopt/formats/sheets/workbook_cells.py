"""What workbooks of all kinds share: number formats, merged and hidden cells, durations, and a limit on their size."""

import datetime
import functools
import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any, NamedTuple

from ...errors import InputError, RelioptError
from ...limits import MAX_COLUMNS, MAX_UNPACKED_BYTES
from ..draft import some
from ..meaning.cells import Hours, Quantity, Unreadable, shifted_point
from ..meaning.units import is_unit

MAX_ROWS = 2**20  # of a sheet, in Excel and LibreOffice
UNSAVED = Unreadable(
    "its formula has no saved value; open the workbook in a spreadsheet program, "
    "recalculate it (in LibreOffice with Ctrl+Shift+F9), and save it again"
)
_LAST_XLS_COLUMN = 255
_DAY_ZERO = datetime.datetime(1899, 12, 31)  # a time of 24 hours or more comes as a date just after it
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')  # the parts of a number format that are shown as they are


class Area(NamedTuple):
    """Rows are counted from 1, and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int


class Layout(NamedTuple):
    merges: list[Area]
    hidden_rows: list[int]
    hidden_columns: list[int]

    @property
    def remarks(self) -> list[str]:
        tall = dict.fromkeys(f"{area.top}-{area.bottom}" for area in sorted(self.merges) if area.bottom > area.top)
        lists: dict[str, list[Any]] = {
            "hidden rows are read like the others": self.hidden_rows,
            "hidden columns are read like the others": list(map(_letters, self.hidden_columns)),
            "a merged cell counts in each of its rows": list(tall),
        }
        return [f"{remark}: {some(items)}" for remark, items in lists.items() if items]


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_runs(runs: Iterable[tuple[int, int]]) -> list[int]:
    """The columns from each first to each last. A run that goes on to the sheet's edge only hides empty space."""
    return sorted(
        {column for first, last in runs if last < _LAST_XLS_COLUMN for column in range(max(first, 0), last + 1)}
    )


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


def is_elapsed(number_format: str) -> bool:
    """As in [h]:mm or [mm]. The number is then in days."""
    return bool(re.search(r"(?i)\[(h+|m+|s+)\]", number_format))


def as_shown(number: float, number_format: str) -> Any:
    """A percentage becomes the text that the cell shows, and a number that is shown with a unit keeps that unit."""
    if is_elapsed(number_format):
        return Hours(24 * number)
    if "%" in number_format:
        return percentage(number, is_scaled="%" in _LITERALS.sub("", number_format))
    unit, thousands = _unit_of(number_format)
    return Quantity(number, number / 1000**thousands, unit) if unit else number


def percentage(number: float, is_scaled: bool) -> str:
    return f"{shifted_point(Decimal(repr(number)), 2 * is_scaled)}%"


@functools.lru_cache(maxsize=256)
def _unit_of(number_format: str) -> tuple[str, int]:
    """The word after the digits, and how many commas before it each divide the number by 1000."""
    positive = re.sub(r'[_*].|\[[^\]]*\]|["\\]', "", number_format.split(";")[0][:100])
    match = re.search(r"(?:[0#?]|General)(,{0,3})\s*([^\s\d#?,.]+)\.?\s*$", positive)
    return (match[2].lower(), len(match[1])) if match and is_unit(match[2]) else ("", 0)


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


@contextmanager
def readable(kind: str) -> Iterator[None]:
    try:
        yield
    except (RelioptError, MemoryError):
        raise
    except Exception as error:  # the libraries pass on whatever their zip, XML and binary readers raise
        cause = str(error.__cause__ or error).split("\n")[0][:200]
        raise InputError(
            f"this is not a readable {kind} workbook ({cause}); save it as xlsx or CSV, without a password"
        ) from None
