"""What can be told at once: plain infeasibility, and the bound of building everything."""

import math

import numpy as np

from ..evaluation.loss import Loss
from ..problem import Problem, node_name
from ..structure.network import spanning_forest
from .heuristics.by_importance import most_important
from .instance import Instance
from .state import Search

_LARGE, _SPARSE = 1000, 8  # links, and links per node


def settles(search: Search) -> bool:
    """Whether the answer is plain without any method. If so, the search holds it."""
    if reason := _obstacle(search.instance):
        search.rule_out(reason)
    elif _is_a_guarantee_hopeless(search.instance):
        search.tighten(math.inf)
    elif search.instance.size == 0:
        search.offer(search.instance.connection.design)
        search.tighten(math.inf)
    return search.bound == math.inf or search.design is not None


def short_budget(budget: float | None, least: float) -> str:
    return f"the budget {budget:.12g} cannot connect the network; the least cost that can is {least:.12g}"


def no_design_that(goal: str, problem: Problem) -> str:
    limits = ["the budget"] * (problem.budget is not None) + ["the constraints"] * bool(problem.constraints)
    return f"no design within {' and '.join(limits)} {goal}" if limits else f"no design {goal}"


def _obstacle(instance: Instance) -> str | None:
    """Why no design exists, if that is plain."""
    problem, measure, (cheapest, apart) = instance.problem, instance.network.measure, instance.connection
    if any(event.down == 1 and measure.is_fatal(event) for event in instance.network.events):
        return "a node that must be connected is always down"
    if apart:
        names = (node_name(problem, problem.nodes[node]) for node in apart)
        return f"even with every link built, {measure.words.apart.format(*names)}"
    if measure.joins_all and (instance.cost_of(cheapest) > instance.budget or (cheapest > instance.upper).any()):
        return short_budget(problem.budget, math.fsum(instance.prices[cheapest].tolist()))
    is_stuck = instance.choices and (instance.count_by_choice(instance.upper)[instance.is_required] == 0).any()
    for row in instance.rows if is_stuck else instance.other_rows:
        kindest = np.where(row.values < 0, instance.upper[row.links], instance.lower[row.links])
        if math.fsum(row.values[kindest].tolist()) > row.limit:
            return f"no choice of affordable links satisfies the constraint {row.name!r}"
    return None


def _is_a_guarantee_hopeless(instance: Instance) -> bool:
    """One of its ends is down too often, or no affordable links join the two."""
    if (guarantees := instance.guarantees) is None:
        return False
    network = instance.network
    own = guarantees.pairs.own_losses(network.events, network.node_count, network.measure.sources)
    component = spanning_forest(network, np.flatnonzero(instance.upper).tolist())[1]
    return bool((own * (1 - 1e-12) > guarantees.most_losses).any() or not guarantees.pairs.are_joined(component).all())


def check_everything_built(search: Search, known_loss: float | None = None) -> None:
    """Building every link bounds R, and shows whether a target can be reached at all."""
    found = search.evaluate(search.instance.richest) if known_loss is None else known_loss
    search.offer(search.instance.richest, found)
    check_bound(search, found.low if isinstance(found, Loss) else found)


def settles_by_importance(search: Search) -> bool:
    """In a large, sparse network most links hardly matter to a few terminals. The others may well be affordable."""
    instance = search.instance
    if instance.network.measure.joins_all or instance.objective.is_cost or instance.guarantees:
        return False
    if not _LARGE < instance.size < _SPARSE * instance.network.node_count:
        return False
    if search.design is None:
        search.offer(instance.connection.design)
    search.settle_for_gap()
    loss, design = most_important(search)
    check_bound(search, loss.low)
    search.offer(design)
    return search.done


def check_bound(search: Search, loss: float) -> None:
    """`loss` is that of building everything."""
    instance = search.instance
    if loss > instance.max_loss:
        if loss < math.inf:
            search.rule_out(
                f"the target {instance.problem.min_reliability:.15g} is out of reach: "
                f"all affordable links together give {math.exp(-loss):.15g}"
            )
        search.tighten(math.inf)
    elif not instance.objective.is_cost:
        search.tighten(loss)
