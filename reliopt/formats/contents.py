"""What a file holds, against what its reader declares. `meaning.account` tells the user of the rest."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple


class Declared:
    """The names that a reader `uses`, and the `idle` ones that it knows cannot change a result.

    Each is a list of patterns with spaces between them, which must match a whole name in any case.
    """

    def __init__(self, uses: str = "", idle: str = "") -> None:
        self._uses, self._idle = (re.compile("|".join(text.split()) or "(?!)", re.IGNORECASE) for text in (uses, idle))

    def uses(self, name: str) -> bool:
        return bool(self._uses.fullmatch(name))

    def is_idle(self, name: str) -> bool:
        return bool(self._idle.fullmatch(name))

    def others(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if not self.uses(name) and not self.is_idle(name)]


class Unread(NamedTuple):
    """A table, section, sheet, layer, file or column that is not read. A column has `cells`, a table `headings`.

    One with an `effect` is known to matter. One that `is_quiet` needs no warning: the user left it out, or has had one.
    """

    kind: str
    name: str
    owner: str = ""
    cells: Sequence[Any] | None = None
    headings: Sequence[str] = ()
    effect: str = ""
    is_quiet: bool = False


def unread_parts(kind: str, names: Iterable[str], declared: Declared) -> list[Unread]:
    return [Unread(kind, name) for name in declared.others(names)]


def unread_columns(owner: str, rows: Sequence[Mapping[str, Any]], declared: Declared) -> list[Unread]:
    """Those that are filled anywhere."""
    keys = declared.others(dict.fromkeys(key for row in rows for key in row if isinstance(key, str)))
    columns = (Unread("column", key, owner, [row.get(key) for row in rows]) for key in keys)
    return [column for column in columns if any(cell not in (None, "") for cell in column.cells or ())]
