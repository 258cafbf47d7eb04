"""A design from one evaluation: the links that matter most when everything is built."""

import numpy as np

from ...evaluation.loss import Loss
from ...evaluation.pairs.analysis import analyse
from ..state import Search


def most_important(search: Search) -> tuple[Loss, np.ndarray]:
    """The loss of building everything, and as many of its links as the budget buys."""
    instance = search.instance
    everything = analyse(instance.network, np.flatnonzero(instance.richest).tolist(), search.effort)
    if everything.loss.low == np.inf:
        return everything.loss, instance.lower
    gains = np.array(everything.gradients()[0][: instance.size]) * instance.up
    links = np.flatnonzero(instance.richest & ~instance.lower & (gains > 0))
    links = links[np.argsort(instance.cost[links] / (gains[links] + 1e-200), kind="stable")]
    design = instance.lower.copy()
    design[links[np.cumsum(instance.cost[links]) <= instance.budget]] = True
    return everything.loss, instance.connected(design)
