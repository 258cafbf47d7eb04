"""GraphML. NetworkX's reader expands entities and drops the order and direction of links, so it does not serve."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from ...checks import shown
from ...errors import InputError, OutputError
from ...limits import MAX_COLUMNS
from ...problem.node_link import Document
from ...problem.versions import version_of
from ..contents import Declared, unread_parts
from ..draft import Draft
from ..meaning.cells import parse_flag
from ..meaning.names import ids_or_labels, leave_out_groups
from ..text.json_text import dump_json, load_json

_ELEMENTS = Declared("key graph node edge data", "desc port")
_STRUCTURED = ("constraints", "terminals", "sequence")
_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class _Key(NamedTuple):
    name: str
    type: str
    scope: str
    default: str | None


def parse(root: Element) -> Draft:
    keys = {key.get("id"): _key(key) for key in root.findall("key")}
    if len(keys) > MAX_COLUMNS:
        raise InputError(f"the file declares {len(keys):,} keys; the limit is {MAX_COLUMNS:,}")
    graphs = root.findall("graph")
    if len(graphs) != 1 or root.find(".//hyperedge") is not None:
        raise InputError(f"expected one graph without hyperedges, but found {len(graphs)} graphs")
    (graph,) = graphs
    draft = Draft("edge", _data(graph, keys, "the graph"))
    draft.parallel_by_design = "format_version" in draft.graph
    draft.nodes, groups = [], []
    for position, node in enumerate(graph.iter("node"), 1):
        data = _data(node, keys, f"node {position}")
        if (drawn := node.find("data//NodeLabel")) is not None and (drawn.text or "").strip():  # as yEd writes it
            data.setdefault("label", (drawn.text or "").strip())
        draft.nodes.append(data | {"id": node.get("id")})
        groups += draft.nodes[-1:] * (node.find("graph") is not None or node.get("yfiles.foldertype") is not None)
    arcs = set()
    for part in root.iter("graph"):
        default = str(part.get("edgedefault", graph.get("edgedefault", "")).strip().lower() == "directed")
        for edge in part.findall("edge"):
            position, is_arc = len(draft.edges), edge.get("directed", default).strip().lower() in ("true", "1")
            own_id = {"id": edge.get("id")} if edge.get("id") else {}
            ends = {end: edge.get(end) for end in ("source", "target")}
            draft.add(position + 1, own_id | _data(edge, keys, f"edge {position + 1}") | ends)
            if is_arc:
                arcs.add(position)
    if arcs:
        draft.directed, draft.two_way = True, set(range(len(draft.edges))) - arcs
    holders = (holder for tag in ("graphml", "graph", "node", "edge") for holder in root.iter(tag))
    draft.unread += unread_parts("element", dict.fromkeys(part.tag for own in holders for part in own), _ELEMENTS)
    ids_or_labels(draft.edges)
    leave_out_groups(draft, groups)
    return draft


def _key(key: Element) -> _Key:
    name = key.get("attr.name") or ("" if key.get("yfiles.type") else key.get("id", ""))
    structured = key.findtext("desc") == "json" or (name in _STRUCTURED and key.get("for") == "graph")
    kind = "json" if structured else key.get("attr.type", "string")
    return _Key(name, kind, key.get("for", "all"), key.findtext("default"))


def _data(element: Element, keys: dict[str | None, _Key], place: str) -> dict[str, Any]:
    texts = {key.name: (key, key.default) for key in keys.values() if key.default and key.scope in (element.tag, "all")}
    given = set()
    for data in element.findall("data"):
        key = keys.get(data.get("key"))
        if key is None or (key.name and key.name in given):
            raise InputError(f"{place}: the key {shown(data.get('key'))} is {'repeated' if key else 'not declared'}")
        given.add(key.name)
        texts[key.name] = key, data.text or ""
    try:
        return {name: _typed(text or "", key.type) for name, (key, text) in texts.items() if name}
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _typed(text: str, kind: str) -> Any:
    # pandas writes NaN for "no value".
    if kind in ("float", "double", "int", "long", "boolean") and text.strip().lower() == "nan":
        return None
    if kind == "json":
        return load_json(text)
    if kind == "boolean":
        return parse_flag(text)
    try:
        return int(text) if kind in ("int", "long") else float(text) if kind in ("float", "double") else text
    except ValueError:
        return text.strip()  # judged later, if anything needs it


def render(document: Document) -> tuple[bytes, list[str]]:
    root = Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    graph = Element("graph", edgedefault="undirected")
    fields = document["graph"] | {"format_version": version_of(document)}
    _write_data(root, "graph", [(graph, fields)])
    nodes = [(SubElement(graph, "node", id=str(node["id"])), node) for node in document["nodes"]]
    _write_data(root, "node", nodes, skip=("id",))
    own = ("id", "source", "target")
    edges = [(SubElement(graph, "edge", {key: str(edge[key]) for key in own}), edge) for edge in document["edges"]]
    _write_data(root, "edge", edges, skip=own)
    root.append(graph)
    ElementTree.indent(root)
    text = ElementTree.tostring(root, encoding="unicode")
    if illegal := _ILLEGAL.search(text):
        raise OutputError(
            f"XML cannot hold the control character in {shown(text[illegal.start() - 9 : illegal.end()])}"
        )
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'.encode(), []


def _write_data(root: Element, scope: str, items: list[tuple[Element, dict]], skip: Iterable[str] = ()) -> None:
    for name in dict.fromkeys(name for _, entry in items for name in entry if name not in skip):
        values = [(element, entry[name]) for element, entry in items if entry.get(name) is not None]
        kinds = {type(value) for _, value in values}
        plain = (("boolean", {bool}), ("long", {int}), ("double", {int, float}), ("string", {str}))
        kind = next((kind for kind, allowed in plain if kinds <= allowed), None)
        key_id = f"d{len(root)}"
        key = SubElement(root, "key", {"id": key_id, "for": scope, "attr.name": name, "attr.type": kind or "string"})
        if kind is None:
            SubElement(key, "desc").text = "json"
        for element, value in values:
            SubElement(element, "data", key=key_id).text = (
                str(value) if kind in ("string", "double") else dump_json(value)
            )
