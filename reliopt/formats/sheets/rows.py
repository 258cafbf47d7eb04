"""A network as the rows of a table, and what that leaves out."""

from collections.abc import Iterable
from typing import Any

from ...checks import counted, shown
from ...problem.node_link import Document
from ...problem.versions import version_of
from ..meaning.cells import clean
from ..meaning.ends import ENDS
from ..meaning.groups import at_most_one_rows
from ..meaning.one_way import gives_directions
from ..meaning.roles import role_of
from ..meaning.vocabulary import VALUE_ROLES
from ..text.json_text import dump_json


def rows_of(document: Document) -> tuple[list[list[Any]], list[str]]:
    """The header and rows of a network, and what a table cannot hold."""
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
    header = [f"other_{key}" if _would_be_read(key, records) else key for key in header]
    if "osmid" in header:  # beside which a plain length is in metres
        header = ["length_km" if key == "length" else key for key in header]
    in_column = graph.get("constraints") == at_most_one_rows(document["edges"])
    lost = lost_in_link_lists(document, ["terminals"] + ["sources"] * has_sources + ["constraints"] * in_column)
    if any(clean(str(name)) != str(name) for name in nodes):
        lost.append("extra spaces in node names")
    return [header, *rows], lost


def _would_be_read(key: str, records: list[dict[str, Any]]) -> bool:
    """Whether a plain attribute would change the network when the table is read back."""
    has_role = key not in VALUE_ROLES and role_of(key, {}) in ("reliability", "failure", "cost", "existing")
    return has_role or gives_directions(key, (record.get(key) for record in records))


def lost_in_link_lists(document: Document, held: Iterable[str] = ()) -> list[str]:
    """What no format that only lists links can hold."""
    skipped = {"format_version", "name", "minimize", *held}
    fields = [key for key, value in document["graph"].items() if key not in skipped and value not in (None, [], {})]
    fields += ["switches"] * (document["graph"].get("switches") == [] and version_of(document) > 2)
    linked = {edge[end] for edge in document["edges"] for end in ENDS}
    isolated = [node["id"] for node in document["nodes"] if node["id"] not in linked]
    lost = [f"the network's {', '.join(fields)}"] if fields else []
    return lost + (
        [f"{counted(len(isolated), 'node')} without links, such as {shown(isolated[0])}"] if isolated else []
    )


def _flat(node: dict[str, Any]) -> dict[str, Any]:
    pos = node.get("pos")
    if isinstance(pos, list | tuple) and len(pos) == 2 and "x" not in node and "y" not in node:
        return {key: value for key, value in node.items() if key != "pos"} | {"x": pos[0], "y": pos[1]}
    return node


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if value is None or isinstance(value, str | int | float) else dump_json(value)
