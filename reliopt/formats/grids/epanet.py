"""EPANET input files. Pipes, pumps and valves are links; reservoirs, tanks and demands are there for --sources auto."""

import re
from collections import defaultdict
from typing import Any

from ...checks import shown
from ...errors import InputError
from ...runtime.notices import warn
from ..draft import Draft, some

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_METRIC_FLOWS = {"LPS", "LPM", "MLD", "CMH", "CMD", "CMS", "SI"}  # with any other unit of flow, lengths are in feet
_SECTIONS: tuple[str, ...] = ("JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES")
_SECTIONS += ("DEMANDS", "STATUS", "OPTIONS", "COORDINATES")
_SIGNIFICANT = 4  # letters of a section's name; EPANET looks at no more
_PIPE_LENGTH, _PIPE_STATUS = 3, 6

Sections = dict[str, list[tuple[int, list[str]]]]


def parse(text: str) -> Draft:
    sections = _sections(text)
    flow = next(
        (words[1].upper() for _, words in sections["OPTIONS"] if words[0].upper() == "UNITS" and words[1:]), "GPM"
    )
    draft = Draft(parallel_by_design=True, length_unit="m" if flow in _METRIC_FLOWS else "ft")
    draft.nodes, draft.used_keys = _nodes(sections), {"kind"}
    draft.own_sources = [words[0] for name in ("RESERVOIRS", "TANKS") for _, words in sections[name]]
    status = {words[0]: words[1].upper() for _, words in sections["STATUS"] if words[1:]}
    closed, idle, one_way = [], [], 0
    for kind in ("PIPES", "PUMPS", "VALVES"):
        for line, words in sections[kind]:
            if len(words) < 3:
                raise InputError(f"line {line}: expected a link's id and its two nodes, not {shown(' '.join(words))}")
            own = [word.upper() for word in words[_PIPE_STATUS:]] if kind == "PIPES" else []
            if kind == "PIPES" and status.get(words[0], "CLOSED" * ("CLOSED" in own)) == "CLOSED":
                closed.append(shown(words[0]))
                continue
            idle += [shown(words[0])] * (status.get(words[0]) == "CLOSED")
            one_way += kind == "PUMPS" or "CV" in own
            length = (
                {"length": 0} if kind != "PIPES" else {"length": words[_PIPE_LENGTH]} if words[_PIPE_LENGTH:] else {}
            )
            draft.add(
                line, {"id": words[0], "source": words[1], "target": words[2], "kind": kind.lower()[:-1]} | length
            )
    if not draft.edges:
        raise InputError("there are no open links in the sections [PIPES], [PUMPS] and [VALVES]")
    if closed:
        warn(f"closed pipes are left out: {some(closed)}")
    if idle:
        warn(f"pumps and valves that start closed are read as links, since controls may open them: {some(idle)}")
    if sections["PUMPS"] or sections["VALVES"]:
        draft.notes.append("pumps and valves have the length 0")
    if one_way:
        warn(f"pumps and check valves ({one_way:,}) are read as links that carry water both ways")
    draft.notes.append(
        f"--sources auto takes the reservoirs and tanks ({len(draft.own_sources):,}) as sources, "
        "and positive base demands"
    )
    return draft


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
        {"id": words[0], "demand": max(listed.get(words[0], _number(line, words, 2)), 0.0)}
        for line, words in sections["JUNCTIONS"]
    ]
    nodes += [{"id": words[0], "demand": 0.0} for name in ("RESERVOIRS", "TANKS") for _, words in sections[name]]
    return [node | places.get(str(node["id"]), {}) for node in nodes]


def _number(line: int, words: list[str], column: int) -> float:
    try:
        return float(words[column]) if column < len(words) else 0.0
    except ValueError:
        raise InputError(f"line {line}: {shown(words[column])} is not a number") from None
