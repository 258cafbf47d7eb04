"""Good designs for any network: simulated annealing, with money at a multiplier that keeps the cost near its limit.

In a mesh one more valve seldom helps, since it takes several to close a zone. So one move turns over all joints of a
part, which passes that part from its zone to the next.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...evaluation.outages.layout import ALWAYS, Topology
from ...evaluation.outages.zones import count
from ...runtime.arrays import Bools, Floats, FloatTable, Ints
from ...runtime.jit import helper_kernel, inner_kernel, kernel
from .plan import Plan
from .state import SwitchSearch

_WORK_PER_TURN = 1_000_000  # parts times levels: some tens of milliseconds
_HOT, _WARM, _COLD = 0.5, 0.15, 0.02  # temperatures, as shares of what a typical purchase is worth
_FIRST_MOVES, _LONGER = 20, 1.3  # in a run, for each item on offer; and times more in each next one
_MULTIPLIER_STEP = 0.003  # relatively, in each move
_FLIP, _SWAP, _SHIFT = 0.15, 0.3, 0.6  # the shares of the moves, summed up; the rest turn a part over
_DRAWS = 5


class _Shop(NamedTuple):
    """Part i has the offers near[starts[i]:starts[i + 1]]. Row j is a sum of `terms` over `in_rows` likewise."""

    weights: Floats
    is_needed: Bools
    by_frequency: bool
    is_offered: Bools
    offers: Ints
    cost: Floats
    starts: Ints
    near: Ints
    row_starts: Ints
    in_rows: Ints
    terms: Floats
    limits: Floats
    budget: float
    target: float  # negative if there is none


@helper_kernel
def _judged(layout: Topology, shop: _Shop, design: Bools) -> tuple[float, float, float]:
    """Completes the design as `Plan.completed` does. Returns how far it is from being allowed, its value and cost."""
    links, wrong, cost = len(layout.route), 0.0, 0.0
    for link in range(links):
        design[link] |= not shop.is_offered[link]
    for link, route in enumerate(layout.route):
        if route != link and design[link]:
            design[link], design[route] = design[route], False
    for switch, carrier in enumerate(layout.carrier):
        is_wanted = design[links + switch] or not shop.is_offered[links + switch]
        design[links + switch] = is_wanted and (carrier == ALWAYS or design[carrier])
    for item in shop.offers:
        cost += shop.cost[item] if design[item] else 0.0
    for row, limit in enumerate(shop.limits):
        total = 0.0
        for place in range(shop.row_starts[row], shop.row_starts[row + 1]):
            total += shop.terms[place] if design[shop.in_rows[place]] else 0.0
        wrong += max(total - limit, 0.0)
    caused, _, is_supplied = count(layout, design, shop.weights, shop.by_frequency)
    for node in range(len(is_supplied)):
        wrong += 1.0 if shop.is_needed[node] and not is_supplied[node] else 0.0
    return wrong, caused.sum(), cost


@inner_kernel
def _buy(layout: Topology, design: Bools, item: int) -> None:
    """A switch brings its link along."""
    design[item] = True
    if item >= len(layout.route) and layout.carrier[item - len(layout.route)] != ALWAYS:
        design[layout.carrier[item - len(layout.route)]] = True


@inner_kernel
def _turn_over(layout: Topology, shop: _Shop, design: Bools, part: int, hours: float) -> None:
    """Each of its joints loses its new switches, or else gets one with these hours. They come joint by joint."""
    links, place, end = len(layout.route), shop.starts[part], shop.starts[part + 1]
    while place < end:
        first, had_one, alike = shop.near[place], False, -1
        if first < links:
            return
        while (
            place < end
            and shop.near[place] >= links
            and layout.joint[shop.near[place] - links] == layout.joint[first - links]
        ):
            item, place = shop.near[place], place + 1
            had_one, design[item] = had_one or design[item], False
            alike = item if layout.hours[item - links] == hours and not layout.is_open[item - links] else alike
        if alike >= 0 and not had_one:
            design[alike] = True


@inner_kernel
def _move(layout: Topology, shop: _Shop, design: Bools, draws: Floats) -> None:
    links, nodes, bought = len(layout.route), len(layout.is_source), 0
    for item in shop.offers:
        bought += 1 if design[item] else 0
    sold, other, left = -1, shop.offers[int(draws[1] * len(shop.offers))], int(draws[2] * bought)
    for item in shop.offers:
        if design[item]:
            sold, left = item if left == 0 else sold, left - 1
    if sold < 0 or draws[0] < _FLIP:
        if sold >= 0 and draws[3] < 0.5:
            design[sold] = False
        else:
            _buy(layout, design, other)
        return
    joint = layout.joint[sold - links] if sold >= links else 2 * layout.route[sold] + int(draws[3] * 4) % 2
    part = layout.node_at[joint] if draws[3] < 0.5 or sold < links else nodes + joint // 2
    if draws[0] >= _SHIFT and sold >= links:
        _turn_over(layout, shop, design, part, layout.hours[sold - links])
        return
    if draws[0] >= _SWAP:
        other = shop.near[shop.starts[part] + int(draws[1] * (shop.starts[part + 1] - shop.starts[part]))]
    design[sold] = False
    _buy(layout, design, other)


@kernel
def _anneal(
    layout: Topology, shop: _Shop, design: Bools, best: Bools, draws: FloatTable, multiplier: float, heat: float
) -> tuple[float, float]:
    """`heat` is the temperature, in money.

    Returns the new multiplier, and the objective of the `best` design that it saw.
    """
    wrong, value, cost = _judged(layout, shop, design)
    record = math.inf
    for own in draws:
        trial = design.copy()
        _move(layout, shop, trial, own)
        new_wrong, new_value, new_cost = _judged(layout, shop, trial)
        if new_wrong == 0 and new_cost <= shop.budget and (shop.target < 0 or new_value <= shop.target):
            objective = new_value if shop.target < 0 else new_cost
            if objective < record:
                record = objective
                for item in range(len(best)):
                    best[item] = trial[item]
        change = (new_value - value) / multiplier + new_cost - cost
        if new_wrong < wrong or (new_wrong == wrong and change <= -heat * math.log(1 - own[4])):
            wrong, value, cost = new_wrong, new_value, new_cost
            for item in range(len(design)):
                design[item] = trial[item]
        is_too_rich = cost > shop.budget if shop.target < 0 else value <= shop.target
        multiplier = min(
            max(multiplier * (1 + _MULTIPLIER_STEP if is_too_rich else 1 - _MULTIPLIER_STEP), 1e-100), 1e100
        )
    return multiplier, record


def _shop_of(plan: Plan) -> _Shop:
    layout, offers = plan.layout, np.flatnonzero(plan.is_offered & plan.everything.upper)
    links, switches = offers[offers < plan.links], offers[offers >= plan.links]
    joints = layout.joint[switches - plan.links]
    switches, joints = switches[np.argsort(joints, kind="stable")], np.sort(joints)
    ends = layout.node_at.reshape(-1, 2)[layout.route[links]]
    parts = np.concatenate([layout.node_at[joints], plan.nodes + joints // 2, ends[:, 0], ends[:, 1]])
    near = np.concatenate([switches, switches, links, links])[np.argsort(parts, kind="stable")]
    return _Shop(
        weights=plan.weights,
        is_needed=plan.is_needed,
        by_frequency=plan.figure == "frequency",
        is_offered=plan.is_offered,
        offers=offers,
        cost=plan.cost,
        starts=np.searchsorted(np.sort(parts), np.arange(plan.nodes + plan.links + 1)),
        near=near,
        row_starts=np.cumsum([0, *(len(row.links) for row in plan.rows)]),
        in_rows=np.concatenate([np.zeros(0, np.int64), *(row.links for row in plan.rows)]),
        terms=np.concatenate([np.zeros(0), *(row.values for row in plan.rows)]),
        limits=np.array([row.limit for row in plan.rows], float),
        budget=plan.budget,
        target=plan.target if plan.objective.is_cost else -1.0,
    )


def tasks(search: SwitchSearch) -> Iterator[None]:
    """Runs of growing length start from the best design, hot and warm by turns."""
    plan, shop, random = search.plan, _shop_of(search.plan), np.random.default_rng(search.settings.seed)
    paid = plan.cost[shop.offers][plan.cost[shop.offers] > 0]
    typical, multiplier = float(np.median(paid)) if len(paid) else 1.0, 0.0
    moves = max(_WORK_PER_TURN // (len(plan.layout.outages) * (1 + len(plan.layout.times))), 1)
    length, is_hot = _FIRST_MOVES * len(shop.offers) / moves, False
    while len(shop.offers):
        design = plan.completed(plan.everything.lower if search.design is None else search.design)
        best, value = design.copy(), _judged_value(plan, design)
        multiplier = multiplier or max(value, 1e-100) / (2 * max(plan.cost_of(design), typical))
        for heat in np.geomspace(_HOT if is_hot else _WARM, _COLD, math.ceil(length) + 2).tolist():
            search.clock.check()
            multiplier, record = _anneal(
                plan.layout, shop, design, best, random.random((moves, _DRAWS)), multiplier, heat * typical
            )
            if record < search.objective:
                search.offer(best)
            yield
        length, is_hot = length * _LONGER, not is_hot


def _judged_value(plan: Plan, design: np.ndarray) -> float:
    """Of the customers that have supply."""
    return float(count(plan.layout, design, plan.weights, plan.figure == "frequency")[0].sum())
