"""A map as its formats have it in common: points and lines, each with its properties."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from ...checks import shown
from ...errors import InputError
from ...problem.geometry import Point
from ..contents import Unread
from ..draft import some

POINT, LINE, BARE, OTHER = range(4)  # a BARE feature has no geometry
_DECIMALS = 8  # of a degree: a millimetre. Ends that agree so far meet
_LARGEST = 1e100


class Feature(NamedTuple):
    """A point has one part of one point, or none if its place is unknown. `own_id` stands beside the properties."""

    number: int
    kind: int
    properties: dict[str, Any]
    parts: list[list[Point]]
    own_id: str | int | None = None


class Map(NamedTuple):
    """`system` is that of the coordinates, as PROJ names it, or None if the file does not say.

    `graph` has the network's own fields, in a file that we wrote. The last three fields go to the draft.
    """

    features: list[Feature]
    system: str | None
    graph: dict[str, Any] | None = None
    notes: tuple[str, ...] = ()
    unread: Sequence[Unread] = ()
    idle_keys: Collection[str] = ()
    has_no_nulls: bool = False


DEGREES = "OGC:CRS84"
PRIMARY_KEY = "primary_key"  # a property


def feature_of(number: int, geometry: Any, properties: dict[str, Any], own_id: Any = None) -> Feature:
    """From a geometry in GeoJSON's layout."""
    try:
        kind, parts = _shape(geometry or {})
        parts = [[(round(float(x), _DECIMALS), round(float(y), _DECIMALS)) for x, y, *_ in part] for part in parts]
        if not all(abs(x) + abs(y) < _LARGEST for part in parts for x, y in part):
            raise ValueError
        if kind == LINE and min(map(len, parts)) < 2:
            raise ValueError
    except (AttributeError, TypeError, ValueError, LookupError, OverflowError):
        raise InputError(f"feature {number}: this is not a feature with a valid geometry") from None
    return Feature(number, kind, properties, parts, own_id if isinstance(own_id, str | int) else None)


def _shape(geometry: Any) -> tuple[int, list[Any]]:
    kind, points = geometry.get("type"), geometry.get("coordinates")
    if kind == "GeometryCollection":  # a line often comes with a point for its label
        shapes = [_shape(part) for part in geometry["geometries"]]
        lines = [part for own, parts in shapes if own == LINE for part in parts]
        return (LINE, lines) if lines else shapes[0] if len(shapes) == 1 else (OTHER if shapes else BARE, [])
    if kind is None or points == []:
        return BARE, []
    if kind == "Point" or (kind == "MultiPoint" and len(points) == 1):  # as a shapefile's points often come
        return POINT, [[points] if kind == "Point" else points]
    return (LINE, [points]) if kind == "LineString" else (LINE, points) if kind == "MultiLineString" else (OTHER, [])


def chosen_layers(known: list[str], wanted: str | None) -> list[str]:
    """Those that --sheet names."""
    names = [] if wanted is None else [wanted] if wanted in known else [name.strip() for name in wanted.split(",")]
    if unknown := [name for name in names if name not in known]:
        others = f"the layers are {some(list(map(shown, known)), 20)}" if known else "the file has none"
        raise InputError(f"there is no layer {shown(unknown[0])}; {others}")
    return names


def on_one_side(point: Point, is_degrees: bool) -> Point:
    """Longitude −180 is 180."""
    return (180.0, point[1]) if is_degrees and point[0] == -180 else point


def chains_of(parts: list[list[Point]], is_degrees: bool) -> list[list[Point]]:
    """A line's parts, joined where just two of them meet, and cut where one ends on another."""
    if len(parts) == 1:
        return parts

    def place(point: Point) -> Point:
        return on_one_side(point, is_degrees)

    tips = {place(part[side]) for part in parts for side in (0, -1)}
    pieces = []
    for part in parts:
        cuts = [0, *(at for at in range(1, len(part) - 1) if place(part[at]) in tips), len(part) - 1]
        pieces += [part[first : last + 1] for first, last in itertools.pairwise(cuts)]
    at: dict[Point, list[int]] = defaultdict(list)
    for number, piece in enumerate(pieces):
        at[place(piece[0])].append(number)
        at[place(piece[-1])].append(number)
    left, chains = dict(enumerate(pieces)), []
    for first in range(len(pieces)):
        if first in left:
            chain = list(left.pop(first))
            for _ in range(2):
                while len(here := at[place(chain[-1])]) == 2 and (others := [one for one in here if one in left]):
                    piece = left.pop(others[0])
                    chain += piece if place(piece[0]) == place(chain[-1]) else piece[::-1]
                chain.reverse()
            chains.append(chain)
    return chains


def is_branched(chains: list[list[Point]]) -> bool:
    return max(Counter(chain[side] for chain in chains for side in (0, -1)).values()) > 1
