"""A design from fractional values, such as those of an LP."""

import numpy as np

from ..task import Task

_LEAST = 1e-3


def rounded(task: Task, values: np.ndarray) -> np.ndarray:
    """The links with the largest values that the budget and the choices allow. It may break other rows."""
    links = np.flatnonzero((values > _LEAST) & task.upper & ~task.lower)
    design, money, taken = task.lower.copy(), task.budget - task.cost_of(task.lower), set()
    for link in links[np.lexsort((task.cost[links], -values[links]))].tolist():
        if (
            task.cost[link] <= money
            and task.choice_of[link] not in taken
            and (values[link] > 0.5 or not task.objective.is_cost)
        ):
            design[link], money = True, money - task.cost[link]
            taken |= {task.choice_of[link]} - {-1}
    return task.connected(design)
