"""What TopoHub's demands, positions and lengths mean. The last two differ from one of its collections to another."""

import math
from typing import Any

from ...errors import InputError
from ...problem.geometry import look_geographic, plane_position
from ..draft import Draft, Flow

_ROUNDING = 0.05  # its positions and lengths have two decimals


def is_topohub(draft: Draft) -> bool:
    return (
        {"stats", "demands"} <= set(draft.graph) and bool(draft.nodes) and all("dist" in edge for edge in draft.edges)
    )


def offer_demands(draft: Draft) -> None:
    if demands := draft.graph["demands"]:
        draft.own_traffic = lambda: _flows(demands)


def _flows(demands: Any) -> list[Flow]:
    if not isinstance(demands, dict) or not all(isinstance(own, dict) for own in demands.values()):
        raise InputError("the demands must give the volumes by source, and then by target")
    return [
        Flow(f"the demand from {u} to {v}", u, v, volume) for u, own in demands.items() for v, volume in own.items()
    ]


def state_units(draft: Draft) -> None:
    """Its lengths treat positions as degrees even where they are places on a drawing. Those lengths are set aside."""
    draft.idle_keys |= {"ecmp_fwd", "ecmp_bwd"}
    points = {str(node.get("id")): point for node in draft.nodes or () if (point := plane_position(node))}
    if len(points) < len(draft.nodes or ()):
        return
    ends = (
        (points.get(str(edge.get("source"))), points.get(str(edge.get("target"))), edge["dist"]) for edge in draft.edges
    )
    if all(
        u and v and isinstance(length, int | float) and abs(math.dist(u, v) - length) < _ROUNDING
        for u, v, length in ends
    ):
        draft.coordinates = "km"
    elif look_geographic(list(points.values())):
        draft.coordinates = "degrees"
    else:
        for edge in draft.edges:
            del edge["dist"]
        draft.notes.append("the positions are those of a drawing, so TopoHub's lengths are not used")
