"""What can be told at once: plain infeasibility, and a first design."""

import math
from collections import Counter

import numpy as np

from ..problem import node_name
from ..structure.network import separated_terminals, spanning_forest
from .search import Search
from .task import Task


def cheapest_connection(task: Task) -> tuple[np.ndarray, tuple[int, int] | None]:
    """The fixed links and a minimum spanning forest, and two terminals that even this leaves apart."""
    network = task.network
    order = np.lexsort((task.down, task.prices, ~task.lower))
    forest, component = spanning_forest(network, order.tolist())
    design = task.lower.copy()
    design[forest if network.all_terminal else _trimmed(task, forest)] = True
    return design, separated_terminals(network, component)


def _trimmed(task: Task, forest: list[int]) -> list[int]:
    """The forest without its branches that hold no terminal."""
    ends, kept = task.network.ends, set(forest)
    degree = Counter(node for link in forest for node in ends[link])
    last_link: Counter[int] = Counter()  # the sum of a node's links is its only link once it is a leaf
    for link in forest:
        last_link.update(dict.fromkeys(ends[link], link))
    leaves = [node for node, count in degree.items() if count == 1]
    while leaves:
        leaf = leaves.pop()
        if degree[leaf] == 1 and leaf not in task.network.terminals:
            link = last_link[leaf]
            kept.remove(link)
            for node in ends[link]:
                degree[node] -= 1
                last_link[node] -= link
                leaves.append(node)
    return sorted(kept)


def short_budget(budget: float | None, least: float) -> str:
    return f"the budget {budget:.12g} cannot connect the network; the least cost that can is {least:.12g}"


def obstacle(task: Task, cheapest: np.ndarray, apart: tuple[int, int] | None) -> str | None:
    """Why no design exists, if that is plain."""
    problem = task.problem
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


def check_everything_built(search: Search) -> None:
    """Building every link bounds R, and shows whether a target can be reached at all."""
    task = search.task
    loss = search.offer(task.upper)
    if loss > task.max_loss:
        if loss < math.inf:
            search.reason = (
                f"the target {task.problem.min_reliability:.15g} is out of reach: "
                f"all affordable links together give {math.exp(-loss):.15g}"
            )
        search.tighten(math.inf)
    elif not task.least_cost:
        search.tighten(loss)
