"""Tables of nodes and of risks, which stand beside the links."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...checks import shown, suggestion
from ...errors import InputError
from ...runtime.notices import warn
from ..draft import ReadOptions
from ..meaning.cells import name_of
from ..meaning.roles import Column, outage_columns, role_of, split_heading
from .headers import HEADER_ROWS, Header, Sheet, filled, headings_of, link_headers
from .records import records

# For each role its headings, the likeliest first.
_NODE_HEADINGS = {
    "node": "id nodeid siteid busid busi node site bus name nodename sitename busname "
    "city town place station location label",
    "label": "label name nodename sitename busname city town",
    "longitude": "longitude lon lng long",
    "latitude": "latitude lat",
    "x": "x easting xcoord xcoordinate",
    "y": "y northing ycoord ycoordinate",
    "demand": "demand load mwload loadmw pd customers households homes population",
    "source": "source issource supply supplies",
    "terminal": "terminal isterminal",
    "risks": "risks risk sharedrisks srlg",
}
_RISK_HEADINGS = {
    "risk": "id riskid risk name riskname sharedrisk srlg event",
    "failure": "probability chance likelihood",
    "links": "links edges",
    "nodes": "nodes sites",
}
_CHANCES = ("reliability", "failure", "mtbf", "mttr")


class SideTable(NamedTuple):
    """Each row is by heading. `key` is the role of the column that names what a row is about."""

    header: Header
    key: str
    columns: dict[str, Column]
    rows: list[tuple[int, dict[str, Any]]]

    @property
    def note(self) -> str:
        used = ", ".join(f"{role} from {shown(column.key)}" for role, column in self.columns.items())
        return f"{self.key}s under {self.header.sheet.place(self.header.number)}: {used}"


def node_table(sheets: list[Sheet], options: ReadOptions) -> SideTable | None:
    chosen = {
        role: name
        for role, name in options.columns.items()
        if role in _NODE_HEADINGS and role not in ("source", "risks")
    }
    return _find(sheets, _NODE_HEADINGS, chosen, options)


def risk_table(sheets: list[Sheet], options: ReadOptions) -> SideTable | None:
    return _find(sheets, _RISK_HEADINGS, {}, options)


def _find(
    sheets: list[Sheet], known: Mapping[str, str], chosen: Mapping[str, str], options: ReadOptions
) -> SideTable | None:
    key, found = next(iter(known)), []
    for sheet in sheets:
        of_links = {header.position for header in link_headers(sheet, options)}
        for position, (_, cells) in enumerate(sheet.head[:HEADER_ROWS]):
            columns = _columns(headings := headings_of(cells), known, chosen)
            is_plain_list = len(sheets) == 1 and len(filled(cells)) == 1 and position == 0
            if key in columns and position not in of_links and (set(columns) - {key, "label"} or is_plain_list):
                found.append((Header(sheet, position, headings, {}), columns))
                break
    found = [one for one in found if key in (one[0].sheet.name or "").lower()] or found
    if len(found) > 1:
        raise InputError(
            f"the sheets {', '.join(shown(h.sheet.name) for h, _ in found)} all list {key}s; give one's name"
        )
    if not found:
        return None
    header, columns = found[0]
    for role, name in chosen.items():
        if role not in columns:
            raise InputError(f"--column {role}: there is no column {shown(name)}{suggestion(name, header.headings)}")
    keys = [key if name == columns[key].key else f"other_{name}" if name == key else name for name in header.headings]
    rows = list(records(header, keys, [key], lambda _: False))
    for number, name in ((number, row[key]) for number, row in rows if _is_total(row[key])):
        warn(f"row {number} ({shown(name)}) is not a {key} and is skipped")
    if not (rows := [(number, row) for number, row in rows if not _is_total(row[key])]):
        raise InputError(f"row {header.number}: there are no {key}s under this header")
    for number, row in rows:
        try:
            row[key] = name_of(row[key], key)
        except InputError as error:
            raise InputError(f"row {number}: {error}") from None
    return SideTable(header, key, columns, rows)


def _is_total(name: Any) -> bool:
    return bool(re.fullmatch(r"(grand |sub)?totals?:?|sum:?", str(name), re.IGNORECASE))


def _columns(headings: list[str], known: Mapping[str, str], chosen: Mapping[str, str]) -> dict[str, Column]:
    found = {
        role: heading for role, name in chosen.items() for heading in headings if heading.casefold() == name.casefold()
    }
    names = {split_heading(heading)[0]: heading for heading in reversed(headings) if heading not in found.values()}
    for role, words in known.items():
        heading = next(
            (names[word] for word in words.split() if word in names and names[word] not in found.values()), None
        )
        if heading is not None and role not in chosen:
            found[role] = heading
    for heading in headings:
        if (chance := role_of(heading, {})) in _CHANCES and heading not in found.values() and len(heading) > 1:
            found.setdefault(chance or "", heading)
    if len(outages := outage_columns(headings)) == 2:
        found |= outages
    return {role: Column(heading, split_heading(heading)[1]) for role, heading in found.items()}
