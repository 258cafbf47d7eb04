"""A map's nodes: its points, and the ends of its lines."""

import math
from collections import Counter
from typing import Any

from ...checks import shown
from ...errors import InputError
from ...problem.geometry import Point
from ...runtime.notices import warn
from ..draft import some
from ..options import ReadOptions
from .evidence import is_backwards, places_of, point_names, text_of
from .features import Feature, on_one_side
from .ground import Ground
from .lines import Line


class MapNodes:
    def __init__(self, points: list[Feature], lines: list[Line], ground: Ground, options: ReadOptions) -> None:
        self._is_degrees, self._keep_case = ground.is_degrees, options.keep_case
        self.by_name: dict[str, dict[str, Any]] = {}
        self._places: dict[str, Point] = {}
        self._at: dict[Point, str] = {}
        self._aliases: dict[str, str] = {}
        self._nameless: set[str] = set()
        named = [line.named for line in lines if line.source or line.target]
        self._add_points(points, point_names(points, named, options.columns.get("node")), must_differ=bool(named))
        self._add_named_ends([line for line in lines if line.source or line.target])

    def _add(self, name: str, point: Point | None, number: int, properties: dict[str, Any]) -> str:
        self.by_name[name] = properties | {"id": name}
        if point is not None:
            if self._is_degrees and not (abs(point[0]) <= 360 and abs(point[1]) <= 90):
                raise InputError(
                    f"feature {number}: {point} is no longitude and latitude; say what it is in with --coordinates"
                )
            self.by_name[name].update(zip(("longitude", "latitude") if self._is_degrees else "xy", point, strict=True))
            self._places[name] = point
            self._at.setdefault(on_one_side(point, self._is_degrees), name)
        return name

    def _add_points(self, points: list[Feature], names: list[str | None], must_differ: bool) -> None:
        """Where no line calls them by name, several may be called "Pole"."""
        counts = Counter(names)
        for point, given in zip(points, names, strict=True):
            if given in self.by_name and must_differ:
                raise InputError(f"feature {point.number}: an earlier point is called {shown(given)} too")
            name = given if given and (must_differ or counts[given] == 1) else f"{given or 'point'} {point.number}"
            self._add(name, point.parts[0][0] if point.parts else None, point.number, point.properties)
            self._nameless |= {name} if given is None else set()
            for label in filter(None, (text_of(point.properties.get(key)) for key in ("label", "name"))):
                self._aliases[label] = name

    def _add_named_ends(self, lines: list[Line]) -> None:
        """Afterwards the lines run from their source to their target, which are the names of nodes."""
        by_case = {} if self._keep_case else {name.casefold(): node for name, node in self._aliases.items()}
        by_case |= {} if self._keep_case else {name.casefold(): name for name in self.by_name}
        for line in lines:
            line.source, line.target = (self._known_as(name, by_case) for name in (line.source, line.target))
        places = places_of([line.named for line in lines], self._places)
        numbers = {name: line.feature.number for line in lines for name in (line.source, line.target) if name}
        same = self._new_nodes(numbers, places)
        for line in lines:
            if line.parts and is_backwards(line.named, places):
                line.parts = [part[::-1] for part in reversed(line.parts)]
            line.source, line.target = (same.get(name or "", name) for name in (line.source, line.target))

    def _known_as(self, name: str | None, by_case: dict[str, str]) -> str | None:
        if name is None or name in self.by_name:
            return name
        return self._aliases.get(name) or by_case.get(name.casefold(), name)

    def _new_nodes(self, numbers: dict[str, int], places: dict[str, Point]) -> dict[str, str]:
        """For the names that only lines have, each with a feature that does. Returns those that mean another node."""
        same, spelled = dict[str, str](), dict[str, str]()
        for name in [name for name in numbers if name not in self.by_name]:
            place = places.get(name)
            there, twin = self._at.get(place) if place else None, spelled.setdefault(name.casefold(), name)
            if there in self._nameless:
                self._nameless.remove(there or "")
                self.by_name[name] = self.by_name.pop(there or "") | {"id": name}
                self._at[place or (0, 0)], self._places[name] = name, self._places.pop(there or "")
            elif there is not None and there not in numbers and there not in same.values():
                same[name] = there
            elif (
                twin != name
                and not self._keep_case
                and math.dist(places.get(twin, place or (0, 0)), place or (0, 0)) == 0
            ):
                same[name] = same.get(twin, twin)
            else:
                self._add(name, place, numbers[name], {})
        if same:
            pairs = [f"{shown(name)} as {shown(node)}" for name, node in same.items()]
            warn(f"ends are read as the node at their place, which has another name: {some(pairs)}")
        return same

    @property
    def places(self) -> list[Point]:
        return list(self._at)

    def at(self, point: Point, number: int) -> str:
        """The node at an end that has no name."""
        return self._at.get(point) or self._add(f"{point[0]:.15g} {point[1]:.15g}", point, number, {})
