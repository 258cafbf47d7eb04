"""Tables of nodes, risks and switches, which stand beside the links."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...checks import shown
from ...errors import InputError
from ...limits import MAX_COLUMNS
from ...runtime.notices import warn
from ..meaning.account import account_for
from ..meaning.cells import name_of
from ..meaning.numbers import usable_chances
from ..meaning.roles import Column, Roles, assign_roles, role_of
from ..meaning.unread import columns_of, warn_of_lookalikes
from ..meaning.vocabulary import CHANCES, GUARANTEES, LOAD, NODES, PROBABILITIES, RISKS, SWITCHES
from ..options import NODE_ROLES, ReadOptions
from .headers import HEADER_ROWS, Header, Sheet, filled, headings_of, link_headers
from .records import records
from .tiers import with_both_tiers


class SideTable(NamedTuple):
    """Each row is by heading. `key` is the role of the column that names what a row is about."""

    header: Header
    key: str
    columns: dict[str, Column]
    rows: list[tuple[int, dict[str, Any]]]
    unread: list[str]
    noun: str
    account: list[str]

    @property
    def sheet(self) -> Sheet:
        return self.header.sheet

    @property
    def note(self) -> str:
        used = ", ".join(f"{role} from {shown(column.key)}" for role, column in self.columns.items())
        place = self.header.sheet.place(self.header.number)
        return "; ".join([f"{self.noun} under {place}: {used}", *self.account])


def node_table(sheets: list[Sheet], options: ReadOptions, counts_loads: bool = False) -> SideTable | None:
    chosen = {role: name for role, name in options.columns.items() if role in NODE_ROLES} | dict(options.pair_columns)
    header = _find(sheets, NODES, chosen, options, "nodes")
    return header and _table(header, {"load": LOAD} | NODES if counts_loads else NODES, chosen, "node", "nodes")


def risk_table(sheets: list[Sheet], options: ReadOptions) -> SideTable | None:
    header = _find(sheets, RISKS, {}, options, "risks")
    return header and _table(header, RISKS, {}, "risk", "risks")


def switch_table(sheets: list[Sheet], options: ReadOptions) -> SideTable | None:
    header = _find(sheets, SWITCHES, {}, options, "switches")
    return header and _table(header, SWITCHES, {}, "link", "switches")


def _find(
    sheets: list[Sheet], known: Roles, chosen: Mapping[str, str], options: ReadOptions, noun: str
) -> Header | None:
    key, found = next(iter(known)), []
    for sheet in sheets:
        of_links = {header.position for header in link_headers(sheet, options)}
        for position, (_, cells) in enumerate(sheet.head[:HEADER_ROWS]):
            headings = headings_of(cells)[:MAX_COLUMNS]
            roles = {role_of(heading, chosen, known) for heading in headings} - {None}
            if key not in roles or position in of_links:
                continue
            names = [heading for heading in headings if role_of(heading, chosen, known) == key]
            header = with_both_tiers(Header(sheet, position, headings_of(cells), {}), chosen, names, known)
            roles = {role_of(heading, chosen, known) for heading in header.headings[:MAX_COLUMNS]} - {None}
            if roles - {key, "label"} or (len(sheets) == 1 and len(filled(cells)) == 1 and position == 0):
                found.append(header)
                break
    found = [header for header in found if noun[:4] in (header.sheet.name or "").lower()] or found
    if len(found) > 1:
        raise InputError(f"the sheets {', '.join(shown(h.sheet.name) for h in found)} all list {noun}; give one's name")
    return found[0] if found else None


def _table(header: Header, known: Roles, chosen: Mapping[str, str], key: str, noun: str) -> SideTable:
    """Two columns that could each be the demand are an error only once there are sources."""
    columns = usable_chances(assign_roles(header.headings, chosen, known, ["demand"], known), {})
    keys = [key if name == columns[key].key else f"other_{name}" if name == key else name for name in header.headings]
    rows = list(records(header, keys, [key], lambda _: False))
    for number, name in ((number, row[key]) for number, row in rows if is_total(row[key])):
        warn(f"row {number} ({shown(name)}) is not a {key} and is skipped")
    if not (rows := [(number, row) for number, row in rows if not is_total(row[key])]):
        raise InputError(f"row {header.number}: there are no {noun} under this header")
    for number, row in rows:
        try:
            row[key] = name_of(row[key], key)
        except InputError as error:
            raise InputError(f"row {number}: {error}") from None
    used, cells = {key, "", "format_version", *(column.key for column in columns.values())}, [row for _, row in rows]
    if noun == "nodes":  # those are read, or warned of, once the sources are known
        used |= {column.key for column in assign_roles(keys, {}, GUARANTEES, GUARANTEES, GUARANTEES).values()}
        used |= {name for name in keys if role_of(name, chosen, NODES) == "guarantee"}
    unread = [name for name in keys if name not in used and any(row[name] != "" for row in cells)]
    lacking = [] if columns.keys() & CHANCES or known is SWITCHES else list(PROBABILITIES)
    lacking += ["demand"] * ("demand" in known and not columns.keys() & {"demand", "load"})
    warned = warn_of_lookalikes(unread, cells, lacking, known)
    return SideTable(header, key, columns, rows, unread, noun, account_for(columns_of(unread, cells, warned)))


def is_total(name: Any) -> bool:
    return bool(re.fullmatch(r"(grand |sub)?totals?:?|sum:?", str(name), re.IGNORECASE))
