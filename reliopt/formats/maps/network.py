"""From a map to a draft. Lines are links, joined by the nodes that they name, or else where their ends meet."""

from collections import Counter
from typing import Any

import numpy as np

from ...checks import shown
from ...errors import InputError
from ...runtime.notices import warn
from ..draft import Course, Draft, keys_of
from ..meaning.cells import name_of
from ..meaning.ends import ENDS
from ..meaning.groups import group_of
from ..meaning.names import ids_or_labels
from ..meaning.one_way import read_directions
from ..meaning.roles import assign_roles
from ..options import COORDINATES, ReadOptions
from .descriptions import unpack_descriptions
from .evidence import end_properties, named_by
from .features import BARE, LINE, OTHER, POINT, PRIMARY_KEY, Feature, Map
from .ground import Ground, locate
from .lines import Line, lines_of
from .near_misses import warn_of_near_misses
from .nodes import MapNodes
from .snapping import snapped


def draft_of(found: Map, options: ReadOptions) -> Draft:
    is_ours, ground = found.graph is not None, Ground(found.system, options.coordinates)
    draft = Draft("feature", dict(found.graph or {}), parallel_by_design=is_ours, names_are_ids=True)
    draft.notes += found.notes
    draft.unread += found.unread
    draft.has_no_nulls, draft.idle_keys, draft.known_node_keys = (
        found.has_no_nulls,
        {*found.idle_keys},
        {*found.idle_keys},
    )
    if not is_ours:
        draft.notes += unpack_descriptions(found.features)
    points = [feature for feature in found.features if feature.kind == POINT]
    drawn = [feature for feature in found.features if feature.kind in (LINE, BARE)]
    ends = end_properties(drawn, points, dict(zip(ENDS, ENDS, strict=True)) if is_ours and drawn else options.columns)
    lines = lines_of(drawn, named_by(drawn, ends) if ends else None, ground.is_degrees)
    if others := sum(feature.kind == OTHER for feature in found.features):
        warn(f"features that are neither points nor lines ({others:,}) are left out")
    if not lines and options.candidates is None and not is_ours:
        raise InputError("there are no lines. If the points are sites, --candidates all offers a link between each two")
    nodes = MapNodes(points, lines, ground, options)
    if options.snap is not None:
        lines = _snap(draft, lines, nodes, ground, options.snap)
    _add_links(draft, lines, nodes, ends or {}, options)
    draft.nodes = list(nodes.by_name.values())
    locate(draft, found.system or "", ground)
    _add_courses(draft, lines, ground)
    if lines:
        draft.notes.append(
            f"lines are joined {'by ' + ' and '.join(map(shown, ends.values())) if ends else 'where their ends meet'}"
        )
    if not is_ours:
        read_directions(draft)
    if lines and ends is None:
        warn_of_near_misses([(line.feature.number, line.points) for line in lines], nodes.places, ground)
    return draft


def _snap(draft: Draft, lines: list[Line], nodes: MapNodes, ground: Ground, metres: float) -> list[Line]:
    loose = [line for line in lines if not (line.source or line.target)]
    if not loose:
        warn("--snap applies to no line, since each names its ends")
        return lines
    if ground.unit is None:
        raise InputError(
            f"--snap needs to know what the coordinates are in; pass --coordinates, as one of {', '.join(COORDINATES)}"
        )
    pieces, notes = snapped(loose, nodes.places, ground, metres)
    draft.notes += notes
    return sorted(
        [*pieces, *(line for line in lines if line.source or line.target)], key=lambda line: line.feature.number
    )


def _add_links(draft: Draft, lines: list[Line], nodes: MapNodes, ends: dict[str, str], options: ReadOptions) -> None:
    features = list({line.feature.number: line.feature for line in lines}.values())
    headings = keys_of(feature.properties for feature in features)
    headings += ["id"] * ("id" not in headings and any(feature.own_id is not None for feature in features))
    keys = {
        role: column.key
        for role, column in assign_roles(headings, {**options.columns, **ends}, ("id", "one_of")).items()
    }
    wholes = {feature.number: _edge_of(draft, feature, keys, ends) for feature in features}
    ids_or_labels(list(wholes.values()))
    counts, seen = Counter(line.feature.number for line in lines), Counter[int]()
    for line in lines:
        number, edge = line.feature.number, wholes[line.feature.number]
        if counts[number] > 1:
            seen[number] += 1
            edge = _piece_of(draft, edge, number, seen[number])
        edge["source"] = line.source or nodes.at(line.parts[0][0], number)
        edge["target"] = line.target or nodes.at(line.parts[-1][-1], number)
        draft.add(number, edge)
    _add_primary_keys(draft)


def _add_primary_keys(draft: Draft) -> None:
    """Risks and switches may call a link by its layer's primary key, where another column gives its id."""
    ids = {edge.get("id") for edge in draft.edges}
    for edge in draft.edges:
        if PRIMARY_KEY in edge and "id" in edge and str(edge[PRIMARY_KEY]) not in ids:
            draft.successors.setdefault(str(edge[PRIMARY_KEY]), []).append(edge["id"])


def _edge_of(draft: Draft, feature: Feature, keys: dict[str, str], ends: dict[str, str]) -> dict[str, Any]:
    properties = ({} if feature.own_id is None else {"id": feature.own_id}) | feature.properties
    for key in ends.values():
        properties.pop(key, None)
    named = {role: value for role, key in keys.items() if (value := properties.pop(key, None)) not in (None, "")}
    edge = draft.set_aside(properties, (*ENDS, "id"))
    return edge | {role: name_of(value, f"feature {feature.number}: {role}") for role, value in named.items()}


def _piece_of(draft: Draft, whole: dict[str, Any], number: int, count: int) -> dict[str, Any]:
    if group_of(whole) is not None:
        raise InputError(f'feature {number}: it is cut into several links, so it cannot be in a "one of" group')
    if "id" not in whole:
        return dict(whole)
    draft.successors.setdefault(whole["id"], []).append(f"{whole['id']}/{count}")
    return whole | {"id": f"{whole['id']}/{count}"}


def _add_courses(draft: Draft, lines: list[Line], ground: Ground) -> None:
    if not any(line.parts for line in lines):
        return
    courses, numbers = ground.courses([line.parts for line in lines]), [line.feature.number for line in lines]
    sizes = np.array([own.on_the_plane if own.kilometres is None else own.kilometres for own in courses]) + 1e-200
    shares = (sizes / np.bincount(numbers, sizes)[numbers]).tolist()
    draft.courses = {
        position: Course(None if draft.is_ours else own.kilometres, own.on_the_plane, own.route, share)
        for position, (own, share) in enumerate(zip(courses, shares, strict=True))
        if len(own.route)
    }
