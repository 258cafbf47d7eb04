"""From EPANET's sections to a draft."""

from collections import defaultdict
from typing import Any

from ....checks import shown
from ....errors import InputError
from ....problem.geometry import Point, plane_position
from ....runtime.notices import warn
from ...contents import Unread
from ...draft import Draft, some
from .nodes import nodes_of
from .sections import SECTIONS, Sections, option, sections_of
from .statuses import closes, settings_by_controls, statuses

_METRIC_FLOWS = ("LPS", "LPM", "MLD", "CMH", "CMD", "CMS", "SI")  # with any other unit of flow, lengths are in feet
_COLUMNS = {"PIPES": ("length", "diameter", "roughness"), "PUMPS": (), "VALVES": ("diameter", "type", "setting")}
_PIPE_STATUS = 6
_ONE_WAY_VALVES = ("PRV", "PSV")  # they close against reverse flow, unless their status is fixed
_EFFECTS = {"EMITTERS": "what flows out there is no part of the demand"}


def parse(text: str) -> Draft:
    sections = sections_of(text)
    is_metric = (flows := option(sections, "UNIT")) and flows[1][1].upper().startswith(_METRIC_FLOWS)
    draft = Draft(parallel_by_design=True, length_unit="m" if is_metric else "ft")
    draft.load_unit = flows[1][1].upper() if flows else "GPM"
    draft.nodes, draft.known_node_keys = nodes_of(sections), {"kind", "elevation"}
    draft.idle_keys = {"kind", "diameter", "roughness", "type", "setting"}
    draft.own_sources = [node["id"] for node in draft.nodes if node["kind"] != "junction"]
    draft.own_sources += [node["id"] for node in draft.nodes if node["demand"] < 0]
    for node in draft.nodes:
        node["demand"] = max(node["demand"], 0.0)
    _add_links(draft, sections)
    if not draft.edges:
        raise InputError("there are no open links in the sections [PIPES], [PUMPS] and [VALVES]")
    _add_tags(draft, sections)
    draft.routes = _routes(sections, draft)
    filled = (name for name, lines in sections.items() if name and lines)
    draft.unread += [Unread("section", name, effect=_EFFECTS.get(name, "")) for name in SECTIONS.others(filled)]
    if sections["PUMPS"] or sections["VALVES"]:
        draft.notes.append("pumps and valves have the length 0")
    draft.notes.append(
        f"--sources auto takes the reservoirs, tanks and negative demands ({len(draft.own_sources):,}) as sources, "
        "and as demand each base demand times the mean of its pattern"
    )
    return draft


def _add_links(draft: Draft, sections: Sections) -> None:
    status, controls, closed, idle, one_way = statuses(sections), settings_by_controls(sections), [], [], []
    for section, columns in _COLUMNS.items():
        for line, words in sections[section]:
            if len(words) < 3:
                raise InputError(f"line {line}: expected a link's id and its two nodes, not {shown(' '.join(words))}")
            name, own = words[0], [word.upper() for word in words[_PIPE_STATUS if section == "PIPES" else 3 :]]
            speed = own[own.index("SPEED") + 1] if section == "PUMPS" and "SPEED" in own[:-1] else ""
            is_closed = closes(status.get(name, "CLOSED" if "CLOSED" in own else speed), section)
            may_open = "PATTERN" in own or not all(closes(setting, section) for setting in controls.get(name, ()))
            if is_closed and not may_open:
                closed.append(shown(name))
                continue
            idle += [shown(name)] * is_closed
            regulates = section == "VALVES" and own[1:2] in ([kind] for kind in _ONE_WAY_VALVES)
            one_way += [shown(name)] * (section == "PUMPS" or "CV" in own or (regulates and status.get(name) != "OPEN"))
            edge: dict[str, Any] = {"id": name, "source": words[1], "target": words[2], "kind": section.lower()[:-1]}
            draft.add(
                line, edge | ({} if section == "PIPES" else {"length": 0}) | dict(zip(columns, words[3:], strict=False))
            )
    if closed:
        warn(f"closed links that no control opens are left out: {some(closed)}")
    if idle:
        warn(f"links that start closed are read all the same, since controls may open them: {some(idle)}")
    if one_way:
        warn(f"pumps, check valves and pressure valves are read as links that carry water both ways: {some(one_way)}")


def _add_tags(draft: Draft, sections: Sections) -> None:
    items = {"NODE": {node["id"]: node for node in draft.nodes or ()}, "LINK": {e["id"]: e for e in draft.edges}}
    for kind, name, tag, *_ in (words for _, words in sections["TAGS"] if len(words) > 2):
        items.get(kind.upper(), {}).get(name, {})["tag"] = tag


def _routes(sections: Sections, draft: Draft) -> dict[str, list[Point]]:
    """A link's vertices are the points between its ends."""
    places, between = {node["id"]: plane_position(node) for node in draft.nodes or ()}, defaultdict(list)
    for _, (link, *point) in sections["VERTICES"]:
        between[link].append(plane_position({"pos": point[:2]}))
    routes = ((e["id"], [places.get(e["source"]), *between[e["id"]], places.get(e["target"])]) for e in draft.edges)
    return {link: list(filter(None, points)) for link, points in routes if len(points) > 2 and all(points)}
