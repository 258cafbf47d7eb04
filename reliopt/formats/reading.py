"""Opening any network: tell its format, parse it and interpret it."""

import math
import os
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..checks import Id, shown
from ..errors import InputError, RelioptWarning
from ..limits import MAX_LINES, MAX_LINKS, MAX_VALUES
from ..problem import Problem, problem_from_dict
from ..problem.node_link import Document
from ..result import Result, result_from_dict
from ..runtime.collector import collector_paused
from ..runtime.notices import collecting
from ..structure.generator import alpha_budget
from . import csv_file, dimacs, edge_list, gml, graphml, json_file, sndlib, topohub_package, xlsx_file
from .draft import Draft, ReadOptions
from .interpret import find_nodes, interpret
from .storage import decode, marked_encoding, read_bytes
from .xml_tree import parse_xml

PathLike = str | os.PathLike[str]

_MAX_WARNINGS = 20  # per file; more would bury the first
_BY_SUFFIX = {".json": "json", ".csv": "csv", ".tsv": "csv", ".gml": "gml", ".graphml": "graphml", ".gr": "dimacs"}
_BY_SUFFIX |= {".xml": "graphml", ".xlsx": "xlsx", ".xlsm": "xlsx", ".col": "dimacs", ".dimacs": "dimacs"}
SUFFIXES = (*_BY_SUFFIX, ".txt", ".edges", ".edgelist", ".gz")
_MARKS = {  # what each link has once, and what each value has
    "json": ('"target"', ",[{"),
    "graphml": ("<edge ", "<"),
    "sndlib-xml": ("<link ", "<"),
    "gml": ("target ", "[\n"),
}
_BY_CONTENT = {
    "json": re.compile(r"\A\s*[{\[]"),
    "graphml": re.compile(r"\A\s*<"),
    "sndlib": re.compile(r"^(\?SNDlib|NODES \()", re.MULTILINE),
    "gml": re.compile(r"^graph\s*\[", re.MULTILINE),
    "dimacs": re.compile(r"^p[ \t]+(g|[a-z]+[ \t]+\d+[ \t]+\d+)[ \t]*$", re.MULTILINE),
}


def read(path: PathLike, **options: Any) -> Problem:
    """Read a network from a table, a graph file, a saved result, or "topohub:GROUP/NAME".

    The keywords are the reading flags of the commands: `reliability`, `failure_per_km`, `cost_per_km`, `columns`,
    `format`, `sheet`, `encoding`, `decimal`, `keep_both`, `keep_case` and `undirected`.
    Raises `InputError`, which names the file, the place and the cause.
    """
    return read_problem(path, ReadOptions(**options))


@collector_paused()
def read_problem(
    path: PathLike,
    options: ReadOptions,
    budget: float | None = None,
    alpha: float | None = None,
    min_reliability: float | None = None,
    terminals: Sequence[str] | None = None,
) -> Problem:
    """Read a problem, with the flags that override its file."""
    if budget is not None and alpha is not None:
        raise InputError("--alpha sets the budget, so give either --alpha or --budget")
    document = read_document(path, options)
    changes: dict[str, Any] = {"budget": budget, "min_reliability": min_reliability}
    if alpha is not None:
        costs = [edge.get("cost", 1) for edge in document["edges"] if not edge.get("existing")]
        count = alpha_budget(alpha, len(costs))
        changes["budget"] = count if all(cost == 1 for cost in costs) else alpha * math.fsum(costs)
    with naming(path):
        if terminals:
            changes["terminals"] = _named_terminals(terminals, {node["id"]: node for node in document["nodes"]})
        document["graph"].update({key: value for key, value in changes.items() if value is not None})
        return problem_from_dict(document)


def _named_terminals(texts: Sequence[str], nodes: Mapping[Id, Mapping[str, Any]]) -> list[Id]:
    """A text is one name if a node has it, and otherwise several with commas between."""
    whole = {str(node[key]) for node in nodes.values() for key in ("id", "label", "name") if key in node}
    names = [name for text in texts for name in ([text] if text in whole else map(str.strip, text.split(",")))]
    return find_nodes(names, nodes)


def read_result(path: PathLike) -> Result:
    """Open a result that was saved as JSON by `write`, `solve --output` or `batch`."""
    with naming(path):
        data = json_file.load_json(decode(read_bytes(Path(path)), None))
        if not json_file.is_result(data) or "problem" not in data:
            raise InputError("this is not a saved result with its problem")
        return result_from_dict(data, problem_from_dict(interpret(json_file.draft_of(data["problem"]), ReadOptions())))


def read_design(path: PathLike) -> list[Id]:
    """The link ids of a result, or of a network that was saved as a design."""
    with naming(path):
        text = decode(read_bytes(Path(path)), None) if Path(path).suffix.lower() == ".json" else "{}"
        if json_file.is_result(data := json_file.load_json(text)):
            return json_file.design_ids(data)
    edges = read_document(path, ReadOptions(keep_both=True, keep_case=True), need_probability=False)["edges"]
    if any(edge.get("id") is None for edge in edges):
        raise InputError(f"{path}: a design must give the id of each link")
    return [edge["id"] for edge in edges]


def read_document(path: PathLike, options: ReadOptions, need_probability: bool = True) -> Document:
    with naming(path):
        if str(path).startswith(topohub_package.PREFIX):
            draft = topohub_package.load(str(path).removeprefix(topohub_package.PREFIX))
        else:
            name = Path(Path(path).name.removesuffix(".gz"))
            draft = parse(read_bytes(Path(path)), name.suffix.lower(), options)
            draft.graph.setdefault("name", name.stem)
        return interpret(draft, options, need_probability)


def parse(data: bytes, suffix: str, options: ReadOptions) -> Draft:
    kind = options.format or _BY_SUFFIX.get(suffix)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or password-protected Excel workbook; save it as plain xlsx or as CSV")
    if kind == "xlsx" or data.startswith(b"PK\x03\x04"):
        return xlsx_file.parse(data, options)
    text = decode(data, options.encoding or _declared_encoding(data))
    if not text.strip():
        raise InputError("the file is empty")
    kind = kind or next((name for name, pattern in _BY_CONTENT.items() if pattern.search(text[:100_000])), None)
    _check_size(text, kind)
    if kind in ("graphml", "sndlib-xml"):
        root = parse_xml(text)
        if root.tag not in ("graphml", "network"):
            raise InputError(f"expected GraphML or SNDlib XML, but the root element is {shown(root.tag)}")
        return graphml.parse(root) if root.tag == "graphml" else sndlib.parse_xml(root)
    if kind == "csv" or (kind is None and csv_file.find_separator(text, options)):
        return csv_file.parse(text, options)
    if kind in (None, "edges"):
        return edge_list.parse(text, options)
    return {"json": json_file.parse, "gml": gml.parse, "sndlib": sndlib.parse_native, "dimacs": dimacs.parse}[kind](
        text
    )


def _check_size(text: str, kind: str | None) -> None:
    """Counting marks takes a moment, where parsing up to the limit would take a minute."""
    link_mark, value_marks = _MARKS.get(kind or "", (None, ""))
    if link_mark is None and text.count("\n") > MAX_LINES:
        raise InputError(f"the file has too many lines; the limit is {MAX_LINES:,}, for {MAX_LINKS:,} links")
    if link_mark and text.count(link_mark) > MAX_LINKS + 1000:
        raise InputError(f"the file has too many links; the limit is {MAX_LINKS:,}")
    if sum(map(text.count, value_marks)) > MAX_VALUES:
        raise InputError(f"the file has too many values; the limit is {MAX_VALUES:,}")


def _declared_encoding(data: bytes) -> str | None:
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", data[:200])
    name = declared[1].decode().lower() if declared and not marked_encoding(data) else "utf-8"
    return None if name.startswith("utf") else ReadOptions(encoding=name).encoding


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Put the file's name before every input error and warning."""
    try:
        with collecting() as messages:
            yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    finally:
        for message in messages[:_MAX_WARNINGS]:
            warnings.warn(f"{path}: {message}", RelioptWarning, stacklevel=4)
