"""Square matrices: a row and a column for each node, and a number where two have a link."""

from typing import Any

from ...checks import shown
from ...errors import InputError
from ..draft import MATRIX_ROLES, Draft, ReadOptions
from .cells import name_of, readings
from .columns import role_of
from .headers import HEADER_ROWS, Row, Sheet, filled

_LEAST_UNNAMED = 4  # a smaller square of numbers may as well be an edge list
_NO_LINK = {"", "-", "–", "x", "inf", "infinity", "∞", "nan", "na", "n/a"}


def find_matrix(sheet: Sheet) -> tuple[list[str], list[Row], str] | None:
    """The nodes' names, each one's row of values, and the corner's text."""
    rows = [row for row in sheet.head if filled(row[1])]
    for position, (_, cells) in enumerate(rows[:HEADER_ROWS]):
        below = rows[position + 1 :]
        indent = next((at for at, cell in enumerate(below[0][1]) if cell != ""), 0) if below else 0
        across, down = filled(cells[indent + 1 :]), [row[1][indent] for row in below if len(row[1]) > indent]
        across = filled(cells) if filled(cells) == down[: len(filled(cells))] else across  # no corner at all
        if (
            len(across) > 1
            and list(map(str, across)) == list(map(str, down))
            and len(set(map(str, across))) == len(across)
        ):
            corner = "" if across == filled(cells) else str(cells[indent])
            if position == 0 or corner or cells[indent] == "":
                return (
                    [name_of(name, "node") for name in across],
                    [(number, row[indent + 1 :]) for number, row in below],
                    corner,
                )
    if len(rows) >= _LEAST_UNNAMED and all(len(cells) == len(rows) and all(map(_is_entry, cells)) for _, cells in rows):
        return [str(node) for node in range(1, len(rows) + 1)], rows, ""
    return None


def _value(cell: Any) -> Any:
    if isinstance(cell, str):
        return 0 if cell.lower() in _NO_LINK else next(iter(readings(cell, False).values()), None)
    return cell if isinstance(cell, int | float) else None


def _is_entry(cell: Any) -> bool:
    return _value(cell) is not None


def draft_of(sheet: Sheet, found: tuple[list[str], list[Row], str], options: ReadOptions) -> Draft:
    names, rows, corner = found
    entries: dict[Any, Any] = {}
    for i, (number, cells) in enumerate(rows):
        if extra := filled(cells[len(names) :]):
            raise InputError(f"row {number}: {shown(extra[0])} stands past the matrix's last column")
        entries |= {(i, j): cell for j, cell in enumerate(cells[: len(names)]) if i != j and _value(cell) != 0}
    key = options.matrix or (corner if role_of(corner, {}) in MATRIX_ROLES else None)
    if key is None and any(_value(cell) != 1 for cell in entries.values()):
        raise InputError(
            f"this is a matrix; say what its numbers are with --matrix, as one of {', '.join(MATRIX_ROLES)}"
        )
    draft = Draft("row", nodes=[{"id": name} for name in names], parallel_by_design=True)
    draft.notes.append(
        f"a matrix of {key or 'links'} from {sheet.place(rows[0][0])}, in which 0 and empty cells are no link"
    )
    for (i, j), cell in entries.items():
        if (j, i) in entries and _value(entries[j, i]) != _value(cell):
            pair = f"between {shown(names[i])} and {shown(names[j])}"
            raise InputError(
                f"rows {rows[i][0]} and {rows[j][0]}: the matrix has both {cell} and {entries[j, i]} {pair}"
            )
        if i < j or (j, i) not in entries:
            draft.add(rows[i][0], {"source": names[i], "target": names[j]} | ({key: cell} if key else {}))
    is_triangle = len({i < j for i, j in entries}) < 2
    draft.directed = not is_triangle and len(entries) < 2 * len(draft.edges)
    return draft
