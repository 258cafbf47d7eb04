"""CSV and TSV."""

import contextlib
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from ...errors import InputError
from ...problem.node_link import Document
from ..meaning.cells import as_text, from_text
from ..options import ReadOptions
from . import matrix
from .headers import Row, Sheet, filled, link_headers
from .rows import rows_of
from .side_tables import node_table

_SEPARATORS = ",;\t|"
_LOOKED_AT = 100_000  # characters
_LONGEST_CELL = 10_000_000  # characters; a route as text has many
NO_HEADER_HINT = ". If the file is a plain list of links, pass --format edges"


def _quote(head: str, separator: str) -> str:
    """Apostrophes count only where they enclose separators, and all rows are then equally long."""
    mark = re.escape(separator)
    if not re.search(f"(^|{mark})'[^'\n]*{mark}[^'\n]*'({mark}|$)", head, re.MULTILINE):
        return '"'
    lines = head.splitlines()[: -1 if len(head) == _LOOKED_AT else None]
    with contextlib.suppress(csv.Error):
        usual, single = (
            {len(row) for row in csv.reader(lines, delimiter=separator, quotechar=q) if row} for q in "\"'"
        )
        return "'" if len(single) == 1 < len(usual) else '"'
    return '"'


def _rows(text: str, separator: str, strict: bool = True) -> Iterator[Row]:
    quote = _quote(text[:_LOOKED_AT], separator)
    reader = csv.reader(io.StringIO(text), delimiter=separator, quotechar=quote, skipinitialspace=True, strict=strict)
    line = 1
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    try:
        for cells in reader:
            yield line, list(map(from_text, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {line}: a quoted cell is not closed properly ({error})") from None


def _heads(text: str) -> Iterator[tuple[str, Sheet]]:
    """The first rows under each separator that the text has."""
    head = text[:_LOOKED_AT]
    return ((mark, Sheet(None, _rows(head, mark, strict=False))) for mark in _SEPARATORS if mark in head or mark == ",")


def holds_table(text: str, options: ReadOptions) -> bool:
    is_asked = options.candidates is not None
    return any(
        any(link_headers(sheet, options)) or (is_asked and node_table([sheet], options)) or _is_matrix(sheet)
        for _, sheet in _heads(text)
    )


def _is_matrix(sheet: Sheet) -> bool:
    return matrix.find_matrix(sheet) is not None


def _separator(text: str, options: ReadOptions) -> str:
    """The one under which the text has a header; or else the one that gives most rows as many cells as the first."""
    heads = list(_heads(text))
    with_header = (mark for mark, sheet in heads if any(link_headers(sheet, options)))
    return next(with_header, None) or max(heads, key=lambda head: _regularity(head[1]))[0]


def _regularity(sheet: Sheet) -> tuple[bool, int]:
    widths = Counter(len(cells) for _, cells in sheet.head if filled(cells) and len(cells) > 1)
    return bool(widths), max(widths.values(), default=0)


def sheet_of(text: str, options: ReadOptions) -> Sheet:
    return _sheet(text, _separator(text, options))


def _sheet(text: str, separator: str) -> Sheet:
    text = re.sub(f'"[ \xa0]+(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    # Spreadsheets choose the semicolon where the comma is the decimal mark.
    return Sheet(None, _rows(text, separator), decimal=None if separator == ";" else ".")


def render_rows(rows: Iterable[Iterable[Any]], separator: str = ",") -> bytes:
    """Text that is not ASCII gets a byte-order mark, or Excel would misread it."""
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator).writerows(map(as_text, row) for row in rows)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace")


def render(document: Document, separator: str) -> tuple[bytes, list[str]]:
    rows, lost = rows_of(document)
    return render_rows(rows, separator), lost
