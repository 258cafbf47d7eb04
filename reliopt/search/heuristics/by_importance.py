"""A design from one evaluation: the links that matter most when everything is built."""

import numpy as np

from ...evaluation.loss import Loss
from ...evaluation.pairs.analysis import analyse
from ..state import Search


def most_important(search: Search) -> tuple[Loss, np.ndarray]:
    """The loss of building everything, and as many of its links as the budget buys."""
    task = search.task
    everything = analyse(task.network, np.flatnonzero(task.richest).tolist(), search.effort)
    if everything.loss.low == np.inf:
        return everything.loss, task.lower
    gains = np.array(everything.slopes()[0][: task.size]) * task.up
    links = np.flatnonzero(task.richest & ~task.lower & (gains > 0))
    links = links[np.argsort(task.cost[links] / (gains[links] + 1e-200), kind="stable")]
    design = task.lower.copy()
    design[links[np.cumsum(task.cost[links]) <= task.budget]] = True
    return everything.loss, task.connected(design)
