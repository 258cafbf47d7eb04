"""Distances between nodes, in kilometres. What plane coordinates are in is stated, and never guessed."""

import math
from typing import Any

from ...checks import Id, shown
from ...errors import InputError
from ...problem.geometry import Point, geographic_position, great_circle_km, plane_position
from ..draft import Draft
from ..meaning.names import Nodes
from ..options import COORDINATES, KM_PER_UNIT, ReadOptions


class Distances:
    def __init__(self, nodes: Nodes, draft: Draft, options: ReadOptions) -> None:
        self._nodes, self._unit = nodes, "degrees" if draft.is_located else options.coordinates or draft.coordinates
        self._factor, self.is_used = options.route_factor or 1.0, False
        self._points: dict[Id, Point | None] = {}
        for name, node in nodes.items() if self._unit == "degrees" else ():
            if not geographic_position(node) and (point := plane_position(node)):
                node.update(longitude=point[0], latitude=point[1])
                if not geographic_position(node):
                    raise InputError(f"the node {shown(name)} is at {point}, which is no longitude and latitude")
        self.is_planar = self._unit in KM_PER_UNIT and any(map(plane_position, nodes.values()))

    @property
    def unit(self) -> str | None:
        return self._unit

    def node(self, name: Id) -> dict[str, Any]:
        return self._nodes[name]

    def point(self, node: Id) -> Point | None:
        if node not in self._points:
            self._points[node] = (plane_position if self.is_planar else geographic_position)(self._nodes[node])
        return self._points[node]

    def needed_point(self, node: Id) -> Point:
        if point := self.point(node):
            return point
        if not self.is_planar and plane_position(self._nodes[node]):
            how = f"say what its x and y are in with --coordinates, as one of {', '.join(COORDINATES)}"
            raise InputError(f"the node {shown(node)} has no longitude and latitude; {how}")
        raise InputError(f"the node {shown(node)} has no {'x and y' if self.is_planar else 'longitude and latitude'}")

    def straight(self, one: Id, other: Id) -> float | None:
        here, there = self.point(one), self.point(other)
        if here is None or there is None:
            return None
        return (
            math.dist(here, there) * KM_PER_UNIT[self._unit or ""] if self.is_planar else great_circle_km(here, there)
        )

    def route(self, one: Id, other: Id) -> float | None:
        straight = self.straight(one, other)
        self.is_used = self.is_used or straight is not None
        return None if straight is None else straight * self._factor

    @property
    def note(self) -> str:
        how = f"straight lines between x and y in {self._unit}" if self.is_planar else "great circles"
        return f"missing lengths are {how}, times a route factor of {self._factor:g}"
