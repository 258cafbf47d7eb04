"""CSV and TSV."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

from ..errors import InputError
from ..problem.node_link import Document
from . import table, table_rows
from .cells import as_text, from_text
from .draft import Draft, ReadOptions

_SEPARATORS = ",;\t|"


def _rows(text: str, separator: str, strict: bool = True) -> Iterator[table.Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            yield line, list(map(from_text, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {line}: a quoted cell is not closed properly ({error})") from None


def find_separator(text: str, options: ReadOptions) -> str | None:
    """The separator under which the text has a header."""
    head = text[:100_000]
    return next((mark for mark in _SEPARATORS if table.find_header(_rows(head, mark, strict=False), options)), None)


def parse(text: str, options: ReadOptions) -> Draft:
    separator = find_separator(text, options)
    if separator is None:
        raise InputError(table.NO_HEADER)
    text = re.sub(f'"[ \xa0]+(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    rows = _rows(text, separator)
    header = table.find_header(rows, options)
    if header is None:
        raise InputError(table.NO_HEADER)
    draft = table.draft_of(header, rows, options)
    if separator == ";":  # spreadsheets choose it where the comma is the decimal mark
        draft.default_decimal = None
    return draft


def render_rows(rows: Iterable[Iterable[Any]], separator: str = ",") -> bytes:
    """Text that is not ASCII gets a byte-order mark, or Excel would misread it."""
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator).writerows(map(as_text, row) for row in rows)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace")


def render(document: Document, separator: str) -> tuple[bytes, list[str]]:
    rows, lost = table_rows.rows_of(document)
    return render_rows(rows, separator), lost
