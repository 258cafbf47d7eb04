"""Square matrices: a row and a column for each node, and a number where two have a link."""

from typing import Any, NamedTuple

from ...checks import shown
from ...errors import InputError
from ..draft import Draft
from ..meaning.cells import name_of, readings
from ..meaning.ends import ENDS
from ..meaning.roles import role_of
from ..options import MATRIX_ROLES, ReadOptions
from .headers import HEADER_ROWS, Row, Sheet, filled

_LEAST_UNNAMED = 4  # a smaller square of numbers may as well be an edge list
_NO_LINK = {"", "-", "–", "x", "inf", "infinity", "∞", "nan", "na", "n/a"}


class Matrix(NamedTuple):
    """The nodes' names, each one's row of values in that order, and the corner's text."""

    names: list[str]
    rows: list[Row]
    corner: str = ""


def find_matrix(sheet: Sheet) -> Matrix | None:
    rows = [row for row in sheet.head if filled(row[1])]
    for position, (_, cells) in enumerate(rows[:HEADER_ROWS]):
        if found := _named_twice(rows[position], rows[position + 1 :]) or _named_above(cells, rows[position + 1 :]):
            return found
        if len(filled(cells)) > 1 and all(map(is_entry, cells)):
            break  # below this, a square would be only a corner of the table
    if len(rows) >= _LEAST_UNNAMED and _is_square(rows):
        return Matrix([str(node) for node in range(1, len(rows) + 1)], rows)
    return None


def _is_square(rows: list[Row]) -> bool:
    return all(len(cells) == len(rows) and all(map(is_entry, cells)) for _, cells in rows)


def _named_twice(top: Row, below: list[Row]) -> Matrix | None:
    """With the same names along the top and the side, in any order."""
    number, cells = top
    indent = next((at for at, cell in enumerate(below[0][1]) if cell != ""), 0) if below else 0
    down = [row[indent] for _, row in below if len(row) > indent]
    has_corner = len(filled(cells[indent + 1 :])) == len(down)
    across = filled(cells[indent + 1 :] if has_corner else cells)
    column_of = {str(name).casefold(): column for column, name in enumerate(across)}
    columns = [column_of.get(str(name).casefold(), -1) for name in down]
    if len(down) < 2 or len(down) != len(below) or sorted(columns) != list(range(len(across))):
        return None
    if not has_corner and max(len(row) for _, row in below) - indent <= len(down):
        return None  # such as the edge list "a b", "a c", "b c"
    corner = str(cells[indent]) if has_corner else ""
    if all(map(is_entry, [corner, *across])) and not _are_names(number, corner, across, down):
        return None
    bodies = ((line, row[indent + 1 :] + [""] * len(down)) for line, row in below)
    rows = [(line, [body[column] for column in columns] + body[len(down) :]) for line, body in bodies]
    return Matrix([name_of(name, "node") for name in down], rows, corner)


def _are_names(number: int, corner: str, across: list[Any], down: list[Any]) -> bool:
    """A symmetric matrix with no names at all has the same numbers along its top and its side too."""
    values = list(map(_value, across))
    count_up = values in (list(range(len(values))), list(range(1, len(values) + 1)))
    if count_up and not corner:
        return True
    if across == down and (not corner or (count_up and len(down) + 1 >= _LEAST_UNNAMED)):
        raise InputError(
            f"row {number}: these numbers could be the matrix's nodes or its first values; "
            'put a word such as "node" in the corner if they are names, or else add a row and a column of names'
        )
    return not corner


def _named_above(cells: list[Any], below: list[Row]) -> Matrix | None:
    """Only a symmetric square, since a short table of links is square too."""
    is_names = len(set(cells)) == len(below) > 2 and not any(map(is_entry, cells))
    roles = {role_of(str(cell), {}) for cell in cells}
    is_header = roles >= set(ENDS) and (len(cells) <= len(ENDS) + 1 or bool(roles - {None, *ENDS}))
    if not is_names or is_header or len(cells) != len(below) or not _is_square(below):
        return None
    values = [list(map(_value, row)) for _, row in below]
    is_symmetric = values == [list(column) for column in zip(*values, strict=True)]
    return Matrix([name_of(name, "node") for name in cells], below) if is_symmetric else None


def _value(cell: Any) -> Any:
    if isinstance(cell, str):
        return 0 if cell.lower() in _NO_LINK else next(iter(readings(cell, False).values()), None)
    return cell if isinstance(cell, int | float) else None


def is_entry(cell: Any) -> bool:
    return _value(cell) is not None


def draft_of(sheet: Sheet, found: Matrix, options: ReadOptions) -> Draft:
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
