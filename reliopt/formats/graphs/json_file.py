"""Node-link JSON: the problem file, NetworkX's and TopoHub's files, and saved results."""

from typing import Any

from ... import checks
from ...checks import shown
from ...errors import InputError
from ...problem.graphs import tuple_name
from ...problem.node_link import GRAPH_FIELDS, Document
from ...problem.versions import keys_in, version_of
from ...version import RESULT_FORMAT
from ..contents import Declared, unread_parts
from ..draft import Draft
from ..text.json_text import dump_json
from .topohub_units import is_topohub, offer_demands, state_units

_OTHER_LAYOUTS = {"elements": "cytoscape", "adjacency": "adjacency"}  # by a key that each has
_MEMBERS = Declared("directed multigraph graph nodes edges links")


def is_result(data: Any) -> bool:
    return isinstance(data, dict) and "status" in data and "nodes" in data and not isinstance(data["nodes"], list)


def design_ids(result: dict[str, Any]) -> list[Any]:
    if not isinstance(result.get("edges"), list):
        raise InputError(f"this result has no design; its status is {shown(result['status'])}")
    return result["edges"] + (result["switches"] if isinstance(result.get("switches"), list) else [])


def parse(data: Any) -> Draft:
    return _design_draft(data) if is_result(data) else draft_of(data)


def _design_draft(result: dict[str, Any]) -> Draft:
    """A saved result, read as a network, is the design that it found."""
    checks.format_version(result.get("format_version", 1), RESULT_FORMAT, "result")
    if "problem" not in result:
        raise InputError("this result does not hold its network; use: reliopt evaluate NETWORK --design RESULT")
    built = set(map(str, design_ids(result)))
    draft = draft_of(result["problem"])
    draft.edges = [edge for edge in draft.edges if str(edge.get("id")) in built]
    if version_of({"graph": draft.graph}) > 1:
        _leave_only(draft, built)
    switches = {str(one.get("id")) for one in _switches(draft)}
    if missing := built - switches - {str(edge["id"]) for edge in draft.edges if "id" in edge}:
        raise InputError(f"the design has an unknown link {shown(min(missing))}")
    for key in ("budget", "constraints", "min_reliability", "sequence"):
        draft.graph.pop(key, None)
    draft.is_design = True
    return draft


def _switches(draft: Draft) -> list[dict[str, Any]]:
    listed = draft.graph.get("switches") if version_of({"graph": draft.graph}) > 2 else None
    return [one for one in listed if isinstance(one, dict)] if isinstance(listed, list) else []


def _leave_only(draft: Draft, built: set[str]) -> None:
    heirs = {str(edge.pop("replaces")): edge["id"] for edge in draft.edges if "replaces" in edge}
    if switches := _switches(draft):
        kept = (one for one in switches if str(one.get("id")) in built)
        draft.graph["switches"] = [one | {"link": heirs.get(str(one.get("link")), one.get("link"))} for one in kept]
    for risk in draft.graph["risks"] if isinstance(draft.graph.get("risks"), list) else ():
        if isinstance(risk, dict) and isinstance(risk.get("links"), list):
            risk["links"] = [link for link in risk["links"] if str(link) in built]


def draft_of(data: Any) -> Draft:
    keys = [key for key in ("edges", "links") if isinstance(data, dict) and key in data]
    if len(keys) != 1 or not isinstance(data[keys[0]], list):
        raise InputError(
            'expected node-link JSON: an object with "nodes", and with one list "edges" or "links"' + _advice(data)
        )
    version = version_of(data) if isinstance(data.get("graph"), dict) else 1
    for key in (*GRAPH_FIELDS[1:], *sorted(keys_in("graph", version))):
        if key in data:
            raise InputError(f'"{key}" belongs inside the object "graph"')
    for key in ("directed", "multigraph"):
        if data.get(key) not in (None, True, False):
            raise InputError(f'"{key}" must be true or false, not {shown(data[key])}')
    graph = data.get("graph") or {}
    if not isinstance(graph, dict):
        raise InputError(f'"graph" must be an object, not {shown(graph)}')
    declared = bool(data.get("multigraph")) or "format_version" in graph
    draft = Draft("edge", graph, directed=bool(data.get("directed")), parallel_by_design=declared, names_are_ids=True)
    for position, edge in enumerate(data[keys[0]], 1):
        if not isinstance(edge, dict):
            raise InputError(f"edge {position} must be an object with a source and a target, not {shown(edge)}")
        draft.add(position, edge)
    if "nodes" in data:
        draft.nodes = _nodes(data["nodes"], draft)
    for entry, key in [
        *((edge, end) for edge in draft.edges for end in ("source", "target")),
        *((n, "id") for n in draft.nodes or ()),
    ]:
        if type(entry.get(key)) is list:  # NetworkX writes a tuple so
            entry[key] = tuple_name(entry[key])
        elif type(entry.get(key)) is float and entry[key].is_integer():  # as pandas leaves whole numbers
            entry[key] = int(entry[key])
    draft.unread += unread_parts("member", data, _MEMBERS)
    if is_topohub(draft):
        state_units(draft)
        offer_demands(draft)
    return draft


def _advice(data: Any) -> str:
    for key, layout in _OTHER_LAYOUTS.items():
        if isinstance(data, dict) and key in data:
            return f". NetworkX converts this layout: nx.node_link_data(nx.{layout}_graph(data))"
    return ""


def _nodes(listed: Any, draft: Draft) -> list[dict[str, Any]]:
    if not isinstance(listed, list):
        raise InputError(f'"nodes" must be a list, not {shown(listed)}')
    nodes = [node if isinstance(node, dict) else {"id": node} for node in listed]
    if not any("id" in node for node in nodes):  # as D3 has it: links name their ends by position or by name
        by_name = any(isinstance(edge.get("source"), str) for edge in draft.edges)
        return [{"id": node.get("name") if by_name else position, **node} for position, node in enumerate(nodes)]
    return nodes


def render(document: Document) -> bytes:
    """One node or edge per line, so that files are easy to read and to compare."""
    fields = []
    for key, value in document.items():
        if key in ("nodes", "edges") and value:
            text = "[\n    " + ",\n    ".join(map(dump_json, value)) + "\n  ]"
        else:
            text = dump_json(value)
        fields.append(f'  "{key}": {text}')
    return ("{\n" + ",\n".join(fields) + "\n}\n").encode()
