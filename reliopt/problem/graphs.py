"""Documents to and from NetworkX graphs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..errors import InputError
from .node_link import Document, without

if TYPE_CHECKING:
    import networkx as nx

_BY_POSITION = {"sequence"}  # it counts links by position, which a graph does not keep


def document_of_graph(graph: nx.Graph, reliability: float | None) -> Document:
    if graph.is_directed():
        raise InputError("the graph is directed, but links carry traffic both ways; call to_undirected() first")
    edges = [{**data, "source": u, "target": v} for u, v, data in graph.edges(data=True)]
    for edge in edges:
        if edge.get("reliability") is None and edge.get("failure") is None:
            edge["reliability"] = reliability
    nodes = [{**data, "id": node} for node, data in graph.nodes(data=True)]
    return {"graph": without(graph.graph, _BY_POSITION), "nodes": nodes, "edges": edges}


def graph_of_document(document: Document) -> nx.MultiGraph:
    import networkx as nx

    graph = nx.MultiGraph()
    graph.graph.update(without(document["graph"], _BY_POSITION))
    graph.add_nodes_from((node["id"], without(node, {"id"})) for node in document["nodes"])
    for edge in document["edges"]:
        data = without(edge, {"source", "target"})
        if "reliability" not in data:
            data["reliability"] = 1 - data["failure"]
        graph.add_edges_from([(edge["source"], edge["target"], edge["id"], data)])
    return graph
