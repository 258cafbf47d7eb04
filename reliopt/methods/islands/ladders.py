"""Each element's options as a ladder: what each rung takes off log q, its *gain*, and what that costs."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...search.elements import Elements

MOST_GAIN = 200.0  # of one element; a link that is better still is taken never to fail


class Ladders(NamedTuple):
    """Element r has the rungs from starts[r] to starts[r + 1]: the lower hull of its options, by rising `price` per
    gain.

    From each of its useful options to the next, the gain is between `least_step` and `most_step`. `down` and `up`
    are those of its cheapest.
    """

    starts: Ints
    gain: Floats
    price: Floats
    least_step: Floats
    most_step: Floats
    down: Floats
    up: Floats


def ladders_of(elements: Elements) -> Ladders:
    costs, downs, cheapest = elements.cost.tolist(), elements.down.tolist(), elements.cheapest
    starts, rungs, least, most, down = [0], [], [], [], elements.down[cheapest]
    for element, (first, end) in enumerate(itertools.pairwise(elements.starts.tolist())):
        if min(downs[first:end]) <= downs[first] * math.exp(-MOST_GAIN):
            down[element], end = 0.0, first + 1
        useful = [(0.0, 0.0)]
        for option in range(first + 1, end):
            if (gain := math.log(downs[first] / downs[option])) > useful[-1][0]:
                useful.append((gain, costs[option] - costs[first]))
        steps = [after[0] - before[0] for before, after in itertools.pairwise(useful)]
        rungs += _lower_hull(useful)
        starts.append(len(rungs))
        least.append(min(steps, default=math.inf))
        most.append(max(steps, default=0.0))
    gain_of, price_of = np.array(rungs).reshape(-1, 2).T.copy()
    return Ladders(np.array(starts), gain_of, price_of, np.array(least), np.array(most), down, elements.up[cheapest])


def _lower_hull(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Of gains and costs, both rising. Returns its edges, as gains and prices."""
    rungs: list[tuple[float, float]] = []
    for before, after in itertools.pairwise(points):
        gain, cost = after[0] - before[0], after[1] - before[1]
        while rungs and rungs[-1][1] * gain >= cost:
            last_gain, last_price = rungs.pop()
            gain, cost = gain + last_gain, cost + last_gain * last_price
        rungs.append((gain, cost / gain))
    return rungs
