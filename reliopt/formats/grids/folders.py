"""The tables of a grid model that is a folder of CSV files."""

from collections.abc import Iterator
from typing import Any

from ...checks import number, shown
from ...errors import InputError
from ...problem.geometry import Point
from ..meaning.cells import parse_number
from ..options import ReadOptions
from ..sheets.csv_file import sheet_of
from ..sheets.headers import filled, headings_of
from ..text.archives import Bundle
from ..text.recognition import check_size
from ..text.storage import decode

_EMPTY = ("", "NULL")


class Row:
    """`cells` are those that are filled, by heading. `name` is in the first column."""

    def __init__(self, place: str, name: Any, cells: dict[str, Any], decimal: str | None) -> None:
        self.place, self.name, self.cells, self._decimal = place, str(name), cells, decimal

    def text(self, key: str) -> str:
        if not isinstance(self.cells.get(key), str):
            raise InputError(f"{self.place}: there is no {key}")
        return self.cells[key]

    def number(self, key: str, default: float) -> float:
        if key not in self.cells or str(self.cells[key]).lower() == "nan":
            return default
        try:
            mark = self._decimal or ("." if "." in self.text(key) else ",")
            return number(float(parse_number(self.text(key), mark, False)), "it")
        except InputError as error:
            raise InputError(f"{self.place}: {key}: {error}") from None

    def point(self) -> Point | None:
        return (self.number("x", 0), self.number("y", 0)) if {"x", "y"} <= self.cells.keys() else None


def rows_of(bundle: Bundle, name: str, options: ReadOptions) -> Iterator[Row]:
    """None, if there is no such file."""
    if (found := bundle.find(name)) is None:
        return
    try:
        text = decode(bundle.read(found), options.encoding)
        check_size(text, "csv")
        sheet = sheet_of(text, options)
        headings = headings_of(sheet.head[0][1]) if sheet.head else []
        rows = [row for row in sheet.rows_after(0) if filled(row[1])]
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    first = next((headings.index(key) for key in ("name", "id") if key in headings), 0)
    for line, cells in rows:
        if len(cells) != len(headings):
            raise InputError(
                f"{name}: row {line} has {len(cells)} cells, but the header {shown(headings)} has {len(headings)}"
            )
        own = {key: cell for key, cell in zip(headings, cells, strict=True) if cell not in _EMPTY}
        yield Row(f"{name}: row {line}", cells[first], own, options.decimal)
