"""The links that it takes to supply every customer while nothing has failed."""

import math
from collections import Counter

import networkx as nx
import numpy as np

from ...evaluation.outages.zones import BEFORE_ANY_FAULT, UNREACHED, Joints, zones_at
from ...runtime.work import charge
from .plan import Fixings, Plan


def missing_joints(plan: Plan, links: np.ndarray) -> np.ndarray:
    """Those that are not there with these links. A self-loop has only its first."""
    ends, is_missing = plan.layout.node_at.reshape(-1, 2), np.ones((plan.links, 2), bool)
    is_missing[plan.layout.route[links[: plan.links]]] = False
    is_missing[:, 1] |= ends[:, 0] == ends[:, 1]
    return is_missing.ravel()


def opened_joints(plan: Plan, switches: np.ndarray) -> np.ndarray:
    """Those at which one of these is normally open."""
    return np.bincount(plan.layout.joint[switches & plan.layout.is_open], minlength=2 * plan.links) > 0


def sure_switches(plan: Plan, fixings: Fixings) -> np.ndarray:
    """Those that are there whenever their route is."""
    layout, switches = plan.layout, slice(plan.links, None)
    comes_with_route = ~plan.is_offered[switches] & (layout.carrier == layout.joint // 2)
    return fixings.lower[switches] | comes_with_route & fixings.upper[switches]


def _blocked(plan: Plan, fixings: Fixings) -> np.ndarray:
    return missing_joints(plan, fixings.upper) | opened_joints(plan, sure_switches(plan, fixings))


def unreachable(plan: Plan, fixings: Fixings) -> np.ndarray:
    """The customers that none of these designs supplies."""
    is_blocked = _blocked(plan, fixings)
    zone, _, depends_on = zones_at(
        plan.layout, Joints(np.full(len(is_blocked), math.inf), is_blocked), BEFORE_ANY_FAULT
    )
    return np.flatnonzero(plan.is_needed & (depends_on[zone[: plan.nodes]] == UNREACHED))


def indispensable(plan: Plan, fixings: Fixings) -> np.ndarray:
    """The new links without which some customer has no supply."""
    is_blocked = _blocked(plan, fixings)
    _, order, depends_on = zones_at(plan.layout, Joints(np.where(is_blocked, math.inf, 0.0), is_blocked), 0.0)
    matters, above = [*plan.is_needed.tolist(), *[False] * (plan.links + 1)], depends_on.tolist()
    for part in reversed(order.tolist()):
        matters[above[part]] |= matters[part]
    return np.flatnonzero(np.array(matters[plan.nodes : -1], bool) & plan.is_offered[: plan.links])


def cheap_supply(plan: Plan, fixings: Fixings) -> tuple[list[int], float]:
    """Further links that supply all customers; and the least that any such links cost."""
    charge(1.0 * (plan.links + 200))
    layout, is_blocked = plan.layout, _blocked(plan, fixings)
    in_question = plan.links_in_question(fixings)
    today = Joints(np.full(len(is_blocked), math.inf), is_blocked | np.repeat(in_question, 2))
    zone, _, depends_on = zones_at(layout, today, BEFORE_ANY_FAULT)
    island = np.where(depends_on[zone] == UNREACHED, zone, supply := len(zone) - 1)
    needy = set(island[: plan.nodes][plan.is_needed].tolist()) - {supply}
    offers = np.flatnonzero(in_question & ~is_blocked.reshape(-1, 2).any(axis=1) & bool(needy))
    offers = offers[np.argsort(plan.cost[offers], kind="stable")]
    pieces, tree, cheapest = nx.utils.UnionFind(), dict[int, list[int]](), dict[int, int]()
    for link, (u, v) in zip(offers.tolist(), island[layout.node_at.reshape(-1, 2)[offers]].tolist(), strict=True):
        if pieces[u] != pieces[v]:
            pieces.union(u, v)
            tree[link], cheapest[u], cheapest[v] = [u, v], cheapest.get(u, link), cheapest.get(v, link)
    # Without Steiner nodes the tree is the cheapest. With them, each island still needs a link of its own.
    has_steiner_nodes = bool(cheapest.keys() - needy - {supply})
    least = math.fsum(
        plan.cost[[cheapest[v] for v in needy & cheapest.keys()] if has_steiner_nodes else list(tree)].tolist()
    )
    while has_steiner_nodes and (idle := _idle_leaves(tree, needy | {supply})):
        tree = {link: ends for link, ends in tree.items() if link not in idle}
    return list(tree), least


def _idle_leaves(tree: dict[int, list[int]], kept: set[int]) -> set[int]:
    degrees = Counter(end for ends in tree.values() for end in ends)
    return {link for link, ends in tree.items() if any(degrees[end] == 1 and end not in kept for end in ends)}
