"""What can be told at once: plain infeasibility, and the bound of building everything."""

import math

import numpy as np

from ..evaluation.loss import Loss
from ..problem import Problem, node_name
from ..structure.network import spanning_forest
from .heuristics.by_importance import most_important
from .state import Search
from .task import Task

_LARGE, _SPARSE = 1000, 8  # links, and links per node


def settles(search: Search) -> bool:
    """Whether the answer is plain without any method. If so, the search holds it."""
    if reason := _obstacle(search.task):
        search.rule_out(reason)
    elif _is_promise_hopeless(search.task):
        search.tighten(math.inf)
    elif search.task.size == 0:
        search.offer(search.task.connection.design)
        search.tighten(math.inf)
    return search.bound == math.inf or search.design is not None


def short_budget(budget: float | None, least: float) -> str:
    return f"the budget {budget:.12g} cannot connect the network; the least cost that can is {least:.12g}"


def no_design_that(goal: str, problem: Problem) -> str:
    limits = ["the budget"] * (problem.budget is not None) + ["the constraints"] * bool(problem.constraints)
    return f"no design within {' and '.join(limits)} {goal}" if limits else f"no design {goal}"


def _obstacle(task: Task) -> str | None:
    """Why no design exists, if that is plain."""
    problem, measure, (cheapest, apart) = task.problem, task.network.measure, task.connection
    if any(event.down == 1 and measure.is_fatal(event) for event in task.network.events):
        return "a node that must be connected is always down"
    if apart:
        names = (node_name(problem, problem.nodes[node]) for node in apart)
        return f"even with every link built, {measure.words.apart.format(*names)}"
    if measure.joins_all and (task.cost_of(cheapest) > task.budget or (cheapest > task.upper).any()):
        return short_budget(problem.budget, math.fsum(task.prices[cheapest].tolist()))
    is_stuck = task.choices and (task.count_by_choice(task.upper)[task.is_required] == 0).any()
    for row in task.rows if is_stuck else task.other_rows:
        kindest = np.where(row.values < 0, task.upper[row.links], task.lower[row.links])
        if math.fsum(row.values[kindest].tolist()) > row.limit:
            return f"no choice of affordable links satisfies the constraint {row.name!r}"
    return None


def _is_promise_hopeless(task: Task) -> bool:
    """One of its ends is down too often, or no affordable links join the two."""
    if (promises := task.promises) is None:
        return False
    network = task.network
    own = promises.pairs.own_losses(network.events, network.node_count, network.measure.sources)
    component = spanning_forest(network, np.flatnonzero(task.upper).tolist())[1]
    return bool((own * (1 - 1e-12) > promises.most_losses).any() or not promises.pairs.are_joined(component).all())


def check_everything_built(search: Search, known_loss: float | None = None) -> None:
    """Building every link bounds R, and shows whether a target can be reached at all."""
    found = search.evaluate(search.task.richest) if known_loss is None else known_loss
    search.offer(search.task.richest, found)
    check_bound(search, found.low if isinstance(found, Loss) else found)


def settles_by_importance(search: Search) -> bool:
    """In a large, sparse network most links hardly matter to a few terminals. The others may well be affordable."""
    task = search.task
    if task.network.measure.joins_all or task.objective.is_cost or task.promises:
        return False
    if not _LARGE < task.size < _SPARSE * task.network.node_count:
        return False
    search.offer(task.connection.design)
    search.settle_for_gap()
    loss, design = most_important(search)
    check_bound(search, loss.low)
    search.offer(design)
    return search.done


def check_bound(search: Search, loss: float) -> None:
    """`loss` is that of building everything."""
    task = search.task
    if loss > task.max_loss:
        if loss < math.inf:
            search.rule_out(
                f"the target {task.problem.min_reliability:.15g} is out of reach: "
                f"all affordable links together give {math.exp(-loss):.15g}"
            )
        search.tighten(math.inf)
    elif not task.objective.is_cost:
        search.tighten(loss)
