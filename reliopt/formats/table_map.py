"""A table with a column of geometry, read as a map."""

import itertools

from ..checks import shown
from ..errors import InputError
from .maps import wkt
from .maps.features import Map
from .options import ReadOptions
from .sheets.headers import Sheet, filled, headings_of, link_headers


def shape_column(sheet: Sheet) -> int | None:
    return next((at for _, cells in sheet.head[1:] for at, cell in enumerate(cells) if wkt.is_shape(cell)), None)


def map_of(sheet: Sheet, system: str | None, options: ReadOptions) -> Map | None:
    """A table of lines that name their ends stays a table, whose routes are taken later."""
    if (column := shape_column(sheet)) is None:
        return None
    above = itertools.takewhile(lambda row: not any(map(wkt.is_shape, row[1])), sheet.head)
    headers = [at for at, (_, cells) in enumerate(above) if filled(cells[column : column + 1])]
    if not headers:
        return None
    top = max(headers, key=lambda at: len(filled(sheet.head[at][1])))  # a title is shorter
    headings = headings_of(sheet.head[top][1])
    has_points = any("POINT" in str(cells[column : column + 1])[:30].upper() for _, cells in sheet.head[1:])
    if not has_points and any(link_headers(sheet, options)):
        return None
    rows = []
    for number, cells in (row for row in sheet.rows_after(top) if filled(row[1])):
        if extra := filled(cells[len(headings) :]):
            raise InputError(f"row {number}: {shown(extra[0])} stands past the last column; is its geometry in quotes?")
        rows.append((number, dict.fromkeys(headings, "") | dict(zip(headings, cells, strict=False))))
    return wkt.map_of(rows, headings[column], system, options)
