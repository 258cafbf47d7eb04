"""From a draft of any format to a document in the problem file's layout."""

import difflib
from collections.abc import Iterable, Mapping
from typing import Any

from .. import checks
from ..checks import Id, shown
from ..errors import InputError
from ..problem.node_link import GRAPH_FIELDS, Document
from ..runtime.notices import warn
from ..version import PROBLEM_FORMAT
from .directions import undirected_edges
from .draft import Draft, ReadOptions
from .values import LinkValues


def interpret(draft: Draft, options: ReadOptions, need_probability: bool = True) -> Document:
    graph = draft.graph
    checks.format_version(graph.get("format_version", 1), PROBLEM_FORMAT, "problem")
    for key in graph:
        if key not in GRAPH_FIELDS and (meant := difflib.get_close_matches(key[:50].lower(), GRAPH_FIELDS[2:], 1, 0.8)):
            warn(f"the network's attribute {shown(key)} is not read; did you mean {shown(meant[0])}?")
    nodes = _nodes(draft)
    values = LinkValues(draft, options, nodes)
    for position, edge in enumerate(draft.edges):
        try:
            values.rewrite(edge, need_probability)
        except InputError as error:
            raise InputError(f"{draft.place(position)}: {error}") from None
    values.warn_of_defaults(draft)
    edges = undirected_edges(draft, options)
    _check_ids(draft, edges)
    if isinstance(graph.get("terminals"), list):
        graph["terminals"] = find_nodes(graph["terminals"], nodes)
    return {"directed": False, "multigraph": True, "graph": graph, "nodes": list(nodes.values()), "edges": edges}


def _nodes(draft: Draft) -> dict[Id, dict[str, Any]]:
    nodes: dict[Id, dict[str, Any]] = {}
    for position, node in enumerate(draft.nodes or (), 1):
        if checks.identifier(node.get("id"), f"node {position}: its id") in nodes:
            raise InputError(f"two nodes have the id {shown(node['id'])}")
        nodes[node["id"]] = node
    for position, edge in enumerate(draft.edges):
        for end in ("source", "target"):
            node_id = edge.get(end)
            if type(node_id) not in (str, int):
                cause = f"the link has no {end}" if node_id is None else f"the {end} {shown(node_id)} is not a node id"
                raise InputError(f"{draft.place(position)}: {cause}")
            if edge[end] not in nodes:
                if draft.nodes is not None:
                    hint = checks.suggestion(node_id, nodes)
                    raise InputError(f"{draft.place(position)}: unknown node {shown(node_id)}{hint}")
                nodes[edge[end]] = {"id": node_id}
    return nodes


def _check_ids(draft: Draft, edges: list[dict[str, Any]]) -> None:
    kept = set(map(id, edges))
    seen: dict[str, int] = {}
    for position, edge in enumerate(draft.edges):
        if id(edge) in kept and edge.get("id") is not None and seen.setdefault(str(edge["id"]), position) != position:
            first = draft.places[seen[str(edge["id"])]]
            raise InputError(f"{draft.place(position)}: {draft.place_word} {first} has the same id")


def ids_or_labels(edges: list[dict[str, Any]]) -> None:
    """Where a format's ids need not be unique and are not, keep them as labels."""
    ids = [str(edge["id"]) for edge in edges if "id" in edge]
    if len(set(ids)) < len(ids):
        for edge in edges:
            if "id" in edge:
                edge.setdefault("label", edge.pop("id"))


def find_nodes(names: Iterable[Any], nodes: Mapping[Id, Mapping[str, Any]]) -> list[Id]:
    """Nodes by id, by the id's text, or by a label that only one node has."""
    by_text = {str(node): node for node in nodes}
    by_label: dict[str, list[Id]] = {}
    for node, attributes in nodes.items():
        if label := attributes.get("label") or attributes.get("name"):
            by_label.setdefault(str(label), []).append(node)
    found = []
    for name in names:
        if checks.identifier(name, "a terminal") in nodes or str(name) in by_text:
            found.append(name if name in nodes else by_text[str(name)])
        elif len(matches := by_label.get(str(name), [])) == 1:
            found.append(matches[0])
        elif matches:
            raise InputError(f"terminals: the nodes {shown(matches)} all have the label {shown(name)}; give an id")
        else:
            raise InputError(f"terminals: unknown node {shown(name)}{checks.suggestion(name, [*by_text, *by_label])}")
    return found
