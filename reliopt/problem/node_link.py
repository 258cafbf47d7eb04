"""A problem's fields to and from a document: the node-link dictionary that is the problem file's layout."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .. import checks
from ..checks import shown
from ..errors import InputError
from .parts import LINK_FIELDS, Constraint, Link, Risk, up_and_down
from .versions import set_aside, version_of

Document = dict[str, Any]
Fields = Mapping[str, Any]  # the keywords of Problem

GRAPH_FIELDS = ("name", "format_version", "budget", "min_reliability", "terminals", "constraints", "sequence")
NEW_GRAPH_FIELDS = ("sources", "risks")
_NEW_LINK_FIELDS = LINK_FIELDS | {"replaces"}
_ROW_FIELDS = ("name", "coefficients", "sense", "rhs")


def needed_version(fields: Fields) -> int:
    is_new = fields["sources"] or fields["demands"] or fields["node_failures"] or fields["risks"]
    return 2 if is_new or any(link.replaces is not None for link in fields["links"]) else 1


def document_of(fields: Fields) -> Document:
    version = needed_version(fields)
    nodes = [{"id": node, **fields["node_attributes"].get(node, {})} for node in fields["nodes"]]
    links = fields["links"]
    if version > 1:
        nodes = [set_aside(node, "nodes") for node in nodes]
        for node in nodes:
            for key, values in (("demand", fields["demands"]), ("failure", fields["node_failures"])):
                node.update({key: values[node["id"]]} if node["id"] in values else {})
        links = [
            dataclasses.replace(link, attributes=set_aside(link.attributes, "edges"))
            if "replaces" in link.attributes
            else link
            for link in links
        ]
    edges = [link.to_dict() for link in links]
    return {
        "directed": False,
        "multigraph": True,
        "graph": _graph_fields(fields, version),
        "nodes": nodes,
        "edges": edges,
    }


def fields_of(document: Mapping[str, Any]) -> Fields:
    graph, nodes, edges, is_new = document["graph"], document["nodes"], document["edges"], version_of(document) > 1
    ids = [checks.identifier(node["id"], "a node's id") for node in nodes]
    own_keys = {"id", "demand", "reliability", "failure"} if is_new else {"id"}
    attributes = ((name, without(node, own_keys)) for name, node in zip(ids, nodes, strict=True) if len(node) > 1)
    fields = {
        "links": [_link(edge, name, is_new) for edge, name in zip(edges, link_ids(edges), strict=True)],
        "nodes": ids,
        "budget": graph.get("budget"),
        "constraints": [_constraint(row, position) for position, row in enumerate(_list(graph, "constraints"), 1)],
        "terminals": graph.get("terminals"),
        "min_reliability": graph.get("min_reliability"),
        "name": str(graph.get("name") or ""),
        "sequence": graph.get("sequence"),
        "node_attributes": {name: others for name, others in attributes if others},
        "attributes": without(graph, GRAPH_FIELDS + (NEW_GRAPH_FIELDS if is_new else ())),
    }
    if not is_new:
        return fields
    failures = ((node["id"], _failure(node, f"node {shown(node['id'])}", needed=False)) for node in nodes)
    return fields | {
        "sources": graph.get("sources"),
        "demands": {node["id"]: node["demand"] for node in nodes if node.get("demand") is not None},
        "node_failures": {name: failure for name, failure in failures if failure is not None},
        "risks": [_risk(entry, position) for position, entry in enumerate(_list(graph, "risks"), 1)],
    }


def _list(graph: Mapping[str, Any], key: str) -> Sequence[Any]:
    if not isinstance(graph.get(key), list | tuple | None):
        raise InputError(f"{key} must be a list, not {shown(graph[key])}")
    return graph.get(key) or ()


def _failure(entry: Mapping[str, Any], what: str, needed: bool) -> Any:
    if not needed and entry.get("reliability") is None and entry.get("failure") is None:
        return None
    try:
        return up_and_down(entry.get("reliability"), entry.get("failure"))[1]
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def _risk(entry: Any, position: int) -> Risk:
    if isinstance(entry, Risk):
        return entry
    if not isinstance(entry, Mapping):
        raise InputError(f"risk {position} must be an object with a failure, and links or nodes, not {shown(entry)}")
    name = f"risk {position}" if entry.get("id") is None else entry["id"]
    if not {"links", "nodes"} & set(entry) or (near := {"link", "edges", "node"} & set(entry)):
        hint = f", not {shown(min(near))}" if {"links", "nodes"} & set(entry) else ""
        raise InputError(f'risk {shown(name)} must list what it takes down under "links" and "nodes"{hint}')
    failure = _failure(entry, f"risk {shown(name)}", needed=True)
    return Risk(name, failure, *(() if entry.get(key) is None else entry[key] for key in ("links", "nodes")))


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


def _link(edge: Mapping[str, Any], name: Any, is_new: bool) -> Link:
    return Link(
        name,
        edge["source"],
        edge["target"],
        edge.get("reliability"),
        failure=edge.get("failure"),
        cost=edge.get("cost", 1.0),
        existing=edge.get("existing", False),
        attributes=without(edge, _NEW_LINK_FIELDS if is_new else LINK_FIELDS),
        replaces=edge.get("replaces") if is_new else None,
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


def _graph_fields(fields: Fields, version: int) -> dict[str, Any]:
    graph = {
        "name": fields["name"],
        "format_version": version,
        "budget": fields["budget"],
        "min_reliability": fields["min_reliability"],
        "terminals": fields["terminals"] and list(fields["terminals"]),
        "constraints": [dataclasses.asdict(row) for row in fields["constraints"]] or None,
        "sequence": None if fields["sequence"] is None else list(map(list, fields["sequence"])),
    }
    attributes = fields["attributes"]
    if version > 1:
        risks = [vars(risk) | {"links": list(risk.links), "nodes": list(risk.nodes)} for risk in fields["risks"]]
        graph |= {"sources": fields["sources"] and list(fields["sources"]), "risks": risks or None}
        attributes = set_aside(attributes, "graph")
    given = {key: value for key, value in graph.items() if value not in (None, ())}
    return given | without(attributes, graph)
