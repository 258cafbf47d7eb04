"""Tables with one link per row, whatever file they came from."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from ..checks import shown
from ..errors import InputError
from ..limits import MAX_COLUMNS
from ..problem.node_link import link_ids
from ..runtime.notices import warn
from .cells import parse_flag
from .columns import assign_roles, role_of
from .draft import Draft, ReadOptions
from .interpret import ids_or_labels

Row = tuple[int, list[Any]]

HEADER_ROWS = 50  # how far down the header may stand
NO_HEADER = (
    f"none of the first {HEADER_ROWS} rows names the columns source and target (or from and to); "
    "add such a header, or pass --column source=NAME --column target=NAME"
)
ENDS = ("source", "target")
_NODE_COLUMN = re.compile(r"(source|from|target|to)[ ._](.+)", re.IGNORECASE)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u2060\ufeff\xad"))
_NUMBER = re.compile(r"-?\d{1,15}([.,]\d+)?")


def clean(cell: Any) -> Any:
    if not isinstance(cell, str):
        return "" if cell is None else cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    return " ".join(cell.split())


def is_header(cells: list[Any], options: ReadOptions) -> bool:
    return {role_of(str(clean(cell)), options.columns) for cell in cells[:MAX_COLUMNS]} >= set(ENDS)


def find_header(rows: Iterator[Row], options: ReadOptions) -> Row | None:
    """Advance `rows` past the header. A row of links between nodes called A and B is not mistaken for one."""
    for number, cells in islice(rows, HEADER_ROWS):
        if is_header(cells, options):
            names = [str(clean(cell)) for cell in cells]
            letters = {"a", "b"} <= {name.lower() for name in names} or {"u", "v"} <= {name.lower() for name in names}
            if not letters or any(role_of(name, options.columns) not in (None, *ENDS) for name in names):
                return number, names
    return None


def draft_of(header: Row, rows: Iterable[Row], options: ReadOptions) -> Draft:
    headings = header[1]
    _check_headings(header)
    roles = assign_roles(headings, options.columns, (*ENDS, "id", "one_of"))
    renamed = {column.key: role for role, column in roles.items()}
    keys = [renamed.get(name, f"other_{name}" if name in roles else name) for name in headings]
    draft = Draft("row")
    nodes = _Nodes(options, keys)
    for number, cells in rows:
        cells = [clean(cell) for cell in cells]
        if cells == headings or all(cell == "" for cell in cells):
            continue
        edge = _edge(number, cells, keys)
        if edge is not None:
            nodes.take(number, edge)
            draft.add(number, edge)
    if not draft.edges:
        raise InputError(f"row {header[0]}: there are no links under this header")
    if "id" in roles and roles["id"].key.lower() != "id":
        ids_or_labels(draft.edges)
    if rows_of_groups := at_most_one_rows(draft.edges):
        draft.graph["constraints"] = rows_of_groups
    draft.nodes = list(nodes.by_id.values())
    if nodes.has_terminals:
        draft.graph["terminals"] = nodes.terminals
    return draft


def at_most_one_rows(edges: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Of the links that share a value in the column "one of", at most one may be in a design."""
    groups: dict[str, dict[str, int]] = {}
    for edge, name in zip(edges, link_ids(edges), strict=True):
        if edge.get("one_of") not in (None, ""):
            groups.setdefault(str(edge["one_of"]), {})[str(name)] = 1
    return [{"name": name, "coefficients": links, "sense": "<=", "rhs": 1} for name, links in groups.items()]


def _check_headings(header: Row) -> None:
    number, headings = header
    named = [name for name in headings if name]
    if len(named) > MAX_COLUMNS:
        raise InputError(f"row {number}: more than {MAX_COLUMNS:,} columns")
    if twice := next((name for position, name in enumerate(named) if name in named[:position]), None):
        raise InputError(f"row {number}: two columns are called {shown(twice)}")


def _edge(number: int, cells: list[Any], keys: list[str]) -> dict[str, Any] | None:
    if extra := [cell for cell in cells[len(keys) :] if cell != ""]:
        raise InputError(
            f"row {number}: {shown(extra[0])} stands past the last column; "
            "is there a separator in an unquoted name or number?"
        )
    edge = dict.fromkeys(keys, "") | dict(zip(keys, cells, strict=False))
    edge.pop("", None)
    if "" in (edge["source"], edge["target"]):
        first = str(next(cell for cell in cells if cell != ""))
        if re.match(r"#|(grand |sub)?totals?\b|sum\b|notes?\b|source:", first, re.IGNORECASE):
            warn(f"row {number} ({shown(first)}) is not a link and is skipped")
            return None
        raise InputError(f"row {number}: the link has no {'source' if edge['source'] == '' else 'target'}")
    for key in (*ENDS, "id"):
        value = edge.get(key, "")
        if not isinstance(value, str | int | float):
            raise InputError(f"row {number}: the {key} is the date {value}; format the cell as text and retype it")
        edge[key] = str(int(value) if isinstance(value, float) and value.is_integer() else value)
    if not edge["id"]:
        del edge["id"]
    return edge


class Spelling:
    """In a typed list, "Paris" and "paris" are more likely a slip than two nodes."""

    def __init__(self, options: ReadOptions, place_word: str) -> None:
        self._keep_case, self._place_word = options.keep_case, place_word
        self._seen: dict[str, tuple[str, int]] = {}

    def checked(self, name: str, number: int) -> str:
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".,;:")
        other, first = self._seen.setdefault(plain, (name, number))
        if other != name and not self._keep_case:
            how = "case" if other.casefold() == name.casefold() else "punctuation or letter forms"
            raise InputError(
                f"{self._place_word} {number}: the node {shown(name)} differs only in {how} from {shown(other)} in "
                f"{self._place_word} {first}; spell them alike, or pass --keep-case if they are two nodes"
            )
        return name


class _Nodes:
    """The nodes that the rows name, with what columns such as source_latitude say about them."""

    def __init__(self, options: ReadOptions, keys: list[str]) -> None:
        self.by_id: dict[str, dict[str, Any]] = {}
        self.terminals: list[str] = []
        self._spelling = Spelling(options, "row")
        self._columns = [
            (key, "source" if match[1].lower() in ("source", "from") else "target", match[2])
            for key in keys
            if (match := _NODE_COLUMN.fullmatch(key)) and match[2] != "id" and not role_of(key, options.columns)
        ]
        self.has_terminals = any(name == "terminal" for _, _, name in self._columns)

    def take(self, number: int, edge: dict[str, Any]) -> None:
        for name in (edge["source"], edge["target"]):
            if name not in self.by_id:
                self.by_id[name] = {"id": self._spelling.checked(name, number)}
        for key, end, attribute in self._columns:
            value, node = edge.pop(key), self.by_id[edge[end]]
            if attribute == "terminal":
                try:
                    self.terminals += [edge[end]] * parse_flag(value)
                except InputError as error:
                    raise InputError(f"row {number}: {key}: {error}") from None
            elif value != "":
                if attribute.lower() in ("longitude", "lon", "lng", "latitude", "lat", "x", "y"):
                    value = float(str(value).replace(",", ".")) if _NUMBER.fullmatch(str(value)) else value
                if node.setdefault(attribute, value) != value:
                    edge[key] = value  # it differs from link to link, like a port, so it is the link's
