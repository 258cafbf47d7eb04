"""From a draft of any format to a document in the problem file's layout."""

import difflib
from collections.abc import Sequence
from typing import Any

from ... import checks
from ...checks import counted, shown
from ...errors import InputError
from ...problem.geometry import ROUTE_KEYS, is_route
from ...problem.graphs import edge_defaults, with_defaults
from ...problem.node_link import GRAPH_FIELDS, Document, link_ids
from ...problem.switching import LOAD_UNIT
from ...problem.versions import FEATURES, features_of, keys_in, settle_version, version_of
from ...runtime.notices import warn
from ...version import PROBLEM_FORMAT
from ..draft import Draft, keys_of, some
from ..maps.wkt import take_shapes_from_text
from ..meaning.account import account_for
from ..meaning.cells import name_of
from ..meaning.groups import read_groups
from ..meaning.names import Finder, Nodes
from ..meaning.roles import assign_roles
from ..options import Needs, ReadOptions
from .candidates import offered_links
from .directions import undirected_edges
from .distances import Distances
from .leftovers import attribute_names, renaming_notes, unread_attributes
from .nodes import OWN_SOURCES, read_node_numbers, settle_sources
from .osmnx import state_osmnx_units
from .risks import attach_risks, find_risk_nodes
from .shared_routes import warn_of_shared_routes
from .switches import OWN_SWITCHES, find_switch_nodes, offer_switches, place_switches
from .traffic import OWN_TRAFFIC, settle_guarantees, settle_traffic
from .values import LinkValues

_ALL_NEEDED = Needs()
_ADVICE = {
    "sources": f"pass --sources {OWN_SOURCES}, or set format_version to 2",
    "risks": "set format_version to 2",
    "replaces": "pass --column replaces=replaces, or set format_version to 2",
    "demand": "name the sources with --sources",
    "node reliability": "pass --node-reliability 1, or set format_version to 2",
    "switches": f"pass --switches {OWN_SWITCHES}, or set format_version to 3",
    "load": "pass --switches, or set format_version to 3",
    "minimize": "set format_version to 3",
    "traffic": f"pass --traffic {OWN_TRAFFIC}, or set format_version to 3",
    "guarantees": "pass --guarantee 0 beside the sources, or set format_version to 3",
}


def interpret(
    draft: Draft,
    options: ReadOptions,
    needs: Needs = _ALL_NEEDED,
    terminals: Sequence[str] | None = None,
    switches: list[tuple[str, dict[str, Any]]] | None = None,
) -> Document:
    """`terminals`, as a user types them, take the place of the file's. `switches` are those from a table."""
    graph, is_ours, names_before = draft.graph, draft.is_ours, attribute_names(draft)
    note_what_is_asked(draft, options)
    _warn_of_misspelt_fields(draft)
    _apply_defaults(draft)
    nodes = listed_nodes(draft)
    _read_replacements(draft, options)
    state_osmnx_units(draft)
    take_shapes_from_text(draft, nodes, options)
    distances = Distances(nodes, draft, options)
    values = LinkValues(draft, options, needs, distances)
    for position, edge in enumerate(draft.edges):
        try:
            values.rewrite(edge, draft.courses.get(position))
        except InputError as error:
            raise InputError(f"{draft.place(position)}: {error}") from None
    edges = undirected_edges(draft, options, needs)
    _check_ids(draft, edges)
    if "constraints" not in graph and (draft.place_word == "row" or "format_version" not in graph):
        read_groups(draft, edges)
    attach_risks(draft, edges, nodes, options)
    values.note_unread()
    offered = _offer(draft, nodes, edges, options, values, distances)
    values.report(len(offered))
    if distances.is_used:
        draft.notes.append(distances.note)
    elif options.route_factor is not None:
        warn("--route-factor applies to no link, since no length is taken from coordinates")
    others = {"--terminals": terminals, "--sources": options.sources, "--switches": options.has_switches}
    settle_traffic(draft, nodes, options, next((flag for flag, given in others.items() if given), None))
    _find_named_nodes(draft, nodes, options, terminals)
    settle_guarantees(draft, nodes, options)
    if switches:
        place_switches(draft, switches, edges + offered, nodes)
    if options.offer_switches is not None:
        offer_switches(draft, edges + offered, options)
    warn_of_shared_routes(draft, edges, distances)
    _attach_routes(draft)
    if draft.load_unit and "load" in draft.asked and any("load" in node for node in nodes.values()):
        graph[LOAD_UNIT] = draft.load_unit
    if draft.own_sources and "sources" not in graph:  # so that a copy in another format still knows them
        graph["other_sources" if "sources" in draft.asked else "sources"] = draft.own_sources
    document = {
        "directed": False,
        "multigraph": True,
        "graph": graph,
        "nodes": list(nodes.values()),
        "edges": edges + offered,
    }
    advice = _ADVICE | ({"demand": f"pass --sources {OWN_SOURCES}"} if draft.own_sources else {})
    read_anyway = ["rates", "node rates"] + ["sources", "demand"] * (draft.own_sources is not None)
    settle_version(document, draft.asked, advice.__getitem__, overridden=read_anyway)
    draft.notes += account_for(draft.unread + ([] if is_ours else unread_attributes(draft, document)))
    draft.notes += renaming_notes(draft, names_before) if needs.names else []
    return document


def note_what_is_asked(draft: Draft, options: ReadOptions) -> None:
    draft.asked |= features_of(version_of({"graph": draft.graph})) | options.features


def _warn_of_misspelt_fields(draft: Draft) -> None:
    fields = [*GRAPH_FIELDS[2:], *keys_in("graph", max((FEATURES[name].version for name in draft.asked), default=1))]
    for key in draft.graph:
        if key not in {*GRAPH_FIELDS, *keys_in("graph", PROBLEM_FORMAT)} and (
            meant := difflib.get_close_matches(key[:50].lower(), fields, 1, 0.8)
        ):
            warn(f"the network's attribute {shown(key)} is not read; did you mean {shown(meant[0])}?")


def _apply_defaults(draft: Draft) -> None:
    """A graph that NetworkX read from GraphML has its default values apart, and is saved so in other formats."""
    if "format_version" in draft.graph or not (defaults := edge_defaults(draft.graph)):
        return
    for edge in draft.edges:
        edge.update(with_defaults(edge, defaults))
    draft.notes.append(f"links take what they lack from edge_default: {some(list(defaults))}")


def _read_replacements(draft: Draft, options: ReadOptions) -> None:
    is_asked = "replaces" in options.columns or "replaces" in draft.asked
    headings = keys_of(draft.edges)
    column = assign_roles(headings, options.columns, ["replaces"], [] if is_asked else ["replaces"]).get("replaces")
    if column is None or (not is_asked and column.key == "replaces"):
        return
    if not is_asked:
        if any(edge.get(column.key) for edge in draft.edges):
            draft.used_keys.add(column.key)
            warn(f'{shown(column.key)} is not read; to have it count, pass --column "replaces={column.key}"')
        return
    draft.asked.add("replaces")
    ids = {str(name): name for name in link_ids(draft.edges)}
    for position, edge in enumerate(draft.edges):
        if (cell := edge.pop(column.key, None)) not in (None, ""):
            name = name_of(cell, f"{draft.place(position)}: replaces")
            if name not in ids:
                raise InputError(
                    f"{draft.place(position)}: it replaces the unknown link {shown(name)}{checks.suggestion(name, ids)}"
                )
            edge["replaces"] = ids[name]
    draft.notes += [f"replaces from {shown(column.key)}"] * (draft.place_word == "row")


def _attach_routes(draft: Draft) -> None:
    """A file may have a "route" of its own, such as the name of a corridor. That keeps its name."""
    is_taken = any("route" in edge and not is_route(edge["route"]) for edge in draft.edges)
    key = ROUTE_KEYS[is_taken]
    for position, edge in enumerate(draft.edges) if draft.courses or draft.routes else ():
        route = (
            draft.courses[position].route if position in draft.courses else draft.routes.get(str(edge.get("id")), ())
        )
        if len(route) > 2:
            edge[key] = [list(point) for point in route]


def _offer(
    draft: Draft,
    nodes: Nodes,
    edges: list[dict[str, Any]],
    options: ReadOptions,
    values: LinkValues,
    distances: Distances,
) -> list[dict[str, Any]]:
    if options.candidates is None:
        return []
    offered = offered_links(nodes, edges, options.candidates, distances)
    for edge in offered:
        try:
            values.complete(edge)
        except InputError as error:
            raise InputError(f"the candidate {shown(edge['id'])}: {error}") from None
    draft.graph.pop("sequence", None)
    draft.notes.append(f"--candidates adds {counted(len(offered), 'link')}")
    if edges and not any(edge.get("existing") for edge in edges):
        draft.notes.append("the file's own links are on offer too; --existing takes them as built")
    return offered


def _find_named_nodes(draft: Draft, nodes: Nodes, options: ReadOptions, terminals: Sequence[str] | None) -> None:
    graph = draft.graph
    has_none = "format_version" not in graph and not (terminals or graph.get("terminals"))
    if has_none and any(node.get("terminal") for node in nodes.values()):
        warn("the nodes' attribute 'terminal' is not read; name the terminals with --terminals")
    if not (terminals or draft.asked or options.sources or "terminals" in graph):
        return read_node_numbers(draft, nodes, options)
    typed = Finder(nodes)
    in_file = Finder(nodes, ids_first=draft.names_are_ids or "format_version" in graph or draft.place_word == "row")
    if terminals and options.sources:
        raise InputError("--terminals and --sources exclude each other: one counts connection, the other served demand")
    if terminals:
        graph["terminals"] = typed.find_typed(terminals, "terminals")
        if "sources" in draft.asked and graph.pop("sources", None):
            warn("--terminals takes the place of the file's sources")
    elif isinstance(graph.get("terminals"), list) and options.sources is None:
        graph["terminals"] = [in_file.find(name, "terminals") for name in graph["terminals"]]
    settle_sources(draft, nodes, options, typed)
    by_id = Finder(nodes, ids_first=True)
    if "sources" in draft.asked and isinstance(graph.get("sources"), list):
        graph["sources"] = [by_id.find(name, "sources") for name in graph["sources"]]
    if "risks" in draft.asked:
        find_risk_nodes(draft, by_id)
    if "switches" in draft.asked:
        find_switch_nodes(draft, by_id)
    read_node_numbers(draft, nodes, options)


def listed_nodes(draft: Draft) -> Nodes:
    nodes: Nodes = {}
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
