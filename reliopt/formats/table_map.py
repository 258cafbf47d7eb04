"""A table with a column of geometry, read as a map."""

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
    if (column := shape_column(sheet)) is None or column >= len(headings := headings_of(sheet.head[0][1])):
        return None
    has_points = any("POINT" in str(cells[column : column + 1])[:30].upper() for _, cells in sheet.head[1:])
    if not has_points and any(link_headers(sheet, options)):
        return None
    rows = []
    for number, cells in (row for row in sheet.rows_after(0) if filled(row[1])):
        if extra := filled(cells[len(headings) :]):
            raise InputError(f"row {number}: {shown(extra[0])} stands past the last column; is its geometry in quotes?")
        rows.append((number, dict.fromkeys(headings, "") | dict(zip(headings, cells, strict=False))))
    return wkt.map_of(rows, headings[column], system, options)
