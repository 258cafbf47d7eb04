"""Problems to and from NetworkX graphs and their node-link dictionaries, which are the problem file's layout."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from .. import checks
from ..checks import shown
from ..errors import InputError
from ..version import PROBLEM_FORMAT
from .model import Problem
from .parts import LINK_FIELDS, Constraint, Link

if TYPE_CHECKING:
    import networkx as nx

Document = dict[str, Any]

GRAPH_FIELDS = ("name", "format_version", "budget", "min_reliability", "terminals", "constraints", "sequence")
_ROW_FIELDS = ("name", "coefficients", "sense", "rhs")


def problem_to_dict(problem: Problem) -> Document:
    return {
        "directed": False,
        "multigraph": True,
        "graph": _graph_fields(problem),
        "nodes": [{"id": node, **problem.node_attributes.get(node, {})} for node in problem.nodes],
        "edges": [link.to_dict() for link in problem.links],
    }


def problem_from_dict(document: Mapping[str, Any]) -> Problem:
    graph, nodes, edges = document["graph"], document["nodes"], document["edges"]
    checks.format_version(graph.get("format_version", 1), PROBLEM_FORMAT, "problem")
    rows = graph.get("constraints")
    if not isinstance(rows, list | tuple | None):
        raise InputError(f"constraints must be a list, not {shown(rows)}")
    ids = [checks.identifier(node["id"], "a node's id") for node in nodes]
    return Problem(
        [_link(edge, name) for edge, name in zip(edges, link_ids(edges), strict=True)],
        nodes=ids,
        budget=graph.get("budget"),
        constraints=[_constraint(row, position) for position, row in enumerate(rows or (), 1)],
        terminals=graph.get("terminals"),
        min_reliability=graph.get("min_reliability"),
        name=str(graph.get("name") or ""),
        sequence=graph.get("sequence"),
        node_attributes={name: _without(node, {"id"}) for name, node in zip(ids, nodes, strict=True) if len(node) > 1},
        attributes=_without(graph, GRAPH_FIELDS),
    )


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


def _without(entry: Mapping[str, Any], keys: Any) -> dict[str, Any]:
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
        attributes=_without(edge, LINK_FIELDS),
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


def _graph_fields(problem: Problem) -> dict[str, Any]:
    fields = {
        "name": problem.name,
        "format_version": PROBLEM_FORMAT,
        "budget": problem.budget,
        "min_reliability": problem.min_reliability,
        "terminals": problem.terminals and list(problem.terminals),
        "constraints": [dataclasses.asdict(row) for row in problem.constraints] or None,
        "sequence": None if problem.sequence is None else list(map(list, problem.sequence)),
    }
    given = {key: value for key, value in fields.items() if value not in (None, ())}
    return given | {key: value for key, value in problem.attributes.items() if key not in fields}


def problem_from_networkx(graph: nx.Graph, reliability: float | None) -> Problem:
    if graph.is_directed():
        raise InputError("the graph is directed, but links carry traffic both ways; call to_undirected() first")
    edges = [{**data, "source": u, "target": v} for u, v, data in graph.edges(data=True)]
    for edge in edges:
        if edge.get("reliability") is None and edge.get("failure") is None:
            edge["reliability"] = reliability
    nodes = [{**data, "id": node} for node, data in graph.nodes(data=True)]
    return problem_from_dict({"graph": _without(graph.graph, {"sequence"}), "nodes": nodes, "edges": edges})


def problem_to_networkx(problem: Problem) -> nx.MultiGraph:
    import networkx as nx

    graph = nx.MultiGraph()
    graph.graph.update(_without(_graph_fields(problem), {"sequence"}))  # it counts links by position
    graph.add_nodes_from((node, dict(problem.node_attributes.get(node, ()))) for node in problem.nodes)
    for link in problem.links:
        data = link.to_dict() | {"reliability": link.reliability}
        graph.add_edges_from([(data.pop("source"), data.pop("target"), link.id, data)])
    return graph
