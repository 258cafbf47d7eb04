"""Links whose routes run together. They count as failing apart, unless a shared risk says otherwise."""

from typing import Any

from ...checks import shown
from ...problem.geometry import geographic_position, route_key
from ...problem.node_link import link_ids
from ...runtime.notices import warn
from ..draft import Draft, some
from ..maps.overlaps import NEAR_METRES, shared_kilometres
from .distances import Distances

_LEAST_KM = 0.1  # routes that leave a site at a narrow angle stay near each other for about this long


def warn_of_shared_routes(draft: Draft, edges: list[dict[str, Any]], distances: Distances) -> None:
    """`edges` are those of the draft that were kept. Grades of one route are never built together."""
    ids = {id(edge): str(name) for edge, name in zip(edges, link_ids(edges), strict=True)}
    drawn = [(edge, route) for at, edge in enumerate(draft.edges) if id(edge) in ids and (route := _route(draft, at))]
    if len(drawn) < 2 or not (distances.unit or geographic_position(distances.node(drawn[0][0]["source"]))):
        return
    shared = shared_kilometres([route for _, route in drawn], distances.unit or "degrees", _LEAST_KM)
    groups = _groups(draft, edges, ids) if shared else {}
    found = []
    for (one, other), kilometres in sorted(shared.items(), key=lambda entry: -entry[1]):
        first, second = drawn[one][0], drawn[other][0]
        if groups[ids[id(first)]].isdisjoint(groups[ids[id(second)]]):
            found.append(f"{_named(first, ids)} and {_named(second, ids)} for {kilometres:.3g} km")
    if found:
        how = 'list both under "links" in a table of risks, with its probability, and pass --risks FILE'
        if "switches" in draft.asked:
            how = "the figures leave out faults that strike both, since switches count one fault at a time"
        warn(
            f"routes run together, within {NEAR_METRES} m, but count as failing independently: {some(found)}. "
            f"If one dig or storm can cut both, {how}"
        )


def _route(draft: Draft, position: int) -> Any:
    """In a map that we wrote, a straight line only says that the route is not known."""
    edge, course = draft.edges[position], draft.courses.get(position)
    if course and (len(course.route) > 2 or not draft.is_ours):
        return course.route
    return edge[key] if (key := route_key(edge)) else draft.routes.get(str(edge.get("id")))


def _groups(draft: Draft, edges: list[dict[str, Any]], ids: dict[int, str]) -> dict[str, set[Any]]:
    """For each link: its risks, the rows that allow one link only, and the link in whose place it is."""
    groups: dict[str, set[Any]] = {}
    for edge in edges:
        replaced = edge.get("replaces") if "replaces" in draft.asked else None
        groups[ids[id(edge)]] = {str(replaced or ids[id(edge)])}
    risks = _objects(draft.graph.get("risks")) if "risks" in draft.asked else []
    rows = [row for row in _objects(draft.graph.get("constraints")) if row.get("rhs") == 1 and row.get("sense") != ">="]
    for number, members in enumerate([risk.get("links") for risk in risks] + [row.get("coefficients") for row in rows]):
        for name in members if isinstance(members, list | dict) else ():
            groups.get(str(name), set()).add(number)
    return groups


def _objects(listed: Any) -> list[dict[str, Any]]:
    return [entry for entry in listed if isinstance(entry, dict)] if isinstance(listed, list) else []


def _named(edge: dict[str, Any], ids: dict[int, str]) -> str:
    return shown(ids[id(edge)]) + ("" if "id" in edge else f" ({edge['source']} - {edge['target']})")
