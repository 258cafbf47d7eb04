"""Documents to and from NetworkX graphs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from .node_link import Document, without
from .parts import failure_at
from .versions import keys_in, version_of

if TYPE_CHECKING:
    import networkx as nx

_PROBABILITIES = {"reliability", "failure"}
_BY_POSITION = {"sequence"}  # it counts links by position, which a graph does not keep


def document_of_graph(graph: nx.Graph, reliability: float | None) -> Document:
    if graph.is_directed():
        raise InputError("the graph is directed, but links carry traffic both ways; call to_undirected() first")
    of_edges, of_nodes = edge_defaults(graph.graph), _defaults(graph.graph.get("node_default"))
    edges = [
        with_defaults(data, of_edges) | {"source": tuple_name(u), "target": tuple_name(v)}
        for u, v, data in graph.edges(data=True)
    ]
    stated = _PROBABILITIES | ({"outages"} & keys_in("edges", version_of({"graph": graph.graph})))
    for edge in edges:
        if all(edge.get(key) is None for key in stated):
            edge["reliability"] = reliability
    nodes = [{**of_nodes, **data, "id": tuple_name(node)} for node, data in graph.nodes(data=True)]
    return {"graph": without(graph.graph, _BY_POSITION), "nodes": nodes, "edges": edges}


def tuple_name(node: Any) -> Any:
    """A node such as (0, 1), of a lattice, goes by the text "(0, 1)"."""
    return f"({', '.join(str(tuple_name(part)) for part in node)})" if isinstance(node, tuple | list) else node


def _defaults(value: Any) -> Mapping[str, Any]:
    return value if isinstance(value, Mapping) else {}


def edge_defaults(graph: Mapping[str, Any]) -> Mapping[str, Any]:
    """NetworkX's GraphML reader leaves the file's default values on the graph, and not on the edges."""
    return _defaults(graph.get("edge_default"))


def with_defaults(data: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """A link's own probability, in either form, goes before the default in both."""
    return {**(without(defaults, _PROBABILITIES) if defaults and _PROBABILITIES & set(data) else defaults), **data}


def graph_of_document(document: Document) -> nx.MultiGraph:
    import networkx as nx

    graph = nx.MultiGraph()
    graph.graph.update(without(document["graph"], _BY_POSITION))
    graph.add_nodes_from((node["id"], without(node, {"id"})) for node in document["nodes"])
    for edge in document["edges"]:
        data = without(edge, {"source", "target"})
        if "reliability" not in data:
            data["reliability"] = 1 - (
                data["failure"] if "failure" in data else failure_at(data["outages"], data["repair"])
            )
        graph.add_edges_from([(edge["source"], edge["target"], edge["id"], data)])
    return graph
