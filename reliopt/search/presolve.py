"""What can be told at once: plain infeasibility, and the bound of building everything."""

import math

import numpy as np

from ..evaluation.loss import Loss
from ..problem import node_name
from ..structure.network import separated_terminals, spanning_forest
from .state import Search
from .task import Task


def settles(search: Search) -> bool:
    """Whether the answer is plain without any method. If so, the search holds it."""
    if reason := _obstacle(search.task):
        search.rule_out(reason)
    elif search.task.size == 0:
        search.offer(search.task.connection.design)
        search.tighten(math.inf)
    return search.bound == math.inf or search.design is not None


def short_budget(budget: float | None, least: float) -> str:
    return f"the budget {budget:.12g} cannot connect the network; the least cost that can is {least:.12g}"


def _obstacle(task: Task) -> str | None:
    """Why no design exists, if that is plain."""
    problem, (cheapest, apart) = task.problem, task.connection
    if apart:
        one, other = (node_name(problem, problem.nodes[node]) for node in apart)
        return f"even with every link built, no working path joins {one} and {other}"
    if task.network.all_terminal and ((cheapest > task.upper).any() or task.cost_of(cheapest) > task.budget):
        return short_budget(problem.budget, math.fsum(task.prices[cheapest].tolist()))
    for row in task.rows:
        kindest = np.where(row.values < 0, task.upper[row.links], task.lower[row.links])
        if math.fsum(row.values[kindest].tolist()) > row.limit:
            return f"no choice of affordable links satisfies the constraint {row.name!r}"
    return None


def connectable(task: Task) -> bool:
    """Whether the links that are affordable, each on its own, join the terminals."""
    return not separated_terminals(task.network, spanning_forest(task.network, np.flatnonzero(task.upper).tolist())[1])


def check_everything_built(search: Search, known_loss: float | None = None) -> None:
    """Building every link bounds R, and shows whether a target can be reached at all."""
    task = search.task
    found = search.evaluate(task.upper) if known_loss is None else known_loss
    search.offer(task.upper, found)
    loss = found.low if isinstance(found, Loss) else found
    if loss > task.max_loss:
        if loss < math.inf:
            search.rule_out(
                f"the target {task.problem.min_reliability:.15g} is out of reach: "
                f"all affordable links together give {math.exp(-loss):.15g}"
            )
        search.tighten(math.inf)
    elif not task.least_cost:
        search.tighten(loss)
