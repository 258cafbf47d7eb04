"""The rows under a header, up to the end of that table."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from ...checks import shown
from ...errors import InputError
from ...limits import MAX_COLUMNS
from ...runtime.notices import warn
from ..meaning.headings import parse_heading
from ..meaning.roles import role_of
from .headers import Header, Row, filled

_REMARK = re.compile(r"#|(grand |sub)?totals?\b|sum\b|notes?\b|source:", re.IGNORECASE)
_OTHER_HEADINGS = re.compile("lon|lat|lng|longitude|latitude|x|y|node|demand|traffic|load|site|city")


def records(
    header: Header, keys: list[str], names: list[str], is_known: Callable[[Any], bool]
) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each row by `keys`. A row must fill the keys in `names`, which `is_known` tells from headings."""
    sheet = header.sheet
    if len(filled(header.headings)) > MAX_COLUMNS:
        raise InputError(f"row {header.number}: more than {MAX_COLUMNS:,} columns")
    for remark in sheet.remarks + ["it is hidden, and is read all the same"] * sheet.hidden:
        warn(f"sheet {shown(sheet.name)}: {remark}")
    columns = [keys.index(name) for name in names]
    repeated = filled(sheet.head[header.position][1])
    unheaded = [at for at, key in enumerate(keys) if key == "" and at > min(columns)]  # before, they number the rows
    rows, after_gap, has_rows = sheet.rows_after(header.position), False, False
    for number, cells in rows:
        if not filled(cells):
            after_gap = True
            continue
        own = [cells[column] if column < len(cells) else "" for column in columns]
        if filled(cells) == repeated:
            if after_gap and has_rows:
                warn(f"{sheet.place(number)} repeats the header, and the rows under it are read as the same table")
            continue
        if has_rows and (after_gap or "" in own) and _begins_another((number, cells), rows, is_known, "" in own):
            return warn(f"{sheet.place(number)} begins another table, which is not read")
        if "" in own:
            _skip_or_refuse(number, cells, names[own.index("")])
            continue
        if extra := filled(cells[len(keys) :]):
            raise InputError(
                f"row {number}: {shown(extra[0])} stands past the last column; "
                "is there a separator in an unquoted name or number?"
            )
        record = dict.fromkeys(keys, "") | dict(zip(keys, cells, strict=False))
        record.pop("", None)
        if strays := unheaded and filled([cells[at] for at in unheaded if at < len(cells)]):
            warn(f"{sheet.place(number)}: {shown(strays[0])} stands in a column with no heading, which is not read")
            unheaded = []
        after_gap, has_rows = False, True
        yield number, record


def _is_headings(cells: list[Any], is_known: Callable[[Any], bool]) -> bool:
    words = [cell for cell in filled(cells) if isinstance(cell, str) and len(cell) > 1]
    known = [word for word in words if role_of(word, {}) or _OTHER_HEADINGS.fullmatch(parse_heading(word).name)]
    return len(known) >= 2 and len(words) >= len(filled(cells)) - 2 and not any(map(is_known, words))


def _begins_another(row: Row, rows: Iterator[Row], is_known: Callable[[Any], bool], is_incomplete: bool) -> bool:
    """With headings, or with a title above headings. Only a row that would be refused anyway looks at the next."""
    cells = filled(row[1])
    if len(cells) == 1 and is_incomplete and not _REMARK.match(str(cells[0])):
        cells = next((following for _, following in rows if filled(following)), [])
    return _is_headings(cells, is_known)


def _skip_or_refuse(number: int, cells: list[Any], missing: str) -> None:
    first = str(filled(cells)[0])
    what = "link" if missing in ("source", "target") else missing
    if not _REMARK.match(first):
        raise InputError(f"row {number}: the {what} has no {missing if what == 'link' else 'name'}")
    warn(f"row {number} ({shown(first)}) is not a {what} and is skipped")
