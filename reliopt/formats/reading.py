"""Opening any network: tell its format, parse it and interpret it."""

import functools
import math
import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ..checks import Id, shown
from ..errors import InputError, RelioptWarning
from ..problem import Problem, problem_from_dict
from ..problem.doubts import warn_of_escaped_risks
from ..problem.node_link import Document
from ..problem.versions import version_of
from ..result import Result, result_from_dict
from ..runtime.collector import collector_paused
from ..runtime.notices import collecting, warn
from ..structure.generator import alpha_budget
from . import parsing
from .completing.interpret import interpret, listed_nodes, note_what_is_asked
from .completing.risks import listed_risks
from .completing.switches import OWN_SWITCHES, add_switch_table, take_as_built, take_from_model
from .completing.traffic import ALL_PAIRS, OWN_TRAFFIC, own_flows
from .contents import Unread
from .draft import Draft, Flow
from .graphs import json_file, topohub_package
from .maps.features import Map
from .meaning.account import account_for
from .options import Needs, ReadOptions
from .sheets.node_table import add_node_table
from .sheets.rows import SWITCHES_SHEET
from .sheets.side_tables import SideTable, node_table, risk_table, switch_table
from .sheets.traffic_table import TrafficTable, traffic_table
from .text.json_text import load_json
from .text.recognition import workbook_format
from .text.storage import decode, read_bytes

PathLike = str | os.PathLike[str]
Table = TypeVar("Table", SideTable, TrafficTable)

_MAX_WARNINGS = 20  # per file; more would bury the first
_ALL_NEEDED = Needs()
_NODE_HEADINGS = "node, and its coordinates or demand; --column node=NAME maps another"


class Goal(NamedTuple):
    """The flags that override a file's."""

    budget: float | None = None
    alpha: float | None = None
    min_reliability: float | None = None
    terminals: Sequence[str] | None = None
    minimize: str | None = None


class Reading(NamedTuple):
    """`notes` say what the reader chose or assumed."""

    problem: Problem
    notes: list[str]


def read(path: PathLike, **options: Any) -> Problem:
    """Read a network from a table, a graph file, a map, a grid model, a saved result, or "topohub:GROUP/NAME".

    The keywords are the reading flags of the commands: `reliability`, `failure_per_km`, `cost_per_km`, `columns`,
    `format`, `sheet`, `encoding`, `decimal`, `keep_both`, `keep_case`, `undirected`, `matrix`, `length_unit`, `snap`,
    `existing`, `candidates`, `coordinates`, `route_factor`, `nodes`, `risks`, `sources`, `node_reliability`,
    `outages_per_km`, `repair`, `switches`, `switch_hours`, `offer_switches`, `offer_hours`, `traffic` and `guarantee`.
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
        costs = [item.get("cost", 1) for item in _items(document) if not item.get("existing")]
        count = alpha_budget(goal.alpha, len(costs))
        changes["budget"] = count if all(cost == 1 for cost in costs) else goal.alpha * math.fsum(costs)
    with naming(path):
        document["graph"].update({key: value for key, value in changes.items() if value is not None})
        problem = problem_from_dict(document)
        warn_of_escaped_risks(problem, problem.links)
        return Reading(problem if goal.minimize is None else problem.replace(minimize=goal.minimize), notes)


def _items(document: Document) -> list[dict[str, Any]]:
    """Its links and switches."""
    switches = document["graph"].get("switches") if version_of(document) > 2 else None
    return document["edges"] + [
        one for one in (switches if isinstance(switches, list) else ()) if isinstance(one, dict)
    ]


def read_result(path: PathLike) -> Result:
    """Open a result that was saved as JSON by `write`, `solve --output` or `batch`."""
    with naming(path):
        data = load_json(decode(read_bytes(Path(path)), None))
        if not json_file.is_result(data) or "problem" not in data:
            raise InputError("this is not a saved result with its problem")
        return _result_of(data)


def _result_of(data: dict[str, Any]) -> Result:
    return result_from_dict(data, problem_from_dict(interpret(json_file.draft_of(data["problem"]), ReadOptions())))


def saved_result(path: PathLike) -> tuple[Result, list[str]] | None:
    """If the file is one: the result, and what its reader assumed."""
    if not (Path(path).name.lower().endswith((".json", ".json.gz")) and Path(path).is_file()):
        return None
    with naming(path):
        if not json_file.is_result(data := load_json(decode(read_bytes(Path(path)), None))) or "problem" not in data:
            return None
        notes = data.get("reading")
        return _result_of(data), list(map(str, notes)) if isinstance(notes, list) else []


def read_design(path: PathLike) -> list[Id]:
    """The link ids of a result, or of a network that was saved as a design."""
    with naming(path):
        text = decode(read_bytes(Path(path)), None) if Path(path).suffix.lower() == ".json" else "{}"
        if json_file.is_result(data := load_json(text)):
            return json_file.design_ids(data)
    edges = _items(read_document(path, ReadOptions(keep_both=True, keep_case=True), Needs(False, False))[0])
    if any(edge.get("id") is None for edge in edges):
        raise InputError(f"{path}: a design must give the id of each link")
    return [edge["id"] for edge in edges]


def read_document(
    path: PathLike, options: ReadOptions, needs: Needs, terminals: Sequence[str] | None = None
) -> tuple[Document, list[str]]:
    draft, has_its_nodes = _draft(path, options)
    switches, own_sheet = [], _own_sheet_of_switches(draft, options)
    with naming(path):
        note_what_is_asked(draft, options)
        if draft.is_design:
            _note_what_a_design_lacks(draft, options, needs)
    if own_sheet:
        switches += _listed_switches(draft, own_sheet, path, options, is_own=True)
    with naming(path):
        take_from_model(draft, options)
        if options.existing:
            take_as_built(draft)
    if options.nodes is not None and not has_its_nodes:
        with naming(path):
            draft.nodes = list(listed_nodes(draft).values())
        find = functools.partial(node_table, counts_loads="load" in draft.asked)
        with _side_table(draft, options.nodes, path, find, options, _NODE_HEADINGS) as table:
            add_node_table(draft, table, options)
    if options.risks is not None:
        with _side_table(draft, options.risks, path, risk_table, options, "risk, and its probability") as table:
            own = draft.graph.get("risks") if draft.graph.get("format_version", 1) != 1 else None
            listed = listed_risks(table, options, "rates" in draft.asked)
            draft.graph["risks"] = (own if isinstance(own, list) else []) + listed
            draft.asked.add("risks")
            draft.notes.append(table.note)
    if options.switches is not None and options.switches not in (OWN_SWITCHES, own_sheet):
        switches += _listed_switches(draft, options.switches, path, options)
    if options.traffic is not None and options.traffic not in (OWN_TRAFFIC, ALL_PAIRS):
        flows = _listed_flows(options.traffic, path, options, draft)
        draft.traffic = [flow._replace(place=f"{options.traffic}, {flow.place}") for flow in flows]
    with naming(path):
        return interpret(draft, options, needs, terminals, switches), draft.notes


def _listed_switches(
    draft: Draft, given: PathLike, main: PathLike, options: ReadOptions, is_own: bool = False
) -> list[tuple[str, dict[str, Any]]]:
    with _side_table(draft, given, main, switch_table, options, "link, node, and kind or hours", is_own) as table:
        return add_switch_table(draft, table, str(given), options)


def _listed_flows(given: PathLike, main: PathLike, options: ReadOptions, draft: Draft) -> list[Flow]:
    """From a table; or from a network that has demands, as SNDlib's measured matrices are."""
    with naming(given):
        if Path(given).is_file() and (other := parsing.with_demands(read_bytes(Path(given)), options)):
            return own_flows(other) or []
    with _side_table(draft, given, main, traffic_table, options, "source, target and volume; or a matrix") as table:
        draft.notes.append(table.note)
        return table.flows


def _draft(path: PathLike, options: ReadOptions) -> tuple[Draft, bool]:
    """And whether it has taken in --nodes already, as the points of a map."""
    with naming(path):
        if str(path).startswith(topohub_package.PREFIX):
            return parsing.as_draft(
                topohub_package.load(str(path).removeprefix(topohub_package.PREFIX)), options
            ), False
        found = parsing.opened(Path(path), options)
    has_points = False
    if isinstance(found, Map) and options.nodes is not None and (has_points := _is_map(options.nodes, options)):
        with naming(options.nodes):
            found = parsing.with_points_of(found, parsing.opened(Path(options.nodes), replace(options, sheet=None)))
    with naming(path):
        draft = parsing.as_draft(found, options)
    draft.graph.setdefault("name", Path(Path(path).absolute().name.removesuffix(".gz")).stem)
    draft.asked |= {"node reliability"} if has_points else set()
    return draft, has_points


def _is_map(path: PathLike, options: ReadOptions) -> bool:
    with naming(path):
        return parsing.is_map(Path(path), options)


def _own_sheet_of_switches(draft: Draft, options: ReadOptions) -> str | None:
    """One that we wrote belongs to the problem. Any other counts with --switches auto."""
    for part in draft.unread:
        is_ours = draft.is_ours and "format_version" in part.headings
        if (part.kind, part.name.lower()) == ("sheet", SWITCHES_SHEET) and (
            is_ours or options.switches == OWN_SWITCHES
        ):
            return part.name
    return None


def _note_what_a_design_lacks(draft: Draft, options: ReadOptions, needs: Needs) -> None:
    has_offers = options.candidates or options.offer_switches is not None or options.switches
    (warn if options.existing and needs.costs and not has_offers else draft.notes.append)(
        "this is a saved result, which holds what it built and no further offers"
        + "; to spend more, solve the original file with --start, or add --candidates or --offer-switches" * needs.costs
    )


@contextmanager
def _side_table(
    draft: Draft,
    given: PathLike,
    main: PathLike,
    find: Callable[..., Table | None],
    options: ReadOptions,
    headings: str,
    is_sheet: bool = False,
) -> Iterator[Table]:
    """`given` is a file, or else the name of a sheet in the `main` one."""
    if not Path(given).exists() and Path(main).is_file():
        is_sheet = bool(workbook_format(read_bytes(Path(main))))
    with naming(main if is_sheet else given):
        sheets = every_sheet = parsing.sheets_of(read_bytes(Path(main if is_sheet else given)), options)
        if is_sheet and not (sheets := [sheet for sheet in sheets if sheet.name == str(given)]):
            raise InputError(
                f"{shown(str(given))} is no file, and no sheet; the sheets are {shown([s.name for s in every_sheet])}"
            )
        if not (table := find(sheets, options)):
            raise InputError(f"no row has the headings that this table needs: {headings}")
        yield table
    sheet = table.sheet
    if is_sheet or (Path(main).is_file() and Path(main).samefile(given)):
        draft.unread = [part for part in draft.unread if (part.kind, part.name) != ("sheet", sheet.name)]
    elif others := [Unread("sheet", other.name or "", is_quiet=True) for other in every_sheet if other is not sheet]:
        draft.notes += [f"in {Path(given).name}, {line}" for line in account_for(others)]


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Put the file's name before every input error and warning."""
    try:
        with collecting() as messages:
            yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    finally:
        rest = [f"and {len(messages) - _MAX_WARNINGS:,} more warnings"] * (len(messages) > _MAX_WARNINGS)
        for message in messages[:_MAX_WARNINGS] + rest:
            warnings.warn(f"{path}: {message}", RelioptWarning, stacklevel=4)
