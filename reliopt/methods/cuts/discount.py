"""The discount of the sum bound: the least chance that, with one cut down, nothing else falls apart.

For that it is enough that a spanning forest of the design without the cut's links works. The forest is not known, so
this bounds its loss from above, in two ways: by its number of links, and by starting from links that are surely built.
Where those close cycles, each cycle can even lose one link.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import ByteTable, Floats, IntTable
from ...runtime.jit import kernel
from ...structure.network import spanning_forest
from .mesh import Mesh, holding, mesh_of
from .model import Model

_GOOD_ENOUGH = 1e-5  # a discount that loses less than this is well within the default gap


class Forests(NamedTuple):
    """A spanning forest of the fixed links, and the most loss that j further links can have, for each j.

    `any_loss` bounds the loss of any forest with a cut's two sides apart. `mesh` has all fixed links.
    """

    ends: IntTable
    losses: Floats
    further: Floats
    any_loss: float
    mesh: Mesh


def forests(model: Model, lower: np.ndarray, upper: np.ndarray, money: float) -> Forests:
    """`money` is what the free links may cost together."""
    losses, fixed = model.link_losses, np.flatnonzero(lower & upper & model.forest_links)
    forest = spanning_forest(model.instance.network, fixed[np.argsort(losses[fixed])].tolist())[0]
    others = upper & model.forest_links
    others[forest] = False
    free = np.flatnonzero(others & ~lower)
    affordable = losses[others & lower].sum() + _knapsack(losses[free], model.cost[free], money)
    further = np.minimum(_largest_sums(losses[others], 2 * model.nodes), affordable)
    any_loss = _largest_sums(losses[upper & model.forest_links], model.nodes)[max(model.nodes - 2, 0)]
    return Forests(
        model.ends[forest],
        losses[forest],
        further,
        float(any_loss),
        mesh_of(model.nodes, model.ends[fixed], model.instance.down[fixed]),
    )


def _largest_sums(values: np.ndarray, count: int) -> np.ndarray:
    """Entry j is the sum of the j largest values, for j up to `count`."""
    largest = np.zeros(count + 1)
    largest[1 : len(values) + 1] = -np.sort(-values)[:count]
    return np.cumsum(largest)


def _knapsack(values: np.ndarray, costs: np.ndarray, money: float) -> float:
    """No choice within the money has more value than this."""
    order = np.argsort(costs / (values + 1e-150))
    return float(values[order[: np.searchsorted(np.cumsum(costs[order]), money * (1 + 1e-9), "right") + 1]].sum())


@kernel
def discounts(forests: Forests, sides: ByteTable) -> np.ndarray:
    """What is left of the fixed forest has some number of pieces, and two fewer further links join them into two."""
    found = np.zeros(len(sides))
    for cut in range(len(sides)):
        pieces, loss = sides.shape[1], 0.0
        for link in range(len(forests.losses)):
            if sides[cut, forests.ends[link, 0]] == sides[cut, forests.ends[link, 1]]:
                pieces, loss = pieces - 1, loss + forests.losses[link]
        found[cut] = np.exp(-min(loss + forests.further[max(pieces - 2, 0)], forests.any_loss) * (1 + 1e-9))
        if len(forests.mesh.down) > len(forests.losses) and found[cut] < 1 - _GOOD_ENOUGH:
            chance, pieces = holding(forests.mesh, sides[cut])
            found[cut] = max(found[cut], chance * np.exp(-forests.further[max(pieces - 2, 0)] * (1 + 1e-9)))
    return found
