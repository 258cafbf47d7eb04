"""The tables of a grid model: a folder of CSV files, or the sheets of a workbook."""

import contextlib
from collections.abc import Callable, Sequence
from pathlib import PurePosixPath
from typing import Any

from ...checks import number, shown
from ...errors import InputError
from ...problem.geometry import Point
from ..contents import Declared, Unread, unread_columns
from ..meaning.cells import name_of, parse_flag, parse_number
from ..options import ReadOptions
from ..sheets.csv_file import sheet_of
from ..sheets.headers import Sheet, filled, headings_of
from ..text.archives import Bundle
from ..text.recognition import check_size
from ..text.storage import decode

_EMPTY = ("", "NULL")


class Row:
    """`cells` are those that are filled, by heading. `name` is in the first column."""

    def __init__(self, place: str, name: Any, cells: dict[str, Any], decimal: str | None) -> None:
        self.place, self.name, self.cells, self._decimal = place, str(name), cells, decimal

    def text(self, key: str) -> str:
        if not isinstance(self.cells.get(key), str | int | float):
            raise InputError(f"{self.place}: there is no {key}")
        return name_of(self.cells[key], key)

    def number(self, key: str, default: float) -> float:
        if key not in self.cells or (text := self.text(key)).lower() == "nan":
            return default
        if text.lower().lstrip("-") == "inf" and key not in ("x", "y"):
            return float(text)
        try:
            mark = self._decimal or ("." if "." in text else ",")
            return number(float(parse_number(text, mark, False)), "it")
        except InputError as error:
            raise InputError(f"{self.place}: {key}: {error}") from None

    def flag(self, key: str, default: bool) -> bool:
        try:
            return parse_flag(self.cells.get(key, default))
        except InputError as error:
            raise InputError(f"{self.place}: {key}: {error}") from None

    def point(self) -> Point | None:
        return (self.number("x", 0), self.number("y", 0)) if {"x", "y"} <= self.cells.keys() else None


class Tables:
    """It keeps track of what is asked for, so that it can tell what is `unread`."""

    def __init__(
        self, kind: str, names: Sequence[str], open_sheet: Callable[[str], Sheet], decimal: str | None
    ) -> None:
        self._kind, self._names, self._open, self._decimal = kind, names, open_sheet, decimal
        self._asked: set[str] = set()
        self._unread_columns: list[Unread] = []

    def _table_of(self, name: str) -> str:
        return (PurePosixPath(name).name.lower().removesuffix(".csv") if self._kind == "file" else name).lower()

    def find(self, table: str) -> str | None:
        """In any case, and in any folder of a zip, if there is just one."""
        found = [name for name in self._names if self._table_of(name) == table.lower()]
        if len(found) > 1:
            raise InputError(f"it holds both {found[0]} and {found[1]}; unpack it, and name one folder")
        return found[0] if found else None

    def rows(self, table: str, columns: Declared | None = None) -> list[Row]:
        """None, if there is no such table. Without declared `columns`, the caller accounts for them."""
        if (found := self.find(table)) is None:
            return []
        self._asked.add(found)
        name = PurePosixPath(found).name if self._kind == "file" else f"sheet {shown(found)}"
        try:
            sheet = self._open(found)
            headings = headings_of(sheet.head[0][1]) if sheet.head else []
            lines = [row for row in sheet.rows_after(0) if filled(row[1])]
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        first, rows = next((headings.index(key) for key in ("name", "id") if key in headings), 0), []
        for line, cells in lines:
            cells += [""] * (len(headings) - len(cells)) * (self._kind == "sheet")
            if len(cells) != len(headings):
                raise InputError(
                    f"{name}: row {line} has {len(cells)} cells, but the header {shown(headings)} has {len(headings)}"
                )
            own = {key: cell for key, cell in zip(headings, cells, strict=True) if cell not in _EMPTY and key}
            rows.append(Row(f"{name}: row {line}", cells[first], own, self._decimal))
        self._unread_columns += unread_columns(name, [row.cells for row in rows], columns) if columns else []
        return rows

    def skip(self, table: str) -> str | None:
        """Its name, if it is there. The caller accounts for it."""
        self._asked.add((found := self.find(table)) or "")
        return found

    def unread(self, declared: Declared) -> list[Unread]:
        """`declared` has the tables that cannot matter."""
        names = [name for name in self._names if name not in self._asked and declared.others([self._table_of(name)])]
        return self._unread_columns + [Unread(self._kind, name, headings=self._headings(name)) for name in names]

    def headings(self, table: str) -> list[str]:
        return self._headings(found) if (found := self.find(table)) else []

    def _headings(self, name: str) -> list[str]:
        with contextlib.suppress(InputError):  # a fault in what is not read stops nothing
            if (self._kind == "sheet" or name.lower().endswith(".csv")) and len(head := self._open(name).head) > 1:
                return headings_of(head[0][1])
        return []


def of_bundle(bundle: Bundle, options: ReadOptions) -> Tables:
    def open_sheet(name: str) -> Sheet:
        text = decode(bundle.read(name), options.encoding)
        check_size(text, "csv")
        return sheet_of(text, options)

    return Tables("file", bundle.names, open_sheet, options.decimal)


def of_sheets(sheets: list[Sheet], options: ReadOptions) -> Tables:
    by_name = {sheet.name or "": sheet for sheet in sheets}
    return Tables("sheet", list(by_name), by_name.__getitem__, options.decimal)
