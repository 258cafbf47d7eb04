"""Plain edge lists: one line "u v" or "u v p" per link."""

import ast
import re
from collections.abc import Iterator
from typing import Any

from ...checks import shown
from ...errors import InputError, OutputError
from ...problem.node_link import Document
from ...problem.parts import failure_at
from ...problem.versions import version_of
from ...runtime.notices import ignoring, warn
from ..draft import Draft, some
from ..meaning.cells import name_of
from ..meaning.spelling import Spelling
from ..options import ReadOptions
from ..sheets import choosing, matrix
from ..sheets.headers import Row, Sheet, link_headers
from ..sheets.rows import lost_in_link_lists
from ..sheets.strays import warn_of_strays

_WORD = re.compile(r'"([^"]*)"|(\([^()]*\)(?!\S)|\S+)')
_COMMENT = re.compile(r"(^|\s)#.*|^(%|//).*")
_NUMPY_VALUE = re.compile(r"\b(?:np|numpy)\.(?:(?:float|u?int|str_|bool_?)\d*\(([^()]*)\)|(True|False)_)")
_THIRD_COLUMN = "3"  # its name in --column
_HINT = f"; if the third column is something else, pass --column weight={_THIRD_COLUMN} (or length=, cost=, failure=)"
_SETTINGS = ("nodes", "vertices", "edges", "links", "version")  # before a number, other words are names of nodes
_MOST_PREAMBLE = 20  # lines


def parse(text: str, options: ReadOptions) -> Draft:
    sheet = Sheet(None, _rows(text), decimal=".")
    if not sheet.head:
        raise InputError("the file lists no links")
    if any(header.position == 0 for header in link_headers(sheet, options)) or matrix.find_matrix(sheet):
        return choosing.draft_of([sheet], options)
    rows = _without_preamble(list(sheet.rows_after(-1)))
    draft, spelling = Draft(), Spelling(options, "line")
    third = _THIRD_COLUMN if _THIRD_COLUMN in options.columns.values() else "reliability"
    for number, words in rows:
        data = _networkx_data(words.pop(), number) if str(words[-1]).startswith("{") else {}
        if len(words) not in (2, 3) or "" in words[:2]:
            raise InputError(
                f'line {number}: expected "u v" or "u v p", not {shown(" ".join(map(str, words)))}; '
                "put names with spaces in quotes, and use a table with a header for more columns"
            )
        source, target = (spelling.node(name_of(word, f"line {number}"), number) for word in words[:2])
        draft.add(number, data | {"source": source, "target": target} | ({third: words[2]} if len(words) == 3 else {}))
        if len(words) == 3 and third == "reliability" and not draft.notes:
            draft.probability_hint, draft.notes = _HINT, ["the third column is the reliability"]
    warn_of_strays(draft)
    return draft


def _without_preamble(rows: list[Row]) -> list[Row]:
    """Leading lines such as "kind: ring", headings above numbered nodes, and counts of the nodes and links."""
    first = 0
    while first < min(len(rows) - 1, _MOST_PREAMBLE) and (
        _is_setting(rows[first][1], rows[-1][1]) or _is_keyword(rows, first) or _is_heading(rows, first)
    ):
        first += 1
    first += _count_lines(rows[first:])
    if first:
        lines = [f"line {number} ({shown(' '.join(map(str, words)))})" for number, words in rows[:first]]
        warn(f"skipped, since not a link: {some(lines)}")
    return rows[first:]


def _is_setting(words: list[Any], last: list[Any]) -> bool:
    def has_mark(words: list[Any]) -> bool:
        return any(
            str(word).endswith((":", "=")) or re.fullmatch(r"\w+=\S+", str(word))
            for word in words[:2]
            if str(word)[:1] != "{"
        )

    return has_mark(words) and not has_mark(last)


def _is_keyword(rows: list[Row], position: int) -> bool:
    """As in "NODES 3", if no link names a node so."""
    word, *rest = map(str, rows[position][1])
    is_count = word.lower() in _SETTINGS and len(rest) == 1 and rest[0].replace(".", "").isdigit()
    return is_count and not any(word in cells[:2] for _, cells in rows[position + 1 :])


def _is_heading(rows: list[Row], position: int) -> bool:
    """Words above a list of numbered nodes, which name no node again."""
    words = list(map(str, rows[position][1]))
    if not re.search(r"[^\W\d]{2}", words[0]) or not str(rows[-1][1][0]).isdigit():
        return False
    below = {word for _, cells in rows[position + 1 :] for word in cells[:2]}
    if any(word in below for word in words[:2] if not str(word).isdigit()):
        return False
    is_numbered = [all(str(word).isdigit() for word in cells[:2]) for _, cells in rows[position + 1 :]]
    return sum(is_numbered) > 2 and is_numbered == sorted(is_numbered) and not (len(words) == 2 and words[1] in below)


def _count_lines(rows: list[Row]) -> int:
    """How many of the first rows only count the nodes and the links."""
    leading = (
        [words for _, words in rows[:2] if len(words) == 1]
        if rows and len(rows[0][1]) == 1
        else [words for _, words in rows[:1]]
    )
    stated, rest = [str(word) for words in leading for word in words], rows[len(leading) :]
    if not rest or not all(re.fullmatch("[0-9]{1,18}", word) for word in stated):
        return 0
    names = {str(word) for _, words in rest for word in words[:2]}
    nodes, links = str(len(names)), str(len(rest))
    if stated not in ([nodes, links], [nodes, nodes, links], [nodes], [links]):
        if len(stated) == 2 and stated[1] == links and stated[0] not in names and int(stated[0]) > len(names):
            warn(f"line {rows[0][0]} is read as a link, but it could count the nodes and links; if so, delete it")
        return 0
    if len(leading[0]) == 2 and set(stated) <= names and nodes != links and len(rest[0][1]) == 2:
        warn(f"line {rows[0][0]} is read as a link, but it equals the counts of nodes and links; if so, delete it")
        return 0
    return len(leading)


def _rows(text: str) -> Iterator[Row]:
    for number, line in enumerate(text.split("\n"), 1):
        line, brace, data = line.strip().partition("{")
        plain = _COMMENT.sub("", line)
        tail = [brace + data] if brace and plain == line else []
        plain = plain.strip()
        if "\t" in plain:
            words = [word.strip().strip('"') for word in plain.split("\t") if word.strip()]
            if len(words) == 2 and re.search(r"\s\d*[.,]\d+%?$|^\d*[.,]\d+%?$", words[1]) and len(plain.split()) == 3:
                words = plain.split()  # a tab and a space, mixed
        elif separator := _separator(plain):
            words = [word.strip().strip('"') for word in plain.rstrip(separator).split(separator)]
        else:
            words = [quoted or bare for quoted, bare in _WORD.findall(plain)]
        if words or tail:
            yield number, words + tail


def _separator(line: str) -> str | None:
    """A semicolon, or a comma that is not a decimal mark, outside quotes."""
    bare = re.sub(r'"[^"]*"|\([^()]*\)', "_", line)
    if ";" in bare.rstrip(";"):
        return ";"
    return "," if "," in bare and not re.fullmatch(r"[^\s,]+\s+[^\s,]+\s+\d*,\d\S*", bare) else None


def _networkx_data(text: str, number: int) -> dict[str, Any]:
    """The dictionary that `write_edgelist` puts after each link."""
    try:
        with ignoring(Warning):  # about backslashes in strings
            data = ast.literal_eval(_NUMPY_VALUE.sub(r"\1\2", text)) if len(text) < 10_000 else None
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        data = None
    if not isinstance(data, dict):
        raise InputError(f"line {number}: cannot read the attributes {shown(text)}")
    return {str(key): value for key, value in data.items()}


def render(document: Document) -> tuple[bytes, list[str]]:
    lines, dropped = [], set()
    for position, edge in enumerate(document["edges"]):
        if version_of(document) > 2 and "outages" in edge:
            edge = edge | {"failure": failure_at(edge["outages"], edge.get("repair", 0.0))}
        words = [_word(edge["source"]), _word(edge["target"])]
        if "reliability" in edge or "failure" in edge:
            words.append(repr(edge["reliability"] if "reliability" in edge else 1 - edge["failure"]))
        lines.append(" ".join(words) + "\n")
        defaults = {"id": f"e{position}", "cost": 1, "existing": False}
        dropped |= {key for key, value in edge.items() if key not in defaults or value != defaults[key]}
    lost = lost_in_link_lists(document)
    if "failure" in dropped:
        lost.append("the last digits of failure probabilities")
    if dropped := dropped - {"source", "target", "reliability", "failure"}:
        lost.append(f"the links' {', '.join(sorted(dropped))}")
    if attributes := {key for node in document["nodes"] for key in node} - {"id"}:
        lost.append(f"the nodes' {', '.join(sorted(attributes))}")
    return "".join(lines).encode(), lost


def _word(node: Any) -> str:
    name = str(node)
    if not name or re.search(r'["#{]|[^\S ]', name):
        raise OutputError(f"an edge list cannot hold the node name {shown(name)}; write CSV or JSON instead")
    return f'"{name}"' if re.search(r"[ ,;%/]", name) else name
