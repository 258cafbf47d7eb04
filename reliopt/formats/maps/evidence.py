"""What the geometry says of names: which properties name a line's ends, which one names a point, and where each is."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ...checks import shown
from ...problem.geometry import Point
from ...runtime.notices import warn
from ..draft import keys_of
from ..meaning.cells import name_of
from ..meaning.ends import ENDS, best_ends, end_pairs
from ..meaning.headings import parse_heading
from .features import Feature

_NODE_NAMES = ("id", "nodeid", "osmid", "siteid", "busid", "name", "label", "node", "site", "nodename", "sitename")
_SAMPLED_LINES, _VOTERS = 2000, 8  # in all, and at one node
_NEAR = 0.25  # of a line's extent; a route may stop well short of its node
_CONVINCING, _AS_GOOD = 0.75, 0.05  # as shares of the lines


class Named(NamedTuple):
    """A line's two names, either of which may be missing, and its points, if it is drawn."""

    source: str | None
    target: str | None
    points: Sequence[Point]


def text_of(value: Any) -> str | None:
    return name_of(value, "name") if isinstance(value, str | int | float) and value != "" else None


def named_by(lines: Iterable[Feature], ends: Mapping[str, str]) -> list[Named]:
    return [
        Named(
            text_of(line.properties.get(ends["source"])),
            text_of(line.properties.get(ends["target"])),
            [*line.parts[0], *line.parts[-1]] if len(line.parts) > 1 else line.parts[0] if line.parts else (),
        )
        for line in lines
    ]


def is_backwards(line: Named, places: Mapping[str, Point]) -> bool:
    return _miss(line, places, -1) < _miss(line, places, 0)


def _miss(line: Named, places: Mapping[str, Point], first: int) -> float:
    """How far the line's ends are from its nodes, if its source is at this end."""
    tips = line.points[first], line.points[-1 - first]
    ends = zip((line.source, line.target), tips, strict=True)
    return sum(math.dist(places[name], tip) for name, tip in ends if name is not None and name in places)


def _fits(line: Named, places: Mapping[str, Point]) -> bool:
    extent = max(math.dist(line.points[0], line.points[at]) for at in (len(line.points) // 2, -1))
    return min(_miss(line, places, 0), _miss(line, places, -1)) <= 2 * _NEAR * extent


def places_of(lines: Sequence[Named], known: Mapping[str, Point]) -> dict[str, Point]:
    """A node that no point shows is at the end that its lines have in common."""
    at: dict[str, list[Named]] = defaultdict(list)
    for line in lines:
        for name in {line.source, line.target} if line.points else ():
            if name is not None and name not in known and len(at[name]) < _VOTERS:
                at[name].append(line)
    places = dict(known)
    for name, (first, *others) in at.items():
        tips = first.points[0], first.points[-1]
        misses = [sum(min(math.dist(tip, o.points[0]), math.dist(tip, o.points[-1])) for o in others) for tip in tips]
        if min(misses) < _NEAR * max(misses):
            places[name] = tips[misses[1] < misses[0]]
    for name, (first, *_) in at.items():
        if name not in places:
            places[name] = first.points[-1 if is_backwards(first, places) != (name != first.source) else 0]
    return places


def point_names(points: Sequence[Feature], lines: Sequence[Named], chosen: str | None) -> list[str | None]:
    """By the usual property, unless the lines call the points by another."""
    keys = keys_of(point.properties for point in points)
    usual = [key for name in _NODE_NAMES for key in keys if parse_heading(key).whole == name]
    names = [_usual_name(point, [chosen] * (chosen is not None) + usual, chosen) for point in points]
    sample = [line for line in lines[:_SAMPLED_LINES] if line.source or line.target]
    if chosen is not None or not sample:
        return names
    labels = [[text_of(point.properties.get(key)) for point in points] for key in ("label", "name")]
    best = max(_score(points, own, sample) for own in (names, *labels))
    for key in () if best == (len(sample), 2 * len(sample)) else (None, *keys):
        own = [text_of(point.own_id if key is None else point.properties.get(key)) for point in points]
        given = [name for name in own if name is not None]
        if len(set(given)) == len(given) and (score := _score(points, own, sample)) > best and score[1] >= len(sample):
            best, names = score, own
    return names


def _usual_name(point: Feature, keys: list[Any], chosen: str | None) -> str | None:
    values = [point.properties.get(key) for key in keys]
    if "id" not in point.properties:
        values.insert(chosen is not None, point.own_id)
    return next(filter(None, map(text_of, values)), None)


def _score(points: Sequence[Feature], names: Sequence[str | None], lines: Sequence[Named]) -> tuple[int, int]:
    """How many lines run between the points that they name, and how many ends name a point at all."""
    known = {name.casefold(): point for name, point in zip(names, points, strict=True) if name is not None}
    fitting = matched = 0
    for line in lines:
        own = {name: known[name.casefold()] for name in (line.source, line.target) if name and name.casefold() in known}
        places = {name: point.parts[0][0] for name, point in own.items() if point.parts}
        fitting, matched = fitting + (len(places) == 2 and (not line.points or _fits(line, places))), matched + len(own)
    return fitting, matched


def end_properties(
    lines: Sequence[Feature], points: Sequence[Feature], chosen: Mapping[str, str]
) -> dict[str, str] | None:
    """None if the lines are to be joined where their ends meet."""
    headings = keys_of(line.properties for line in lines)
    pairs = end_pairs(headings, chosen)
    if set(ENDS) & set(chosen) or not pairs:
        return best_ends(pairs, headings, chosen) if pairs else None
    sample = lines[:_SAMPLED_LINES]
    shares = [_agreement(named_by(sample, ends.columns), points) for ends in pairs[:_VOTERS]]
    tips = Counter(line.parts[side][side] for line in sample if line.parts for side in (0, -1))
    if max(shares) < _CONVINCING and sum(count for count in tips.values() if count > 1) >= tips.total() / 2:
        warn(
            f"{shown(pairs[0].source)} and {shown(pairs[0].target)} do not agree with where the lines meet, so they "
            "are not taken for the names of their ends; --column source=NAME --column target=NAME has them count"
        )
        return None
    return best_ends(
        [ends for ends, share in zip(pairs, shares, strict=False) if share >= max(shares) - _AS_GOOD], headings, chosen
    )


def _agreement(lines: list[Named], points: Sequence[Feature]) -> float:
    """The share of the lines that run where their names say. Names that the points have too are in little doubt."""
    drawn = [line for line in lines if line.points and (line.source or line.target)]
    if not drawn:
        return float(any(line.source for line in lines))
    places = places_of(drawn, {})
    share = sum(_fits(line, places) for line in drawn) / len(drawn)
    matched = _score(points, point_names(points, drawn, None), drawn)[1] / (2 * len(drawn)) if points else 0.0
    return max(share, _CONVINCING) + matched if matched >= _CONVINCING else share
