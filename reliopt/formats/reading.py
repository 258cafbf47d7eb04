"""Opening any network: tell its format, parse it and interpret it."""

import math
import os
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ..checks import Id, shown
from ..errors import InputError, RelioptWarning
from ..problem import Problem, problem_from_dict
from ..problem.node_link import Document
from ..result import Result, result_from_dict
from ..runtime.collector import collector_paused
from ..runtime.notices import collecting
from ..structure.generator import alpha_budget
from .completing.interpret import interpret, listed_nodes
from .completing.nodes import add_node_table
from .completing.risks import listed_risks
from .draft import Draft, Needs, ReadOptions
from .graphs import dimacs, edge_list, gml, graphml, json_file, sndlib, steinlib, topohub_package
from .grids import epanet, matpower
from .meaning.one_way import warn_of_directed_comment
from .sheets import choosing, csv_file, ods_file, xls_file, xlsx_file
from .sheets.headers import Sheet
from .sheets.side_tables import SideTable, node_table, risk_table
from .text.foreign import refuse_foreign_bytes
from .text.json_text import load_json
from .text.recognition import WORKBOOKS, check_size, text_format, workbook_format
from .text.storage import decode, marked_encoding, read_bytes
from .text.xml_tree import parse_xml

PathLike = str | os.PathLike[str]

_MAX_WARNINGS = 20  # per file; more would bury the first
_ALL_NEEDED = Needs()
_PLAIN_PARSERS = {"gml": gml.parse, "sndlib": sndlib.parse_native, "dimacs": dimacs.parse, "steinlib": steinlib.parse}
_PLAIN_PARSERS |= {"matpower": matpower.parse, "epanet": epanet.parse}
_WORKBOOK_READERS = {"xlsx": xlsx_file.sheets, "xls": xls_file.sheets, "ods": ods_file.sheets}


class Goal(NamedTuple):
    """The flags that override a file's."""

    budget: float | None = None
    alpha: float | None = None
    min_reliability: float | None = None
    terminals: Sequence[str] | None = None


class Reading(NamedTuple):
    """`notes` say what the reader chose or assumed."""

    problem: Problem
    notes: list[str]


def read(path: PathLike, **options: Any) -> Problem:
    """Read a network from a table, a graph file, a saved result, or "topohub:GROUP/NAME".

    The keywords are the reading flags of the commands: `reliability`, `failure_per_km`, `cost_per_km`, `columns`,
    `format`, `sheet`, `encoding`, `decimal`, `keep_both`, `keep_case`, `undirected`, `matrix`, `length_unit`,
    `existing`, `candidates`, `coordinates`, `route_factor`, `nodes`, `risks`, `sources` and `node_reliability`.
    Raises `InputError`, which names the file, the place and the cause.
    """
    return read_problem(path, ReadOptions(**options), Goal()).problem


@collector_paused()
def read_problem(path: PathLike, options: ReadOptions, goal: Goal, needs: Needs = _ALL_NEEDED) -> Reading:
    if goal.budget is not None and goal.alpha is not None:
        raise InputError("--alpha sets the budget, so give either --alpha or --budget")
    document, notes = read_document(path, options, needs, goal.terminals)
    changes: dict[str, Any] = {"budget": goal.budget, "min_reliability": goal.min_reliability}
    if goal.alpha is not None:
        costs = [edge.get("cost", 1) for edge in document["edges"] if not edge.get("existing")]
        count = alpha_budget(goal.alpha, len(costs))
        changes["budget"] = count if all(cost == 1 for cost in costs) else goal.alpha * math.fsum(costs)
    with naming(path):
        document["graph"].update({key: value for key, value in changes.items() if value is not None})
        return Reading(problem_from_dict(document), notes)


def read_result(path: PathLike) -> Result:
    """Open a result that was saved as JSON by `write`, `solve --output` or `batch`."""
    with naming(path):
        data = load_json(decode(read_bytes(Path(path)), None))
        if not json_file.is_result(data) or "problem" not in data:
            raise InputError("this is not a saved result with its problem")
        return result_from_dict(data, problem_from_dict(interpret(json_file.draft_of(data["problem"]), ReadOptions())))


def read_design(path: PathLike) -> list[Id]:
    """The link ids of a result, or of a network that was saved as a design."""
    with naming(path):
        text = decode(read_bytes(Path(path)), None) if Path(path).suffix.lower() == ".json" else "{}"
        if json_file.is_result(data := load_json(text)):
            return json_file.design_ids(data)
    edges = read_document(path, ReadOptions(keep_both=True, keep_case=True), Needs(False, False))[0]["edges"]
    if any(edge.get("id") is None for edge in edges):
        raise InputError(f"{path}: a design must give the id of each link")
    return [edge["id"] for edge in edges]


def read_document(
    path: PathLike, options: ReadOptions, needs: Needs, terminals: Sequence[str] | None = None
) -> tuple[Document, list[str]]:
    with naming(path):
        if str(path).startswith(topohub_package.PREFIX):
            draft = topohub_package.load(str(path).removeprefix(topohub_package.PREFIX))
        else:
            name = Path(Path(path).name.removesuffix(".gz"))
            draft = parse(read_bytes(Path(path)), name.suffix.lower(), options)
            draft.graph.setdefault("name", name.stem)
        draft.nodes = list(listed_nodes(draft).values()) if options.nodes else draft.nodes
    if options.nodes is not None:
        with _side_table(options.nodes, path, node_table, options) as table:
            add_node_table(draft, table, options)
    if options.risks is not None:
        with _side_table(options.risks, path, risk_table, options) as table:
            own = draft.graph.get("risks") if draft.graph.get("format_version", 1) != 1 else None
            draft.graph["risks"] = (own if isinstance(own, list) else []) + listed_risks(table, options)
            draft.asked.add("risks")
            draft.notes.append(table.note)
    with naming(path):
        return interpret(draft, options, needs, terminals), draft.notes


@contextmanager
def _side_table(
    given: PathLike, main: PathLike, find: Callable[..., SideTable | None], options: ReadOptions
) -> Iterator[SideTable]:
    """`given` is a file, or else the name of a sheet in the `main` one."""
    is_sheet = not Path(given).exists() and Path(main).is_file() and workbook_format(read_bytes(Path(main)))
    with naming(main if is_sheet else given):
        sheets = every_sheet = _sheets(read_bytes(Path(main if is_sheet else given)), options)
        if is_sheet and not (sheets := [sheet for sheet in sheets if sheet.name == str(given)]):
            raise InputError(
                f"{shown(str(given))} is no file, and no sheet; the sheets are {shown([s.name for s in every_sheet])}"
            )
        if not (table := find(sheets, options)):
            what = (
                "node, and its coordinates or demand; --column node=NAME maps another"
                if find is node_table
                else "risk, and its probability"
            )
            raise InputError(f"no row has the headings that this table needs: {what}")
        yield table


def _sheets(data: bytes, options: ReadOptions) -> list[Sheet]:
    refuse_foreign_bytes(data)
    if kind := workbook_format(data):
        return _WORKBOOK_READERS[kind](data)
    return [csv_file.sheet_of(decode(data, options.encoding), options)]


def parse(data: bytes, suffix: str, options: ReadOptions) -> Draft:
    if workbook_format(data):
        return choosing.draft_of(_sheets(data, options), options)
    refuse_foreign_bytes(data)
    text = decode(data, options.encoding or _declared_encoding(data))
    if not text.strip():
        raise InputError("the file is empty")
    kind = text_format(text, suffix, options.format)
    if kind in WORKBOOKS:
        raise InputError(f"this is not a readable {kind} workbook, but text")
    check_size(text, kind)
    if kind in ("graphml", "sndlib-xml"):
        root = parse_xml(text)
        if root.tag not in ("graphml", "network"):
            raise InputError(f"expected GraphML or SNDlib XML, but the root element is {shown(root.tag)}")
        return graphml.parse(root) if root.tag == "graphml" else sndlib.parse_xml(root)
    if kind in (None, "csv", "edges") and not options.undirected:
        warn_of_directed_comment(text)
    if kind == "csv" or (kind is None and csv_file.holds_table(text, options)):
        return csv_file.parse(text, options)
    if kind in (None, "edges"):
        return edge_list.parse(text, options)
    return json_file.parse(text, options) if kind == "json" else _PLAIN_PARSERS[kind](text)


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
