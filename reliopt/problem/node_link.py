"""A problem's fields to and from a document: the node-link dictionary that is the problem file's layout."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .. import checks
from ..checks import shown
from ..errors import InputError
from .parts import LINK_FIELDS, Constraint, Link, Risk, checked_rate, failure_at, up_and_down
from .switching import switch_of
from .traffic import pair_of
from .versions import keys_in, set_aside, version_of

Document = dict[str, Any]
Fields = Mapping[str, Any]  # the keywords of Problem

GRAPH_FIELDS = ("name", "format_version", "budget", "min_reliability", "terminals", "constraints", "sequence")
_RATE = ("outages", "repair")
_BY_NODE = {"demand": "demands", "load": "loads", "failure": "node_failures", "min_reliability": "guarantees"}
_ROW_FIELDS = ("name", "coefficients", "sense", "rhs")


def needed_version(fields: Fields) -> int:
    has_rates = fields["node_rates"] or any(one.outages is not None for one in (*fields["links"], *fields["risks"]))
    if has_rates or fields["loads"] or fields["switches"] is not None or fields["traffic"] or fields["guarantees"]:
        return 3
    is_new = fields["sources"] or fields["demands"] or fields["node_failures"] or fields["risks"]
    return 2 if is_new or any(link.replaces is not None for link in fields["links"]) else 1


def document_of(fields: Fields) -> Document:
    version = needed_version(fields)
    nodes = [{"id": node, **fields["node_attributes"].get(node, {})} for node in fields["nodes"]]
    links = fields["links"]
    if version > 1:
        taken = keys_in("nodes", version)
        nodes = [set_aside(node, taken) | _node_fields(fields, node["id"]) for node in nodes]
        taken = keys_in("edges", version)
        links = [
            dataclasses.replace(link, attributes=set_aside(link.attributes, taken))
            if taken & link.attributes.keys()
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


def _node_fields(fields: Fields, node: Any) -> dict[str, float]:
    entry = {key: fields[name][node] for key, name in _BY_NODE.items() if node in fields[name]}
    rate = fields["node_rates"].get(node)
    return entry if rate is None else without(entry, ["failure"]) | dict(zip(_RATE, rate, strict=True))


def fields_of(document: Mapping[str, Any]) -> Fields:
    graph, nodes, edges, version = document["graph"], document["nodes"], document["edges"], version_of(document)
    ids = [checks.identifier(node["id"], "a node's id") for node in nodes]
    own_keys, link_keys = {"id", *keys_in("nodes", version)}, LINK_FIELDS | keys_in("edges", version)
    attributes = ((name, without(node, own_keys)) for name, node in zip(ids, nodes, strict=True) if len(node) > 1)
    fields = {
        "links": [_link(edge, name, version, link_keys) for edge, name in zip(edges, link_ids(edges), strict=True)],
        "nodes": ids,
        "budget": graph.get("budget"),
        "constraints": [_constraint(row, position) for position, row in enumerate(_list(graph, "constraints"), 1)],
        "terminals": graph.get("terminals"),
        "min_reliability": graph.get("min_reliability"),
        "name": str(graph.get("name") or ""),
        "sequence": graph.get("sequence"),
        "node_attributes": {name: others for name, others in attributes if others},
        "attributes": without(graph, {*GRAPH_FIELDS, *keys_in("graph", version)}),
    }
    if version == 1:
        return fields
    failures = ((node["id"], _failure(node, f"node {shown(node['id'])}", version, needed=False)) for node in nodes)
    fields |= {
        "sources": graph.get("sources"),
        "demands": {node["id"]: node["demand"] for node in nodes if node.get("demand") is not None},
        "node_failures": {name: failure for name, failure in failures if failure is not None},
        "risks": [_risk(entry, position, version) for position, entry in enumerate(_list(graph, "risks"), 1)],
    }
    if version == 2:
        return fields
    switches = [switch_of(entry, position) for position, entry in enumerate(_list(graph, "switches"), 1)]
    traffic = [pair_of(entry, position) for position, entry in enumerate(_list(graph, "traffic"), 1)]
    return fields | {
        "node_rates": {node["id"]: (node["outages"], node.get("repair")) for node in nodes if _has_rate(node)},
        "loads": {node["id"]: node["load"] for node in nodes if node.get("load") is not None},
        "switches": None if graph.get("switches") is None else switches,
        "minimize": "hours" if graph.get("minimize") is None else graph["minimize"],
        "traffic": None if graph.get("traffic") is None else traffic,
        "guarantees": {one["id"]: one["min_reliability"] for one in nodes if one.get("min_reliability") is not None},
    }


def _has_rate(entry: Mapping[str, Any]) -> bool:
    return entry.get("outages") is not None or entry.get("repair") is not None


def _list(graph: Mapping[str, Any], key: str) -> Sequence[Any]:
    if not isinstance(graph.get(key), list | tuple | None):
        raise InputError(f"{key} must be a list, not {shown(graph[key])}")
    return graph.get(key) or ()


def _failure(entry: Mapping[str, Any], what: str, version: int, needed: bool) -> Any:
    stated = entry.get("reliability"), entry.get("failure")
    try:
        if version > 2 and _has_rate(entry):
            return failure_at(*checked_rate(entry.get("outages"), entry.get("repair")), *stated)
        return up_and_down(*stated)[1] if needed or stated != (None, None) else None
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def _risk(entry: Any, position: int, version: int) -> Risk:
    if isinstance(entry, Risk):
        return entry
    if not isinstance(entry, Mapping):
        raise InputError(f"risk {position} must be an object with a failure, and links or nodes, not {shown(entry)}")
    name = f"risk {position}" if entry.get("id") is None else entry["id"]
    if not {"links", "nodes"} & set(entry) or (near := {"link", "edges", "node"} & set(entry)):
        hint = f", not {shown(min(near))}" if {"links", "nodes"} & set(entry) else ""
        raise InputError(f'risk {shown(name)} must list what it takes down under "links" and "nodes"{hint}')
    failure = _failure(entry, f"risk {shown(name)}", version, needed=True)
    links, nodes = (() if entry.get(key) is None else entry[key] for key in ("links", "nodes"))
    return Risk(name, failure, links, nodes, **{key: entry.get(key) for key in _RATE if version > 2})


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


def _link(edge: Mapping[str, Any], name: Any, version: int, own_keys: frozenset[str]) -> Link:
    return Link(
        name,
        edge["source"],
        edge["target"],
        edge.get("reliability"),
        failure=edge.get("failure"),
        cost=edge.get("cost", 1.0),
        existing=edge.get("existing", False),
        attributes=without(edge, own_keys),
        replaces=edge.get("replaces") if version > 1 else None,
        outages=edge.get("outages") if version > 2 else None,
        repair=edge.get("repair") if version > 2 else None,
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
    if version > 1:
        risks = [risk.to_dict() for risk in fields["risks"]]
        graph |= {"sources": fields["sources"] and list(fields["sources"]), "risks": risks or None}
    if fields["switches"] is not None:
        graph |= {"minimize": fields["minimize"], "switches": [switch.to_dict() for switch in fields["switches"]]}
    if fields["traffic"] is not None:
        graph["traffic"] = [pair.to_dict() for pair in fields["traffic"]]
    attributes = set_aside(fields["attributes"], keys_in("graph", version))
    given = {key: value for key, value in graph.items() if value not in (None, ())}
    return given | without(attributes, graph)
