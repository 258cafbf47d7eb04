"""A problem's fields to and from a document: the node-link dictionary that is the problem file's layout."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .. import checks
from ..checks import shown
from ..errors import InputError
from ..version import PROBLEM_FORMAT
from .parts import LINK_FIELDS, Constraint, Link

Document = dict[str, Any]
Fields = Mapping[str, Any]  # the keywords of Problem

GRAPH_FIELDS = ("name", "format_version", "budget", "min_reliability", "terminals", "constraints", "sequence")
_ROW_FIELDS = ("name", "coefficients", "sense", "rhs")


def document_of(fields: Fields) -> Document:
    return {
        "directed": False,
        "multigraph": True,
        "graph": _graph_fields(fields),
        "nodes": [{"id": node, **fields["node_attributes"].get(node, {})} for node in fields["nodes"]],
        "edges": [link.to_dict() for link in fields["links"]],
    }


def fields_of(document: Mapping[str, Any]) -> Fields:
    graph, nodes, edges = document["graph"], document["nodes"], document["edges"]
    checks.format_version(graph.get("format_version", 1), PROBLEM_FORMAT, "problem")
    rows = graph.get("constraints")
    if not isinstance(rows, list | tuple | None):
        raise InputError(f"constraints must be a list, not {shown(rows)}")
    ids = [checks.identifier(node["id"], "a node's id") for node in nodes]
    return {
        "links": [_link(edge, name) for edge, name in zip(edges, link_ids(edges), strict=True)],
        "nodes": ids,
        "budget": graph.get("budget"),
        "constraints": [_constraint(row, position) for position, row in enumerate(rows or (), 1)],
        "terminals": graph.get("terminals"),
        "min_reliability": graph.get("min_reliability"),
        "name": str(graph.get("name") or ""),
        "sequence": graph.get("sequence"),
        "node_attributes": {
            name: without(node, {"id"}) for name, node in zip(ids, nodes, strict=True) if len(node) > 1
        },
        "attributes": without(graph, GRAPH_FIELDS),
    }


def link_ids(edges: Sequence[Mapping[str, Any]]) -> Iterator[Any]:
    """Each edge's own id, or else "e" and its position."""
    taken = {str(edge["id"]) for edge in edges if edge.get("id") is not None}
    for position, edge in enumerate(edges):
        name = edge.get("id")
        if name is None:
            name = f"e{position}"
            while name in taken:
                name += "_"
        yield name


def without(entry: Mapping[str, Any], keys: Any) -> dict[str, Any]:
    return {key: value for key, value in entry.items() if key not in keys}


def _link(edge: Mapping[str, Any], name: Any) -> Link:
    return Link(
        name,
        edge["source"],
        edge["target"],
        edge.get("reliability"),
        failure=edge.get("failure"),
        cost=edge.get("cost", 1.0),
        existing=edge.get("existing", False),
        attributes=without(edge, LINK_FIELDS),
    )


def _constraint(row: Any, position: int) -> Constraint:
    if isinstance(row, Constraint):
        return row
    if not isinstance(row, Mapping):
        raise InputError(f"constraint {position} must be an object with coefficients, sense and rhs, not {shown(row)}")
    for key in _ROW_FIELDS[1:]:
        if key not in row:
            raise InputError(f"constraint {shown(row.get('name') or position)} has no {key}")
    return Constraint(row["coefficients"], row["sense"], row["rhs"], row.get("name", f"row {position}"))


def _graph_fields(fields: Fields) -> dict[str, Any]:
    graph = {
        "name": fields["name"],
        "format_version": PROBLEM_FORMAT,
        "budget": fields["budget"],
        "min_reliability": fields["min_reliability"],
        "terminals": fields["terminals"] and list(fields["terminals"]),
        "constraints": [dataclasses.asdict(row) for row in fields["constraints"]] or None,
        "sequence": None if fields["sequence"] is None else list(map(list, fields["sequence"])),
    }
    given = {key: value for key, value in graph.items() if value not in (None, ())}
    return given | without(fields["attributes"], graph)
