"""Finding the table of links among a file's sheets and rows, and not a row or a table that only looks like it."""

import itertools
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from ...checks import shown
from ...errors import InputError
from ...runtime.notices import warn
from ..draft import some
from ..meaning.cells import clean, readings
from ..meaning.ends import ENDS, end_pairs
from ..meaning.roles import role_of
from ..meaning.vocabulary import VALUE_ROLES
from ..options import ReadOptions

Row = tuple[int, list[Any]]

HEADER_ROWS = 50  # how far down the header may stand
NO_HEADER = (
    f"none of the first {HEADER_ROWS} rows names the columns source and target (or from and to); "
    "add such a header, or pass --column source=NAME --column target=NAME"
)
_LOOK_AHEAD = 2000  # rows in which a heading may turn out to be a node's name
_TABLE_ROWS = 3  # so many full rows are a table, and no title
_UNMISTAKABLE = {"from", "to", "source", "target"}
TRAFFIC_WORDS = re.compile(r"traffic|demand|volume|[kmgt]bps|trips|flow", re.IGNORECASE)


class Sheet:
    """`head` has the first rows, cleaned. A file without sheets has one without a name.

    `decimal` says how to read 1.234 when nothing else in the sheet tells. `remarks` are warnings that are due if the
    sheet is read.
    """

    def __init__(
        self,
        name: str | None,
        rows: Iterable[Row],
        hidden: bool = False,
        decimal: str | None = None,
        remarks: Iterable[str] = (),
    ) -> None:
        self.name, self.hidden, self.decimal, self.remarks = name, hidden, decimal, list(remarks)
        self._rest = ((number, list(map(clean, cells))) for number, cells in rows)
        self.head = list(itertools.islice(self._rest, _LOOK_AHEAD))

    def rows_after(self, position: int) -> Iterator[Row]:
        return itertools.chain(self.head[position + 1 :], self._rest)

    def place(self, number: int) -> str:
        return f"sheet {shown(self.name)}, " * (self.name is not None) + f"row {number}"


class Header(NamedTuple):
    """`position` is in the sheet's head. `ends` has the headings of the source and the target, if it is for links."""

    sheet: Sheet
    position: int
    headings: list[str]
    ends: dict[str, str]

    @property
    def number(self) -> int:
        return self.sheet.head[self.position][0]


def filled(cells: list[Any]) -> list[Any]:
    return [cell for cell in cells if cell != ""]


def headings_of(cells: list[Any]) -> list[str]:
    """A heading that stands twice gets a number the second time."""
    seen: dict[str, int] = {}
    headings = []
    for name in (cell if isinstance(cell, str) else str(cell) for cell in cells):
        seen[name] = seen.get(name, 0) + 1
        headings.append(f"{name} #{seen[name]}" if name and seen[name] > 1 else name)
    return headings


def link_headers(sheet: Sheet, options: ReadOptions) -> Iterator[Header]:
    for position, (_, cells) in enumerate(sheet.head[:HEADER_ROWS]):
        headings = headings_of(cells)
        pairs = end_pairs(headings, options.columns)
        if pairs and not _is_a_link(header := Header(sheet, position, headings, pairs[0].columns), options):
            yield header


def _is_a_link(header: Header, options: ReadOptions) -> bool:
    """Nodes can be called A and B, or siteA and siteB. Then other rows name them too."""
    roles = [role_of(heading, {**options.columns, **header.ends}) for heading in header.headings]
    columns = [header.headings.index(header.ends[end]) for end in ENDS]
    names, own = {header.headings[column] for column in columns}, header.sheet.head[header.position][1]
    words = {name.lower() for name in names}
    above = header.sheet.head[header.position - 1][1] if header.position else []
    if len(filled(above)) >= len(filled(own)) and any(readings(str(cell), False) for cell in filled(own)):
        return True  # it goes on with the table above, and has a number
    if set(roles) - {None, *ENDS} or words <= _UNMISTAKABLE or set(ENDS) <= set(options.columns):
        return False
    if words in ({"a", "b"}, {"u", "v"}) and "osmid" not in header.headings:
        return True
    others = (cells for _, cells in header.sheet.head if cells != own and len(cells) > max(columns))
    return any(isinstance(cells[column], str) and cells[column] in names for cells in others for column in columns)


def lists_demands(header: Header, options: ReadOptions) -> bool:
    """By its title or by a column, unless it also has what only links have."""
    roles = {role_of(heading, options.columns) for heading in header.headings}
    title = filled(header.sheet.head[header.position - 1][1]) if header.position else []
    words = [header.sheet.name or "", *map(str, title * (len(title) == 1)), *header.headings]
    return (
        any(map(TRAFFIC_WORDS.search, words)) and not roles & set(VALUE_ROLES) and not set(ENDS) & set(options.columns)
    )


def _skipped_table(sheet: Sheet, end: int) -> str | None:
    full = [row for row in sheet.head[:end] if len(filled(row[1])) > 1]
    return (
        f"{sheet.place(full[0][0])} ({some(list(map(shown, filled(full[0][1]))))})"
        if len(full) >= _TABLE_ROWS
        else None
    )


def find_links(sheets: list[Sheet], options: ReadOptions) -> Header | None:
    """The header of the one table of links, if there is any header at all."""
    found = [list(link_headers(sheet, options)) for sheet in sheets]
    of_links = [header for own in found if (header := next((h for h in own if not lists_demands(h, options)), None))]
    of_links = [header for header in of_links if not header.sheet.hidden] or of_links
    if len(of_links) > 1:
        raise InputError(
            f"the sheets {', '.join(shown(h.sheet.name) for h in of_links)} all list links; choose one with --sheet"
        )
    header = of_links[0] if of_links else next((own[0] for own in found if own), None)
    if header is None:
        return None
    above = _skipped_table(header.sheet, header.position)
    if not of_links:
        elsewhere = above or next(
            filter(None, (_skipped_table(s, HEADER_ROWS) for s in sheets if s is not header.sheet)), None
        )
        if elsewhere:
            raise InputError(
                f"{header.sheet.place(header.number)} seems to list demands, not links. If the links are the table at "
                f"{elsewhere}, pass --column source=NAME --column target=NAME with its headings; else with "
                f"those of the demands"
            )
        warn(f"{header.sheet.place(header.number)} is read as links, but its headings look like those of demands")
    elif above:
        warn(f"the header is row {header.number}, so the rows from {above} on to there are skipped")
    for own in found:
        if own and own[0].sheet is not header.sheet and own[0].sheet.hidden:
            warn(f"the hidden sheet {shown(own[0].sheet.name)} lists links too, and is not read")
    return header
