"""Traffic from a table: a list of pairs, or a matrix of volumes."""

import re
from typing import NamedTuple

from ...checks import shown
from ...errors import InputError
from ...runtime.notices import warn
from ..draft import Flow, some
from ..meaning.account import account_for
from ..meaning.cells import name_of
from ..meaning.ends import ENDS, best_ends, end_pairs
from ..meaning.guarantees import Guarantees, guarantee_column
from ..meaning.numbers import Numbers
from ..meaning.roles import Column, assign_roles, role_of
from ..meaning.unread import columns_of, has_numbers
from ..meaning.vocabulary import PROBABILITIES, TRAFFIC
from ..options import ReadOptions
from .headers import HEADER_ROWS, TRAFFIC_WORDS, Header, Sheet, filled, headings_of, lists_demands
from .matrix import Matrix, find_matrix, is_entry
from .records import records
from .side_tables import is_total

_NOTHING = ("", "-", "–", "x")


class _Volumes(NamedTuple):
    """A matrix: the names along its side, and along its top."""

    matrix: Matrix
    across: list[str]


class TrafficTable(NamedTuple):
    flows: list[Flow]
    note: str
    sheet: Sheet


def traffic_table(sheets: list[Sheet], options: ReadOptions) -> TrafficTable | None:
    """Among several tables, the one whose name or headings speak of traffic."""
    found: list[tuple[bool, Sheet, Header | _Volumes]] = []
    for sheet in sheets:
        if (matrix := find_matrix(sheet)) is not None:
            found.append(
                (bool(TRAFFIC_WORDS.search(f"{sheet.name} {matrix.corner}")), sheet, _Volumes(matrix, matrix.names))
            )
        elif headers := [(lists_demands(header, ReadOptions()), sheet, header) for header in _headers(sheet, options)]:
            found.append(max(headers, key=lambda entry: entry[0]))
        elif (oblong := _oblong(sheet)) is not None:
            found.append((bool(TRAFFIC_WORDS.search(f"{sheet.name} {oblong.matrix.corner}")), sheet, oblong))
    found = [entry for entry in found if entry[0]] or found
    if len(found) > 1:
        raise InputError(
            f"the sheets {', '.join(shown(s.name) for _, s, _ in found)} could all list traffic; give one's name"
        )
    if not found:
        return None
    _, sheet, table = found[0]
    return _of_matrix(sheet, table, options) if isinstance(table, _Volumes) else _of_list(table, options)


def _oblong(sheet: Sheet) -> _Volumes | None:
    """With other nodes along its top than its side. A number in the corner makes it a list with no header."""
    rows = [row for row in sheet.head if len(filled(row[1])) > 1]
    if len(rows) < 2 or (rows[0][1][0] != "" and is_entry(rows[0][1][0])) or "" in (across := rows[0][1][1:]):
        return None
    rows += [row for row in sheet.rows_after(len(sheet.head)) if filled(row[1])]
    if not all(cells[0] != "" and all(map(is_entry, cells[1:])) for _, cells in rows[1:]):
        return None
    matrix = Matrix([name_of(cells[0], "node") for _, cells in rows[1:]], [(at, cells[1:]) for at, cells in rows[1:]])
    return _Volumes(matrix._replace(corner=str(rows[0][1][0])), [name_of(name, "node") for name in across])


def _headers(sheet: Sheet, options: ReadOptions) -> list[Header]:
    """The columns that the user has named for the links' ends count here too, if they are there."""
    found = []
    for position, (_, cells) in enumerate(sheet.head[:HEADER_ROWS]):
        headings = headings_of(cells)
        chosen = {end: name for end in ENDS if (name := options.columns.get(end, "")) and name in headings}
        if (pairs := end_pairs(headings, chosen)) and not any(isinstance(cell, int | float) for cell in cells):
            found.append(Header(sheet, position, headings, pairs[0].columns))
    return found


def _columns(header: Header, options: ReadOptions) -> tuple[dict[str, str], dict[str, Column], dict[str, Column]]:
    """Of the ends, the volume and the guarantee."""
    named = {end: name for end, name in header.ends.items() if options.columns.get(end) == name}
    ends = best_ends(end_pairs(header.headings, named), header.headings, named)
    others = [heading for heading in header.headings if heading not in ends.values()]
    promised = guarantee_column(others, options)
    others = [heading for heading in others if heading not in [column.key for column in promised.values()]]
    chosen = {role: name for role, name in options.pair_columns.items() if role == "volume"}
    return ends, assign_roles(others, chosen, TRAFFIC, roles=TRAFFIC), promised


def _of_list(header: Header, options: ReadOptions) -> TrafficTable:
    ends, volume, promised = _columns(header, options)
    keys = ends | {
        role: column.key for role, column in (*volume.items(), *zip(["guarantee"], promised.values(), strict=False))
    }
    rows, seen = {}, set[object]()
    for number, row in records(header, header.headings, list(ends.values()), seen.__contains__):
        rows[number] = row
        seen.update(row[key] for key in ends.values())
    if not rows:
        raise InputError(f"row {header.number}: there are no pairs under this header")
    cells, marks = list(rows.values()), (options.decimal, header.sheet.decimal)
    unread = [
        key for key in header.headings if key and key not in keys.values() and any(row[key] != "" for row in cells)
    ]
    account = account_for(columns_of(unread, cells, _warn_of_unread(unread, cells, bool(volume), bool(promised))))
    if empty := [number for number, row in rows.items() if volume and row[keys["volume"]] == ""]:
        warn(f"there is no volume in row {some(empty)}, so it is 0")
    volumes, guarantees, flows = Numbers(volume, cells, *marks, TRAFFIC), Guarantees(promised, cells, *marks), []
    for number, row in rows.items():
        try:
            amount = volumes.named("volume", row[keys["volume"]] or 0) if volume else 1.0
            source, target = (name_of(row[ends[end]], end) for end in ENDS)
            flows.append(Flow(f"row {number}", source, target, amount, guarantees.take_from(row)))
        except InputError as error:
            raise InputError(f"row {number}: {error}") from None
    used = ", ".join(f"{role} from {shown(key)}" for role, key in keys.items()) + ", each with volume 1" * (not volume)
    return TrafficTable(
        flows, "; ".join([f"traffic under {header.sheet.place(header.number)}: {used}", *account]), header.sheet
    )


def _warn_of_unread(keys: list[str], rows: list[dict], has_volume: bool, has_guarantee: bool) -> set[str]:
    """Returns those that it warned of."""
    warned = set()
    for key in keys:
        if role_of(key, {}) in PROBABILITIES or re.search(r"\bsla|avail|reliab|uptime|downtime", key, re.IGNORECASE):
            if not has_guarantee:
                warn(f'{shown(key)} is not read; if it is promised, pass --column "guarantee={key}"')
                warned.add(key)
        elif not has_volume and role_of(key, {}) != "id" and has_numbers(row[key] for row in rows):
            warn(f'{shown(key)} is not read, so all pairs count alike; for volumes, pass --column "volume={key}"')
            warned.add(key)
    return warned


def _of_matrix(sheet: Sheet, found: _Volumes, options: ReadOptions) -> TrafficTable:
    (down, rows, _), across, entries = *found, []
    for source, (number, cells) in zip(down, rows, strict=True):
        if extra := filled(cells[len(across) :]):
            raise InputError(f"row {number}: {shown(extra[0])} stands past the matrix's last column")
        own = zip(across, cells, strict=False) if not is_total(source) else ()
        entries += [(number, source, to, x) for to, x in own if to != source and not is_total(to) and x not in _NOTHING]
    cells_by_key = ({"volume": cell} for *_, cell in entries)
    volumes, flows = Numbers({"volume": Column("volume")}, cells_by_key, options.decimal, sheet.decimal, TRAFFIC), []
    for number, source, target, cell in entries:
        try:
            flows.append(Flow(f"row {number}", source, target, volumes.read("volume", cell)))
        except InputError as error:
            raise InputError(f"row {number}, column {shown(target)}: {error}") from None
    left_out = "the diagonal, 0 and empty cells" + " and the totals" * any(map(is_total, [*down, *across]))
    note = f"traffic from a matrix at {sheet.place(rows[0][0])}, without {left_out}"
    return TrafficTable([flow for flow in flows if flow.volume], note, sheet)
