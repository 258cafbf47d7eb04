"""SNDlib's native and XML network files. A link's cost is its setup cost. The demands count on request."""

import functools
import re
from typing import Any
from xml.etree.ElementTree import Element

from ...checks import shown
from ...errors import InputError
from ...problem.geometry import look_geographic
from ...runtime.notices import warn
from ..contents import Declared, unread_parts
from ..draft import Draft, Flow

_SECTIONS = Declared("NODES LINKS DEMANDS networkStructure", "META ADMISSIBLE_?PATHS")
_SECTION = re.compile(r"([A-Z_]+)\s*\(")


def parse_native(text: str) -> Draft:
    draft = Draft()
    draft.nodes = []
    section, closed, demands = None, set(), []
    for number, line in enumerate(text.split("\n"), 1):
        line = line.partition("#")[0].strip()
        words = line.replace("(", " ( ").replace(")", " ) ").split()
        if not words or line.startswith("?"):
            continue
        if section is None:
            name = match[1] if (match := _SECTION.fullmatch(line)) else ""
            section = name if _SECTIONS.uses(name) else None
            if name and "ADMISSIBLE_PATHS" not in closed:  # inside which each demand has a section
                draft.unread += unread_parts("section", [name], _SECTIONS)
            closed |= {name} if name == "ADMISSIBLE_PATHS" else set()
        elif words == [")"]:
            closed.add(section)
            section = None
        elif section == "DEMANDS":
            demands.append((number, words))
        elif section == "NODES":
            if len(words) != 1 and words[1::3] != ["(", ")"]:
                raise InputError(f"line {number}: expected a node as NAME ( longitude latitude ), not {shown(line)}")
            draft.nodes.append(_node(words[0], words[2:4], f"line {number}"))
        elif len(words) < 9 or (words[1], words[4]) != ("(", ")"):
            raise InputError(f"line {number}: expected a link as ID ( source target ) and four numbers")
        else:
            draft.add(number, _link(words[0], words[2], words[3], words[5], words[8], f"line {number}"))
    if missing := {"NODES", "LINKS"} - closed:
        raise InputError(f"the section {max(missing)} ( ... ) is missing or not closed")
    draft.own_traffic = functools.partial(_native_flows, demands, "DEMANDS" in closed) if demands else None
    return _finish(draft, geographic=True)


def _native_flows(demands: list[tuple[int, list[str]]], is_closed: bool) -> list[Flow]:
    if not is_closed:
        raise InputError("the section DEMANDS ( ... ) is not closed, so the file may be cut short")
    for number, words in demands:
        if len(words) < 7 or (words[1], words[4]) != ("(", ")"):
            raise InputError(
                f"line {number}: expected a demand as ID ( source target ), its routing unit and its value"
            )
    return [Flow(f"line {at}", words[2], words[3], _float(words[6], f"line {at}")) for at, words in demands]


def _xml_flow(demand: Element, place: str) -> Flow:
    source, target, value = (demand.findtext(tag, "").strip() for tag in ("source", "target", "demandValue"))
    return Flow(place, source, target, _float(value, place))


def parse_xml(root: Element) -> Draft:
    nodes = root.find("networkStructure/nodes")
    if nodes is None:
        raise InputError("expected SNDlib's elements networkStructure and nodes")
    draft = Draft("link", unread=unread_parts("element", (part.tag for part in root), _SECTIONS))
    draft.nodes = []
    for node in nodes.findall("node"):
        coordinates = [text for axis in "xy" if (text := node.findtext(f"coordinates/{axis}"))]
        draft.nodes.append(_node(node.get("id"), coordinates, f"node {shown(node.get('id'))}"))
    for number, link in enumerate(root.iterfind("networkStructure/links/link"), 1):
        source, target = (link.findtext(end, "").strip() or None for end in ("source", "target"))
        capacity, cost = link.findtext("preInstalledModule/capacity", "0"), link.findtext("setupCost", "0")
        draft.add(number, _link(link.get("id"), source, target, capacity, cost, f"link {number}"))
    if demands := root.findall("demands/demand"):
        draft.own_traffic = lambda: [_xml_flow(one, f"demand {number}") for number, one in enumerate(demands, 1)]
    return _finish(draft, geographic=nodes.get("coordinatesType") != "pixel")


def _float(text: str, place: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{place}: {shown(text)} is not a number") from None


def _node(name: str | None, coordinates: list[str], place: str) -> dict[str, Any]:
    return {"id": name} | {axis: _float(text, place) for axis, text in zip("xy", coordinates, strict=False)}


def _link(name: Any, source: Any, target: Any, capacity: str, cost: str, place: str) -> dict[str, Any]:
    link = {"id": name, "source": source, "target": target, "cost": _float(cost, place)}
    return link | ({"capacity": installed} if (installed := _float(capacity, place)) else {})


def _finish(draft: Draft, geographic: bool) -> Draft:
    draft.idle_keys.add("capacity")  # what is installed; more can be bought for any link
    draft.notes.append("capacities, their modules and routing costs play no part")
    placed = [node for node in draft.nodes or () if "y" in node]
    if geographic and look_geographic([(node["x"], node["y"]) for node in placed]):
        for node in placed:
            node.update(longitude=node.pop("x"), latitude=node.pop("y"))
    if draft.edges and not any(edge["cost"] for edge in draft.edges):
        warn("the file has no setup costs, so each link costs 1 unless --cost-per-km is given")
        for edge in draft.edges:
            del edge["cost"]
    return draft
