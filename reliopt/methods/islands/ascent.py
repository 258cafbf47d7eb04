"""A lower bound on Σ w·exp(−y) + multiplier·cost, where each term's y adds up the gains of some elements.

Give each term a price α for its y, and pay each element the prices of its terms for its gain: its *pull*. Terms and
elements then choose on their own, and the sum of their least values is a bound whatever the prices are.

A term's y is a sum of whole steps. With k of them it is between k times the least and k times the most, and in the gaps
between those ranges the chord stands in for the curve. That is all that the bound knows of links being whole.

The prices are improved one by one. Meanwhile each element's gain follows its pull smoothly, held back by a spring that
is anchored anew after each pass. That is the method of multipliers, with Hildreth's coordinate steps.
"""

import math
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.jit import inner_kernel, kernel
from .ladders import Ladders

LEAST_STEP, MOST_STEP, GIVE, TOTAL = range(4)  # what is known of a term
_GIVE = 1.0  # a pull of twice the price moves an element by this many of its first rung in one pass
_NEWTON_STEPS = 30
_ROUNDING = 1e-13  # of the magnitudes that went into the bound


class Terms(NamedTuple):
    """Term i has the `elements` from starts[i] to starts[i + 1], and the weight w with their cheapest options."""

    starts: Ints
    elements: Ints
    weights: Floats
    prices: Floats


class Climbers(NamedTuple):
    """For each element: its gain, where its spring is anchored, and its pull."""

    gain: Floats
    anchor: Floats
    pull: Floats


@inner_kernel
def _give(ladders: Ladders, element: int, multiplier: float) -> float:
    """How far the element's gain moves for a unit of pull, at most."""
    first = ladders.starts[element]
    return (
        _GIVE * ladders.gain[first] / (multiplier * ladders.price[first])
        if first < ladders.starts[element + 1]
        else 0.0
    )


@inner_kernel
def _climb(ladders: Ladders, climbers: Climbers, element: int, multiplier: float, give: float) -> None:
    gain = 0.0
    for rung in range(ladders.starts[element], ladders.starts[element + 1]):
        wanted = climbers.anchor[element] + give * (climbers.pull[element] - multiplier * ladders.price[rung])
        if wanted < gain + ladders.gain[rung]:
            gain = max(gain, wanted)
            break
        gain += ladders.gain[rung]
    climbers.gain[element] = gain


@inner_kernel
def _gap_around(gain: float, least: float, most: float) -> tuple[float, float]:
    """The ends of the gap that this gain is in; twice the gain if it is in none."""
    steps = math.floor(gain / most)
    return (steps * most, (steps + 1) * least) if gain < (steps + 1) * least else (gain, gain)


@inner_kernel
def _better_price(weight: float, price: float, gain: float, give: float, least: float, most: float) -> float:
    """The price at which the term wants the gain that its elements would then have."""
    at = gain
    for _ in range(_NEWTON_STEPS):  # in the logarithm where the term wants more, since it may want far more
        worth, offered = weight * math.exp(-at), max(price + (at - gain) / give, 0.0)
        change = (worth - offered) / (worth + 1 / give)
        if worth > 2 * offered > 0:
            change = math.log(worth / offered) / (1 + 1 / (give * offered))
        at = max(at + change, 0.0)
        if abs(change) < 1e-3 or at == 0:
            break
    left, right = _gap_around(at, least, most)
    if right - left < 1e-9:
        return weight * math.exp(-at)
    chord = weight * (math.exp(-left) - math.exp(-right)) / (right - left)
    return max(
        min(max(chord, price + (left - gain) / give), price + (right - gain) / give, weight * math.exp(-left) * 3), 0.0
    )


@inner_kernel
def _least_value(weight: float, price: float, least: float, most: float, total: float) -> float:
    """Of w·exp(−y) + price·y, over the gains that the term can have."""
    best = min(max(math.log(weight) - math.log(price), 0.0), total) if price > 0 else total
    left, right = _gap_around(best, least, most)
    return min(weight * math.exp(-left) + price * left, weight * math.exp(-right) + price * right)


@kernel
def ascend(
    ladders: Ladders, own: Ints, terms: Terms, climbers: Climbers, multiplier: float, passes: int
) -> tuple[float, float]:
    """`own` are the elements of these terms. Returns the bound, and what the elements' gains cost."""
    gives, known = np.zeros(len(ladders.down)), np.zeros((len(terms.weights), TOTAL + 1))
    totals = np.zeros(len(ladders.down))
    for element in own:
        gives[element], climbers.pull[element] = _give(ladders, element, multiplier), 0.0
        for rung in range(ladders.starts[element], ladders.starts[element + 1]):
            totals[element] += ladders.gain[rung]
    for term in range(len(known)):
        known[term, LEAST_STEP] = math.inf
        for element in terms.elements[terms.starts[term] : terms.starts[term + 1]]:
            known[term, LEAST_STEP] = min(known[term, LEAST_STEP], ladders.least_step[element])
            known[term, MOST_STEP] = max(known[term, MOST_STEP], ladders.most_step[element])
            known[term, GIVE], known[term, TOTAL] = (
                known[term, GIVE] + gives[element],
                known[term, TOTAL] + totals[element],
            )
            climbers.pull[element] += terms.prices[term]
    for _ in range(passes):
        for element in own:
            climbers.anchor[element] = climbers.gain[element]
            _climb(ladders, climbers, element, multiplier, float(gives[element]))
        for term in range(len(known)):
            if known[term, TOTAL] > 0 and terms.weights[term] > 0:
                _reprice(ladders, terms, climbers, term, known[term], gives, multiplier)
    return _bound(ladders, own, terms, climbers, known, multiplier)


@inner_kernel
def _reprice(
    ladders: Ladders, terms: Terms, climbers: Climbers, term: int, known: Floats, gives: Floats, multiplier: float
) -> None:
    gain, old = 0.0, terms.prices[term]
    for entry in range(terms.starts[term], terms.starts[term + 1]):
        gain += climbers.gain[terms.elements[entry]]
    new = _better_price(terms.weights[term], old, gain, known[GIVE], known[LEAST_STEP], known[MOST_STEP])
    if not 0 <= new < math.inf or abs(new - old) <= 1e-3 * old:
        return
    terms.prices[term] = new
    for entry in range(terms.starts[term], terms.starts[term + 1]):
        element = terms.elements[entry]
        climbers.pull[element] += new - old
        _climb(ladders, climbers, element, multiplier, gives[element])


@inner_kernel
def _bound(
    ladders: Ladders, own: Ints, terms: Terms, climbers: Climbers, known: np.ndarray, multiplier: float
) -> tuple[float, float]:
    """The pulls are summed anew, so that no drift of the passes can reach the bound."""
    bound = paid = spent = 0.0
    for element in own:
        climbers.pull[element] = 0.0
    for term in range(len(known)):
        weight, price = terms.weights[term], terms.prices[term]
        if known[term, TOTAL] == 0 or weight <= 0:
            bound, terms.prices[term] = bound + weight, 0.0
            continue
        bound += _least_value(weight, price, known[term, LEAST_STEP], known[term, MOST_STEP], known[term, TOTAL])
        for entry in range(terms.starts[term], terms.starts[term + 1]):
            climbers.pull[terms.elements[entry]] += price
    for element in own:
        left = climbers.gain[element]
        for rung in range(ladders.starts[element], ladders.starts[element + 1]):
            paid += ladders.gain[rung] * max(climbers.pull[element] - multiplier * ladders.price[rung], 0.0)
            spent, left = (
                spent + ladders.price[rung] * min(max(left, 0.0), ladders.gain[rung]),
                left - ladders.gain[rung],
            )
    return bound - paid - _ROUNDING * (10 + len(known) / 100) * (bound + paid), spent


@kernel
def shore_chances(starts: Ints, elements: Ints, down: Floats) -> Floats:
    chances = np.ones(len(starts) - 1)
    for term in range(len(chances)):
        for entry in range(starts[term], starts[term + 1]):
            chances[term] *= down[elements[entry]]
    return chances
