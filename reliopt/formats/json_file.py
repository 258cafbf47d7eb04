"""Node-link JSON: the problem file, NetworkX's and TopoHub's files, and saved results."""

import json
import re
from collections import Counter
from typing import Any

import numpy as np

from .. import checks
from ..checks import shown
from ..errors import InputError
from ..limits import MAX_NESTING
from ..problem.node_link import GRAPH_FIELDS, Document
from ..version import RESULT_FORMAT
from .draft import Draft

_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


def load_json(text: str) -> Any:
    """Like `json.loads`, but a repeated key is an error, NaN is null, and nesting is limited."""
    if _depth(text) > MAX_NESTING:
        raise InputError(f"the JSON is nested more than {MAX_NESTING} levels deep")
    try:
        data = json.loads(
            text, object_pairs_hook=_unique_keys, parse_constant=lambda word: None if word == "NaN" else word
        )
        if _SURROGATE.search(text):
            json.dumps(data, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        near = shown(text[max(0, error.pos - 15) : error.pos + 15])
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON near {near}: {error.msg}"
        ) from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"not valid JSON: {error}") from None
    return data


def _depth(text: str) -> int:
    marks = text.encode().replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE)
    codes = np.frombuffer(marks, np.uint8)
    brackets = codes[(np.cumsum(codes == ord('"'), dtype=np.uint8) % 2 == 0) & (codes != ord('"'))]
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    return int(np.cumsum(opens.view(np.int8) * 2 - 1, dtype=np.int32).max(initial=0))


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry = dict(pairs)
    if len(entry) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {shown(key)} appears twice in the object {shown(entry)}")
    return entry


def is_result(data: Any) -> bool:
    return isinstance(data, dict) and "status" in data and "nodes" in data and not isinstance(data["nodes"], list)


def design_ids(result: dict[str, Any]) -> list[Any]:
    if not isinstance(result.get("edges"), list):
        raise InputError(f"this result has no design; its status is {shown(result['status'])}")
    return result["edges"]


def parse(text: str) -> Draft:
    data = load_json(text)
    return _design_draft(data) if is_result(data) else draft_of(data)


def _design_draft(result: dict[str, Any]) -> Draft:
    """A saved result, read as a network, is the design that it found."""
    checks.format_version(result.get("format_version", 1), RESULT_FORMAT, "result")
    if "problem" not in result:
        raise InputError("this result does not hold its network; use: reliopt evaluate NETWORK --design RESULT")
    built = set(map(str, design_ids(result)))
    draft = draft_of(result["problem"])
    draft.edges = [edge for edge in draft.edges if str(edge.get("id")) in built]
    if missing := built - {str(edge["id"]) for edge in draft.edges if "id" in edge}:
        raise InputError(f"the design has an unknown link {shown(min(missing))}")
    for key in ("budget", "constraints", "min_reliability", "sequence"):
        draft.graph.pop(key, None)
    return draft


def draft_of(data: Any) -> Draft:
    keys = [key for key in ("edges", "links") if isinstance(data, dict) and key in data]
    if len(keys) != 1 or not isinstance(data[keys[0]], list):
        raise InputError('expected node-link JSON: an object with "nodes", and with one list "edges" or "links"')
    for key in GRAPH_FIELDS[1:]:
        if key in data:
            raise InputError(f'"{key}" belongs inside the object "graph"')
    for key in ("directed", "multigraph"):
        if data.get(key) not in (None, True, False):
            raise InputError(f'"{key}" must be true or false, not {shown(data[key])}')
    graph = data.get("graph") or {}
    if not isinstance(graph, dict):
        raise InputError(f'"graph" must be an object, not {shown(graph)}')
    declared = bool(data.get("multigraph")) or "format_version" in graph
    draft = Draft("edge", graph, directed=bool(data.get("directed")), parallel_by_design=declared)
    for position, edge in enumerate(data[keys[0]], 1):
        if not isinstance(edge, dict):
            raise InputError(f"edge {position} must be an object with a source and a target, not {shown(edge)}")
        draft.add(position, edge)
    if "nodes" in data:
        draft.nodes = _nodes(data["nodes"], draft)
    return draft


def _nodes(listed: Any, draft: Draft) -> list[dict[str, Any]]:
    if not isinstance(listed, list):
        raise InputError(f'"nodes" must be a list, not {shown(listed)}')
    nodes = [node if isinstance(node, dict) else {"id": node} for node in listed]
    if not any("id" in node for node in nodes):  # as D3 has it: links name their ends by position or by name
        by_name = any(isinstance(edge.get("source"), str) for edge in draft.edges)
        return [{"id": node.get("name") if by_name else position, **node} for position, node in enumerate(nodes)]
    return nodes


def dump_json(data: Any, indent: int | None = None) -> str:
    """Strict JSON. A value that it cannot hold, which only a user's own attribute can be, becomes text."""
    try:
        return json.dumps(data, ensure_ascii=False, allow_nan=False, indent=indent, default=_plain)
    except ValueError:
        return dump_json(json.loads(json.dumps(data, default=_plain), parse_constant=str), indent)


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)


def render(document: Document) -> bytes:
    """One node or edge per line, so that files are easy to read and to compare."""
    fields = []
    for key, value in document.items():
        if key in ("nodes", "edges") and value:
            text = "[\n    " + ",\n    ".join(map(dump_json, value)) + "\n  ]"
        else:
            text = dump_json(value)
        fields.append(f'  "{key}": {text}')
    return ("{\n" + ",\n".join(fields) + "\n}\n").encode()
