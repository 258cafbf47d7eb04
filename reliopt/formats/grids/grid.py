"""What the models of power grids have in common: buses, branches and switches between them, supplies and loads."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from ...checks import Id, counted, shown
from ...errors import InputError
from ...problem.geometry import Point, geographic_position, great_circle_km, plane_position
from ...runtime.notices import warn
from ..contents import Declared
from ..draft import Draft, Switch, some

COUPLER = {"kind": "coupler", "reliability": 1.0, "existing": True, "length": 0.0}
_SHORTEST, _LONGEST = 0.8, 3.0  # a line's usual length, over the great circle between its ends


class Grid:
    """A `place` names a table and a row of the file. Add the buses first, and the switches before their branches."""

    def __init__(self) -> None:
        self.draft = Draft(
            "element", parallel_by_design=True, names_are_ids=True, used_keys={"kind", "type"}, load_unit="MW"
        )
        self._buses: dict[Id, dict[str, Any]] = {}
        self._idle_buses: set[Id] = set()
        self._open: set[str] = set()
        self._supplies: dict[Id, None] = {}
        self._loads: dict[Id, float] = defaultdict(float)
        self._left_out: dict[str, list[str]] = defaultdict(list)
        self._dropped: dict[str, list[str]] = defaultdict(list)

    def attributes(self, cells: Mapping[str, Any], columns: Declared) -> dict[str, Any]:
        """Of a branch: all that the reader does not use itself. Those that are not declared may have a role."""
        self.draft.idle_keys.update(filter(columns.is_idle, cells))
        return self.draft.set_aside(_kept(cells, columns), ("id", "source", "target", "kind"))

    def bus_attributes(self, cells: Mapping[str, Any], columns: Declared) -> dict[str, Any]:
        self.draft.known_node_keys.update(filter(columns.is_idle, cells))
        return self.draft.set_aside(_kept(cells, columns), ("id", "demand", "load"))

    def leave_out(self, why: str, name: str) -> None:
        """With a warning, since the model does not say in so many words that it is out of service."""
        self._dropped[why].append(shown(name))

    def add_bus(
        self, place: str, name: Id, in_service: bool, label: Any, point: Point | None, values: Mapping[str, Any]
    ) -> None:
        if name in self._buses or name in self._idle_buses:
            raise InputError(f"{place}: an earlier bus is called {shown(name)} too")
        if not in_service:
            self._idle_buses.add(name)
            return self._left_out["out of service"].append(f"bus {name}")
        self._buses[name] = {"id": name, **values} | ({"label": label} if isinstance(label, str) and label else {})
        self._buses[name].update(zip("xy", point or (), strict=False))

    def _is_live(self, place: str, bus: Any) -> bool:
        if type(bus) not in (str, int) or (bus not in self._buses and bus not in self._idle_buses):
            raise InputError(f"{place}: unknown bus {shown(bus)}")
        return bus in self._buses

    def add_switch(self, switch: Switch) -> None:
        self.draft.switches.append(switch)
        self._open |= {switch.link} if switch.is_open else set()

    def add_branch(
        self, place: str, name: str, ends: tuple[Any, Any], in_service: bool, values: Mapping[str, Any]
    ) -> None:
        edge = {"id": name, "source": ends[0], "target": ends[1], **values}
        if False in [in_service, *(self._is_live(place, bus) for bus in ends)]:
            self._left_out["out of service"].append(name)
        elif name in self._open:
            self._left_out["with an open switch"].append(name)
            self.draft.open_links.append(edge)
        else:
            self.draft.add(len(self.draft.edges) + 1, edge)

    def add_coupler(self, place: str, switch: Switch, other: Any) -> None:
        """A switch between two buses is a link of its own."""
        self.add_switch(switch)
        self.add_branch(place, switch.link, (switch.node, other), True, COUPLER)

    def add_supply(self, place: str, bus: Any) -> None:
        if self._is_live(place, bus):
            self._supplies[bus] = None

    def add_load(self, place: str, bus: Any, power: float) -> None:
        if self._is_live(place, bus):
            self._loads[bus] += power

    def finished(self, supplies: str) -> Draft:
        """`supplies` says in words what the sources are."""
        draft, kinds = self.draft, Counter(edge["kind"] for edge in self.draft.edges)
        for why, names in self._dropped.items():
            warn(f"left out, {why}: {some(names)}")
        if not draft.edges:
            raise InputError("there are no lines or transformers in service")
        draft.nodes = [bus | {"demand": max(self._loads[name], 0.0)} for name, bus in self._buses.items()]
        links = {edge["id"] for edge in [*draft.edges, *draft.open_links]}
        draft.switches = [switch for switch in draft.switches if switch.link in links]
        draft.own_sources, draft.coordinates = list(self._supplies), draft.coordinates or self._coordinates()
        draft.notes.append(f"links: {', '.join(counted(count, kind) for kind, count in kinds.items())}")
        draft.notes += ["a closed coupler never fails"] * ("coupler" in kinds)
        draft.notes += ["a transformer has the length 0"] * ("transformer" in kinds)
        draft.notes += [f"left out, {why}: {some(list(map(shown, names)))}" for why, names in self._left_out.items()]
        draft.notes.append(
            f"--sources auto takes {supplies} ({len(self._supplies):,}) as sources, and the loads as demand"
        )
        return draft

    def _coordinates(self) -> str | None:
        """A model's x and y may be a drawing. They are degrees if that explains the lengths of its lines."""
        points = {name: point for name, bus in self._buses.items() if (point := plane_position(bus))}
        if not all(geographic_position({"lon": x, "lat": y}) for x, y in points.values()):
            return None
        ratios = [
            edge["length"] / line
            for edge in self.draft.edges
            if isinstance(edge.get("length"), float)
            and edge["length"]
            and {edge["source"], edge["target"]} <= points.keys()
            if (line := great_circle_km(points[edge["source"]], points[edge["target"]]))
        ]
        return "degrees" if ratios and _SHORTEST < statistics.median(ratios) < _LONGEST else None


def _kept(cells: Mapping[str, Any], columns: Declared) -> dict[str, Any]:
    return {key: cell for key, cell in cells.items() if cell not in (None, "") and not columns.uses(key)}


def warn_of_windings(names: list[str]) -> None:
    if names:
        warn(f"three windings are read as two links that fail on their own: {some(list(map(shown, names)))}")
