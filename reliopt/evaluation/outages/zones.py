"""Following every fault at once.

At a given time after a fault, the switches that have operated cut the network into *zones*. The fault's own zone is
out, and so is each zone that no source can reach but through it. One depth-first search finds that for all zones.
"""

import math
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.jit import helper_kernel, inner_kernel, kernel
from .layout import Topology

UNREACHED = -1
BEFORE_ANY_FAULT = -1.0  # as a time; no switch has operated


class Joints(NamedTuple):
    """How soon each can be operated, and whether it is normally open. One that is not there is open for ever."""

    hours: Floats
    is_open: Bools


@inner_kernel
def _leader(leaders: Ints, part: int) -> int:
    while leaders[part] != part:
        leaders[part] = leaders[leaders[part]]
        part = leaders[part]
    return part


@kernel
def zones_at(layout: Topology, joints: Joints, time: float) -> tuple[Ints, Ints, Ints]:
    """Each part's zone, named by one of its parts; the zones that can be supplied, sources first; and for each of those
    the nearest zone that it depends on. One more zone, the last, stands for the supply itself.
    """
    nodes, supply = len(layout.is_source), len(layout.outages)
    zone = np.arange(supply + 1)
    for joint, node in enumerate(layout.node_at):
        if joints.hours[joint] > time and not joints.is_open[joint]:
            zone[_leader(zone, nodes + joint // 2)] = _leader(zone, node)
    for part in range(supply):
        zone[part] = _leader(zone, part)
    heads, count = np.empty(2 * (len(layout.node_at) + nodes), np.int64), 0  # arcs 2i and 2i + 1 are opposite
    for joint, node in enumerate(layout.node_at):
        if joints.hours[joint] <= time:
            heads[count], heads[count + 1], count = zone[node], zone[nodes + joint // 2], count + 2
    for node in range(nodes):
        if layout.is_source[node]:
            heads[count], heads[count + 1], count = zone[node], supply, count + 2
    order, depends_on = _dependence(heads[:count], supply)
    return zone, order, depends_on


@helper_kernel
def _dependence(heads: Ints, root: int) -> tuple[Ints, Ints]:
    """Hopcroft and Tarjan's search for cut vertices. The order leaves the root out."""
    first, following = np.full(root + 1, -1), np.empty(len(heads), np.int64)
    for arc in range(len(heads)):
        following[arc], first[heads[arc ^ 1]] = first[heads[arc ^ 1]], arc
    number, low = np.full(root + 1, -1), np.zeros(root + 1, np.int64)
    above, order = np.full(root + 1, UNREACHED), np.empty(root + 1, np.int64)
    here, count, number[root] = root, 0, 0
    while here != UNREACHED:
        arc = first[here]
        if arc < 0:
            low[above[here]] = min(low[above[here]], low[here])
            here = above[here]
            continue
        first[here], other = following[arc], heads[arc]
        if number[other] < 0:
            order[count], count = other, count + 1
            number[other], low[other], above[other], here = count, count, here, other
        else:
            low[here] = min(low[here], number[other])
    for here in order[:count]:
        if low[here] < number[above[here]]:  # there is a way round its parent
            above[here] = above[above[here]]
    return order[:count], above


@helper_kernel
def _joints_of(layout: Topology, design: Bools) -> Joints:
    links = len(layout.route)
    joints = Joints(np.full(2 * links, math.inf), np.ones(2 * links, np.bool_))
    for link, route in enumerate(layout.route):
        if design[link]:  # a self-loop has one joint
            joints.is_open[2 * route] = False
            joints.is_open[2 * route + 1] = layout.node_at[2 * route] == layout.node_at[2 * route + 1]
    for switch, joint in enumerate(layout.joint):
        if design[links + switch]:
            joints.hours[joint] = min(joints.hours[joint], layout.hours[switch])
            joints.is_open[joint] |= layout.is_open[switch]
    return joints


@kernel
def count(layout: Topology, design: Bools, weights: Floats, by_frequency: bool) -> tuple[Floats, Floats, Bools]:
    """The hours a year, or the interruptions: that each part causes, summed over the nodes with their `weights`; and
    that each node suffers. Last comes whether each node is normally supplied; one that is not counts in neither.
    """
    nodes, parts, joints = len(weights), len(layout.outages), _joints_of(layout, design)
    zone, order, depends_on = zones_at(layout, joints, BEFORE_ANY_FAULT)
    caused, suffered, is_supplied = np.zeros(parts), np.zeros(nodes), np.empty(nodes, np.bool_)
    for node in range(nodes):
        is_supplied[node] = depends_on[zone[node]] != UNREACHED
    faults, lost, out = np.empty(parts), np.empty(parts + 1), np.empty(parts + 1)
    for level in range(1 if by_frequency else len(layout.times)):
        time, has_faults = layout.times[level], False
        span = layout.times[level + 1] - time if level + 1 < len(layout.times) else math.inf
        for part in range(parts):
            lasts = min(layout.repair[part] - time, span) if part < nodes or design[part - nodes] else 0.0
            faults[part] = 0.0 if lasts <= 0 else layout.outages[part] * (1.0 if by_frequency else lasts)
            has_faults |= faults[part] > 0
        if not has_faults:
            break
        zone, order, depends_on = zones_at(layout, joints, time)
        lost.fill(0.0)
        out.fill(0.0)
        for node in range(nodes):
            lost[zone[node]] += weights[node] if is_supplied[node] else 0.0
        for here in order[::-1]:
            lost[depends_on[here]] += lost[here]
        for part in range(parts):
            here = zone[part if part < nodes else nodes + layout.route[part - nodes]]
            caused[part] += faults[part] * lost[here]
            out[here] += faults[part]
        for here in order:
            out[here] += out[depends_on[here]]
        for node in range(nodes):
            suffered[node] += out[zone[node]] if is_supplied[node] else 0.0
    return caused, suffered, is_supplied
