"""A design from fractional values, such as those of an LP."""

import numpy as np

from ..instance import Instance

_LEAST = 1e-3


def rounded(instance: Instance, values: np.ndarray) -> np.ndarray:
    """The links with the largest values that the budget and the choices allow. It may break other rows."""
    links = np.flatnonzero((values > _LEAST) & instance.upper & ~instance.lower)
    design, money, taken = instance.lower.copy(), instance.budget - instance.cost_of(instance.lower), set()
    for link in links[np.lexsort((instance.cost[links], -values[links]))].tolist():
        if (
            instance.cost[link] <= money
            and instance.choice_of[link] not in taken
            and (values[link] > 0.5 or not instance.objective.is_cost)
        ):
            design[link], money = True, money - instance.cost[link]
            taken |= {instance.choice_of[link]} - {-1}
    return instance.connected(design)
