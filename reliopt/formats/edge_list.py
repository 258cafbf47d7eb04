"""Plain edge lists: one line "u v" or "u v p" per link."""

import ast
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from ..checks import shown
from ..errors import InputError, OutputError
from ..problem.node_link import Document
from ..runtime.notices import ignoring, warn
from . import table, table_rows
from .draft import Draft, ReadOptions

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_COMMENT = re.compile(r"(^|\s)#.*|^(%|//).*")


def parse(text: str, options: ReadOptions) -> Draft:
    rows = _rows(text)
    first = next(rows, None)
    if first is None:
        raise InputError("the file lists no links")
    if header := table.find_header(iter([first]), options):
        return table.draft_of(header, rows, options)
    draft = Draft()
    spelling = table.Spelling(options, "line")
    for number, words in chain([first], rows):
        data = _networkx_data(words.pop(), number) if words[-1].startswith("{") else {}
        if len(words) not in (2, 3) or "" in words[:2]:
            raise InputError(
                f'line {number}: expected "u v" or "u v p", not {shown(" ".join(words))}; '
                "put names with spaces in quotes, and use a table with a header for more columns"
            )
        source, target = (spelling.checked(table.clean(word), number) for word in words[:2])
        probability = {"reliability": words[2]} if len(words) == 3 else {}
        draft.add(number, data | {"source": source, "target": target} | probability)
    _warn_of_count_line(draft)
    return draft


def _rows(text: str) -> Iterator[table.Row]:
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
    bare = re.sub(r'"[^"]*"', "_", line)
    if ";" in bare.rstrip(";"):
        return ";"
    return "," if "," in bare and not re.fullmatch(r"[^\s,]+\s+[^\s,]+\s+\d*,\d\S*", bare) else None


def _networkx_data(text: str, number: int) -> dict[str, Any]:
    """The dictionary that `write_edgelist` puts after each link."""
    try:
        with ignoring(Warning):  # about backslashes in strings
            data = ast.literal_eval(text) if len(text) < 10_000 else None
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        data = None
    if not isinstance(data, dict):
        raise InputError(f"line {number}: cannot read the attributes {shown(text)}")
    return {str(key): value for key, value in data.items()}


def _warn_of_count_line(draft: Draft) -> None:
    first, *rest = draft.edges
    if first["target"] == str(len(rest)) and len(first) == 2:
        nodes = {edge[end] for edge in rest for end in ("source", "target")}
        if first["source"] == str(len(nodes)):
            warn(f"{draft.place(0)} is read as a link, but it equals the counts of nodes and links; if so, delete it")


def render(document: Document) -> tuple[bytes, list[str]]:
    lines, dropped = [], set()
    for position, edge in enumerate(document["edges"]):
        words = [_word(edge["source"]), _word(edge["target"])]
        if "reliability" in edge or "failure" in edge:
            words.append(repr(edge["reliability"] if "reliability" in edge else 1 - edge["failure"]))
        lines.append(" ".join(words) + "\n")
        defaults = {"id": f"e{position}", "cost": 1, "existing": False}
        dropped |= {key for key, value in edge.items() if key not in defaults or value != defaults[key]}
    lost = table_rows.lost_in_link_lists(document)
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
