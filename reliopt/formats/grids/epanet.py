"""EPANET input files. Pipes, pumps and valves are links; reservoirs, tanks and demands are there for --sources auto."""

import re
from collections import defaultdict
from typing import Any

from ...checks import shown
from ...errors import InputError
from ...limits import MAX_VALUES
from ...problem.geometry import Point, plane_position
from ...runtime.notices import warn
from ..draft import Draft, some

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_METRIC_FLOWS = ("LPS", "LPM", "MLD", "CMH", "CMD", "CMS", "SI")  # with any other unit of flow, lengths are in feet
_SECTIONS: tuple[str, ...] = ("JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES")
_SECTIONS += ("DEMANDS", "STATUS", "OPTIONS", "COORDINATES", "VERTICES", "CONTROLS", "RULES")
_SIGNIFICANT = 4  # letters of a section's name; EPANET looks at no more
_PIPE_LENGTH, _PIPE_STATUS = 3, 6

Sections = dict[str, list[tuple[int, list[str]]]]


def parse(text: str) -> Draft:
    sections = _sections(text)
    # EPANET knows a keyword by how it begins.
    flows = [words[1].upper() for _, words in sections["OPTIONS"] if words[0].upper().startswith("UNIT") and words[1:]]
    draft = Draft(parallel_by_design=True, length_unit="m" if flows and flows[-1].startswith(_METRIC_FLOWS) else "ft")
    draft.nodes, draft.used_keys = _nodes(sections), {"kind"}
    draft.own_sources = [words[0] for name in ("RESERVOIRS", "TANKS") for _, words in sections[name]]
    draft.own_sources += [node["id"] for node in draft.nodes if node["demand"] < 0]
    for node in draft.nodes:
        node["demand"] = max(node["demand"], 0.0)
    status, controlled = _statuses(sections), _opened_by_controls(sections)
    closed, idle, one_way = [], [], 0
    for kind in ("PIPES", "PUMPS", "VALVES"):
        for line, words in sections[kind]:
            if len(words) < 3:
                raise InputError(f"line {line}: expected a link's id and its two nodes, not {shown(' '.join(words))}")
            own = [word.upper() for word in words[_PIPE_STATUS:]] if kind == "PIPES" else []
            is_closed = status.get(words[0], "CLOSED" * ("CLOSED" in own)).startswith("CLOSED")
            if is_closed and kind == "PIPES" and words[0] not in controlled:
                closed.append(shown(words[0]))
                continue
            idle += [shown(words[0])] * is_closed
            one_way += kind == "PUMPS" or "CV" in own
            length = (
                {"length": 0} if kind != "PIPES" else {"length": words[_PIPE_LENGTH]} if words[_PIPE_LENGTH:] else {}
            )
            draft.add(
                line, {"id": words[0], "source": words[1], "target": words[2], "kind": kind.lower()[:-1]} | length
            )
    if not draft.edges:
        raise InputError("there are no open links in the sections [PIPES], [PUMPS] and [VALVES]")
    draft.routes = _routes(sections, draft)
    if closed:
        warn(f"closed pipes are left out: {some(closed)}")
    if idle:
        warn(f"links that start closed are read all the same, since controls may open them: {some(idle)}")
    if sections["PUMPS"] or sections["VALVES"]:
        draft.notes.append("pumps and valves have the length 0")
    if one_way:
        warn(f"pumps and check valves ({one_way:,}) are read as links that carry water both ways")
    draft.notes.append(
        f"--sources auto takes the reservoirs, tanks and negative demands ({len(draft.own_sources):,}) as sources, "
        "and positive base demands"
    )
    return draft


def _routes(sections: Sections, draft: Draft) -> dict[str, list[Point]]:
    """A link's vertices are the points between its ends."""
    places, between = {node["id"]: plane_position(node) for node in draft.nodes or ()}, defaultdict(list)
    for _, (link, *point) in sections["VERTICES"]:
        between[link].append(plane_position({"pos": point[:2]}))
    routes = ((e["id"], [places.get(e["source"]), *between[e["id"]], places.get(e["target"])]) for e in draft.edges)
    return {link: list(filter(None, points)) for link, points in routes if len(points) > 2 and all(points)}


def _statuses(sections: Sections) -> dict[str, str]:
    """Two ids before a status are a range: of numbers if both are, and else in the order of the alphabet."""
    links = [words[0] for kind in ("PIPES", "PUMPS", "VALVES") for _, words in sections[kind]]
    if sum(len(words) > 2 for _, words in sections["STATUS"]) * len(links) > MAX_VALUES:
        raise InputError("there are too many ranges of links under [STATUS]; name the links one by one")
    found: dict[str, str] = {}
    for _, (*names, status) in sections["STATUS"]:
        if len(names) > 1 and all(map(_leading_number, names[:2])):
            first, last = map(_leading_number, names[:2])
            names = [link for link in links if first <= _leading_number(link) <= last]
        elif len(names) > 1:
            names = [link for link in links if names[0] <= link <= names[1]]
        found |= dict.fromkeys(names, status.upper())
    return found


def _leading_number(name: str) -> int:
    return int(digits[0]) if (digits := re.match("[0-9]{1,18}", name)) else 0


def _opened_by_controls(sections: Sections) -> set[str]:
    """By a simple control, or by an action of a rule."""
    actions, is_action = [words for _, words in sections["CONTROLS"]], False
    for _, (keyword, *words) in sections["RULES"]:
        is_action = keyword.upper() in ("THEN", "ELSE") or (is_action and keyword.upper() == "AND")
        actions += [[*words[:2], words[-1]]] if is_action and len(words) > 2 else []
    return {words[1] for words in actions if len(words) > 2 and not re.fullmatch(r"(?i)closed.*|0\.?0*", words[2])}


def _sections(text: str) -> Sections:
    sections: Sections = defaultdict(list)
    name = ""
    for number, line in enumerate(text.split("\n"), 1):
        line = line.partition(";")[0].strip()
        if line.startswith("["):
            name = line[1:].partition("]")[0].strip().upper()
            if name == "END":
                break
            name = next((known for known in _SECTIONS if name[:_SIGNIFICANT] == known[:_SIGNIFICANT]), name)
        elif line:
            sections[name].append((number, [quoted or bare for quoted, bare in _WORD.findall(line)]))
    return sections


def _nodes(sections: Sections) -> list[dict[str, Any]]:
    listed: dict[str, float] = defaultdict(float)  # these take the place of a junction's own demand
    known = {words[0] for name in ("JUNCTIONS", "RESERVOIRS", "TANKS") for _, words in sections[name]}
    for line, words in sections["DEMANDS"]:
        if words[0] not in known:
            warn(f"line {line}: {shown(words[0])} is no junction, so this demand is not read")
            continue
        listed[words[0]] += _number(line, words, 1)
    places = {
        words[0]: {"x": _number(line, words, 1), "y": _number(line, words, 2)}
        for line, words in sections["COORDINATES"]
    }
    nodes = [
        {"id": words[0], "demand": listed.get(words[0], _number(line, words, 2))}
        for line, words in sections["JUNCTIONS"]
    ]
    nodes += [{"id": words[0], "demand": 0.0} for name in ("RESERVOIRS", "TANKS") for _, words in sections[name]]
    return [node | places.get(str(node["id"]), {}) for node in nodes]


def _number(line: int, words: list[str], column: int) -> float:
    try:
        return float(words[column]) if column < len(words) else 0.0
    except ValueError:
        raise InputError(f"line {line}: {shown(words[column])} is not a number") from None
