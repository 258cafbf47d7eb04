"""What the map draws and the script connects, in lists by node, link and switch. Places are whole numbers, north up."""

import dataclasses
import math
from typing import Any

import numpy as np

from ..plotting.layout import Frame, frame_of, node_positions
from ..problem import Link, Problem, node_name
from ..problem.geometry import EARTH_RADIUS_KM, route_key
from ..structure.network import index_network
from .land import countries_around
from .stops import Stop

_GRID = 1_000_000  # steps across the network: a metre in a thousand kilometres


class Network:
    """Of the links, it has those that exist or are in some design. `nodes`, `links` and `switches` number the ids."""

    def __init__(self, problem: Problem, stops: list[Stop]) -> None:
        self._problem = problem
        shown = {at for stop in stops for at in stop.links} | {
            at for at, link in enumerate(problem.links) if link.existing
        }
        self._positions = sorted(shown)
        self._links = [problem.links[at] for at in self._positions]
        self._switches = [(problem.switches or ())[at] for at in sorted({at for stop in stops for at in stop.switches})]
        self.nodes = {node: number for number, node in enumerate(problem.nodes)}
        self.links = {link.id: number for number, link in enumerate(self._links)}
        self.switches = {switch.id: number for number, switch in enumerate(self._switches)}
        self._by_text = {str(name): number for name, number in self.links.items()}
        self._frame = frame_of(problem)
        places = node_positions(problem, self._links)
        self._points = np.array([places[node] for node in problem.nodes])
        self._corner = complex(self._points.real.min(), self._points.imag.max())
        self._step = (max(np.ptp(self._points.real), np.ptp(self._points.imag)) or 1.0) / _GRID

    def _on_the_grid(self, points: np.ndarray) -> list[int]:
        """x and y in turn."""
        steps = (points - self._corner).conjugate() / self._step
        return np.clip(np.column_stack([steps.real, steps.imag]).ravel().round(), -1e15, 1e15).astype(np.int64).tolist()

    def content(self) -> dict[str, Any]:
        problem = self._problem
        kind = "traffic" if problem.traffic else "service" if problem.sources else "connection"
        return {
            "measure": "switches" if problem.switches is not None else kind,
            "nodes": self._node_lists(),
            "links": self._link_lists(),
            "switches": [self._switch(one) for one in self._switches],
            "risks": [self._risk(one) for one in problem.risks],
            "pairs": [
                x
                for pair in problem.traffic or ()
                for x in (self.nodes[pair.source], self.nodes[pair.target], pair.volume)
            ],
            **self._ground(self._frame),
        }

    def _node_lists(self) -> dict[str, Any]:
        problem, ids = self._problem, list(map(str, self._problem.nodes))
        names, sources = [node_name(problem, node) for node in problem.nodes], set(problem.sources or ())
        return {
            "ids": ids,
            "names": None if names == ids else names,
            "places": self._on_the_grid(self._points),
            "sources": self._numbers(problem.sources),
            "terminals": problem.terminals and sorted(self._numbers(problem.terminals)),
            "demands": [0 if v in sources else problem.demands.get(v, 1) for v in problem.nodes] if sources else None,
            "loads": [0 if v in sources else problem.loads.get(v, 0) for v in problem.nodes] if problem.loads else None,
            "repairs": {self.nodes[node]: hours for node, (_, hours) in problem.node_rates.items()},
        }

    def _numbers(self, nodes: Any) -> list[int]:
        return [self.nodes[node] for node in nodes or ()]

    def _link_lists(self) -> dict[str, Any]:
        links, events = self._links, index_network(self._problem).events
        struck = {link for event in events if event.down == 1 for link in event.links}
        routes = ((number, self._route(link)) for number, link in enumerate(links))
        return {
            "ids": [str(link.id) for link in links],
            "ends": self._numbers(end for link in links for end in (link.source, link.target)),
            "costs": {number: link.cost for number, link in enumerate(links) if not link.existing},
            "replaces": {
                at: self._by_text[str(link.replaces)] for at, link in enumerate(links) if link.replaces is not None
            },
            "neverUp": [
                number for number, link in enumerate(links) if not link.reliability or self._positions[number] in struck
            ],
            "repairs": None if self._problem.switches is None else [link.repair or 0 for link in links],
            "routes": {number: route for number, route in routes if route},
        }

    def _route(self, link: Link) -> list[int]:
        """From its source to its target. An upgrade that states none has that of the link in whose place it is."""
        if route_key(link.attributes) is None and link.replaces is not None:
            old = self._links[self._by_text[str(link.replaces)]]
            link = (
                dataclasses.replace(link, attributes=old.attributes)
                if {old.source, old.target} == {link.source, link.target}
                else link
            )
        if self._frame is None or (key := route_key(link.attributes)) is None:
            return []
        points = self._frame.place(np.array([point[:2] for point in link.attributes[key]], float))
        if len(points) < 3 or not np.isfinite(points).all():
            return []
        start, end = self._points[[self.nodes[link.source], self.nodes[link.target]]]
        is_backwards = abs(points[0] - end) + abs(points[-1] - start) < abs(points[0] - start) + abs(points[-1] - end)
        return self._on_the_grid((points[::-1] if is_backwards else points)[1:-1])

    def _switch(self, one: Any) -> dict[str, Any]:
        place = {
            "id": str(one.id),
            "link": self._by_text[str(one.link)],
            "node": self.nodes[one.node],
            "hours": one.hours,
        }
        return place | ({"open": 1} if one.open else {}) | ({} if one.existing else {"cost": one.cost})

    def _risk(self, one: Any) -> dict[str, Any]:
        links = [self._by_text[str(name)] for name in one.links if str(name) in self._by_text]
        return {"id": str(one.id), "links": links, "nodes": self._numbers(one.nodes)}

    def _ground(self, frame: Frame | None) -> dict[str, Any]:
        """`scale` has what one step to the east measures: on the globe in km, times the latitude's cosine."""
        if frame is None:
            return {"scale": None, "land": []}
        if not frame.is_geographic:
            return {"scale": {"step": self._step}, "land": []}
        west, east = (x / frame.squeeze for x in (self._points.real.min(), self._points.real.max()))
        rings = countries_around(west, self._points.imag.min(), east, self._points.imag.max())
        scale = {
            "step": math.radians(self._step / frame.squeeze) * EARTH_RADIUS_KM,
            "north": self._corner.imag,
            "degrees": self._step,
        }
        return {"scale": scale, "land": [self._on_the_grid(frame.place(ring)) for ring in rings]}
