"""A network as the rows of a table, and what that leaves out."""

from collections.abc import Iterable, Sequence
from typing import Any

from ...checks import counted, shown
from ...problem.node_link import Document
from ...problem.switching import LOAD_UNIT
from ...problem.versions import keys_in, version_of
from ...runtime.notices import warn
from ..draft import keys_of, some
from ..meaning.cells import clean
from ..meaning.ends import ENDS
from ..meaning.groups import at_most_one_rows
from ..meaning.one_way import gives_directions
from ..meaning.roles import role_of
from ..meaning.vocabulary import VALUE_ROLES
from ..text.json_text import dump_json

SWITCHES_SHEET = "switches"
_SWITCH_DEFAULTS = {"id": None, "link": None, "node": None, "hours": None, "open": False, "existing": False, "cost": 1}


def switch_rows(document: Document) -> list[list[Any]]:
    """With a header, or nothing. Their format version marks them as a part of the problem."""
    version = version_of(document)
    switches = (document["graph"].get("switches") or []) if version > 2 else []
    records = [
        _SWITCH_DEFAULTS | {"id": f"switch {number}"} | one | {"format_version": version}
        for number, one in enumerate(switches, 1)
    ]
    header = keys_of(records)
    return [header, *([_cell(record.get(key)) for key in header] for record in records)] if records else []


def rows_of(document: Document, held: Sequence[str] = ()) -> tuple[list[list[Any]], list[str]]:
    """The header and rows of a network, and what a table cannot hold, but for what is `held` beside it."""
    graph, nodes = document["graph"], {node["id"]: _flat(node) for node in document["nodes"]}
    if graph.get("terminals") is not None:
        terminals = set(graph["terminals"])
        nodes = {name: node | {"terminal": name in terminals} for name, node in nodes.items()}
    version = version_of(document)
    has_sources = isinstance(graph.get("sources"), list) and all(
        type(v) in (str, int) and v in nodes for v in graph["sources"]
    )
    if has_sources and graph["sources"]:
        sources = set(graph["sources"])
        nodes = {name: node | {"supplies": name in sources} for name, node in nodes.items()}
    priced = any("cost" in edge for edge in document["edges"])
    records = []
    for edge in document["edges"]:
        record = ({"cost": 1} if priced else {}) | edge | ({"format_version": version} if version > 1 else {})
        for end in ENDS:
            record |= {f"{end}_{key}": value for key, value in nodes[edge[end]].items() if key != "id"}
        records.append(record)
    present = dict.fromkeys(key for record in records for key in record) or dict.fromkeys(ENDS)
    first = [key for key in ("id", *ENDS, "reliability", "failure", "cost", "existing") if key in present]
    header = first + [key for key in present if key not in first]
    rows = [[_cell(record.get(key, False if key == "existing" else None)) for key in header] for record in records]
    if renamed := [key for key in header if _would_be_read(key, records)]:
        names = some([f"{shown(key)} as {shown(f'other_{key}')}" for key in renamed])
        warn(f"columns that do not count, but would when the table is read again, get other names: {names}")
    header = [f"other_{key}" if key in renamed else key for key in header]
    if "osmid" in header:  # beside which a plain length is in metres
        header = ["length_km" if key == "length" else key for key in header]
    in_column = graph.get("constraints") == at_most_one_rows(document["edges"])
    lost = lost_in_link_lists(document, ["terminals", *held] + ["sources"] * has_sources + ["constraints"] * in_column)
    if any(clean(str(name)) != str(name) for name in nodes):
        lost.append("extra spaces in node names")
    return [header, *rows], lost


def _would_be_read(key: str, records: list[dict[str, Any]]) -> bool:
    """Whether a plain attribute would change the network when the table is read back."""
    has_role = key not in VALUE_ROLES and role_of(key, {}) in ("reliability", "failure", "cost", "existing")
    return has_role or gives_directions(key, (record.get(key) for record in records))


def lost_in_link_lists(document: Document, held: Iterable[str] = ()) -> list[str]:
    """What no format that only lists links can hold."""
    graph, skipped = document["graph"], {"format_version", "name", LOAD_UNIT, *held}
    fields = [key for key, value in graph.items() if key not in skipped and value not in (None, [], {}, "hours")]
    fields += ["switches"] * (graph.get("switches") == [] and version_of(document) > 2)
    fields = [key + _effect_of_losing(key, document) for key in fields]
    linked = {edge[end] for edge in document["edges"] for end in ENDS}
    isolated = [node["id"] for node in document["nodes"] if node["id"] not in linked]
    lost = [f"the network's {', '.join(fields)}"] if fields else []
    return lost + (
        [f"{counted(len(isolated), 'node')} without links, such as {shown(isolated[0])}"] if isolated else []
    )


def _effect_of_losing(key: str, document: Document) -> str:
    if key not in keys_in("graph", version_of(document)):
        return ""
    if key == "switches":
        ties = [shown(one.get("link")) for one in document["graph"][key] if one.get("open")]
        closed = f"the open ties {some(ties)} are closed, " * bool(ties)
        return (
            f" (without them {closed}a fault puts out only those whom it cuts off, and the outages come out far too "
            "low; .xlsx and .json hold them)"
        )
    return " (without them links fail independently, and the network seems more reliable)" * (key == "risks")


def _flat(node: dict[str, Any]) -> dict[str, Any]:
    pos = node.get("pos")
    if isinstance(pos, list | tuple) and len(pos) == 2 and "x" not in node and "y" not in node:
        return {key: value for key, value in node.items() if key != "pos"} | {"x": pos[0], "y": pos[1]}
    return node


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if value is None or isinstance(value, str | int | float) else dump_json(value)
