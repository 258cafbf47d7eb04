"""GML. NetworkX's reader rejects most of the Topology Zoo, and drops the order and direction of links."""

import contextlib
import html
import re
from typing import Any

from ...checks import shown
from ...errors import InputError
from ...limits import MAX_NESTING
from ..contents import Declared, unread_parts
from ..draft import Draft
from ..meaning.names import ids_or_labels, leave_out_groups

Entries = list[tuple[str, Any, int]]  # key, value and line

_TOKEN = re.compile(r'\n|#[^\n]*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[A-Za-z_][\w.-]*")
_SECTIONS = Declared("graph", "Creator Version")
_DRAWING = ("graphics", "LabelGraphics", "gid", "isGroup")
_READ_KEYS = ("id", "source", "target", "reliability", "failure", "cost", "existing", "budget", "directed")


def parse(text: str) -> Draft:
    entries = _entries(text)
    graphs = [value for key, value, _ in entries if key == "graph" and isinstance(value, list)]
    if len(graphs) != 1:
        raise InputError(f"expected one section graph [ ... ], but found {len(graphs)}")
    draft = Draft(graph=_record([entry for entry in graphs[0] if entry[0] not in ("node", "edge")]))
    draft.nodes = []
    draft.unread += unread_parts("section", dict.fromkeys(key for key, _, _ in entries), _SECTIONS)
    draft.idle_keys, draft.known_node_keys = set(_DRAWING), set(_DRAWING)
    draft.directed = bool(draft.graph.pop("directed", 0))
    draft.parallel_by_design = bool(draft.graph.pop("multigraph", 0))
    _make_lists(draft.graph, ("terminals", "constraints", "sources", "risks"))
    for risk in draft.graph.get("risks", ()):
        _make_lists(risk, ("links", "nodes"))
    for key, value, line in graphs[0]:
        if key in ("node", "edge") and not isinstance(value, list):
            raise InputError(f"line {line}: expected [ after {key}")
        if key == "node":
            draft.nodes.append(_record(value))
        elif key == "edge":
            draft.add(line, _record(value))
    ids_or_labels(draft.edges)
    leave_out_groups(draft, [node for node in draft.nodes if node.get("isGroup") == 1])
    return draft


def _make_lists(record: Any, keys: tuple[str, ...]) -> None:
    """GML cannot tell a list of one from its item."""
    for key in keys:
        if isinstance(record, dict) and key in record and not isinstance(record[key], list):
            record[key] = [record[key]]


def _entries(text: str) -> Entries:
    stack: list[Entries] = [[]]
    key, line = None, 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] in "\n#":
            pass
        elif key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None:
            if not _KEY.fullmatch(token):
                raise InputError(f"line {line}: expected a GML key, not {shown(token)}")
            key = token
        elif token in ("]", '"'):
            raise InputError(f"line {line}: {key} has no value, or its string is not closed")
        else:
            value = [] if token == "[" else _scalar(token)
            stack[-1].append((key, value, line))
            key = None
            if token == "[":
                stack.append(value)
                if len(stack) > MAX_NESTING:
                    raise InputError(f"line {line}: nested more than {MAX_NESTING} levels deep")
        line += token.count("\n")
    if key is not None or len(stack) > 1:
        raise InputError(f"line {line}: the file ends inside a section; is it cut short?")
    return stack[0]


def _scalar(token: str) -> Any:
    if token.startswith("NP.FLOAT") and token.endswith(")"):  # as NetworkX writes NumPy's numbers
        token = token.partition("(")[2][:-1]
    if token == "NAN":  # as NetworkX writes "no value"
        return None
    for convert in (int, float) if token[0] != '"' else (lambda quoted: html.unescape(quoted[1:-1]),):
        with contextlib.suppress(ValueError):
            return convert(token)
    return token


def _record(entries: Entries) -> dict[str, Any]:
    """A key that is repeated makes a list."""
    values: dict[str, list[Any]] = {}
    for key, value, line in entries:
        if key in values and key in _READ_KEYS:
            raise InputError(f"line {line}: {key} is given twice")
        if value != "_networkx_list_start":
            values.setdefault(key, []).append(_record(value) if isinstance(value, list) else value)
    return {key: found if len(found) > 1 else found[0] for key, found in values.items()}
