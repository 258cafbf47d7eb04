"""The paper's Algorithm 2: random series-parallel instances."""

import math
import random

from .. import checks
from ..limits import MAX_LINKS
from ..problem import Link, Problem


def generate(edges: int, alpha: float = 0.8, seed: int = 0) -> Problem:
    """A random series-parallel multigraph with reliabilities uniform in [0.9, 1] and a budget of ⌊alpha·edges⌋ links.

    The graph depends on `edges` and `seed` alone, and keeps the sequence that composed it. Takes linear time.

    >>> generate(50, alpha=0.8, seed=1).budget
    40.0
    """
    edges = checks.whole_number(edges, "the number of edges", 1, MAX_LINKS)
    budget = alpha_budget(alpha, edges)
    seed = checks.whole_number(seed, "the seed", 0)
    draw = random.Random(seed).random  # the one method whose stream Python keeps the same across versions
    reliabilities = [0.9 + 0.1 * draw() for _ in range(edges)]
    components = list(range(edges))
    sequence = []
    for part in range(edges, 2 * edges - 1):
        pair = []
        for _ in range(2):
            position = int(draw() * len(components))
            components[position], components[-1] = components[-1], components[position]
            pair.append(components.pop())
        sequence.append(("parallel" if draw() < 0.5 else "series", pair[0], pair[1]))
        components.append(part)

    ends = {2 * edges - 2: (0, 1)}
    node_count = 2
    for part, (kind, left, right) in reversed(list(enumerate(sequence, edges))):
        s, t = ends.pop(part)
        if kind == "parallel":
            ends[left] = ends[right] = s, t
        else:
            ends[left], ends[right] = (s, node_count), (node_count, t)
            node_count += 1
    return Problem(
        [Link(f"e{link}", *ends[link], reliabilities[link]) for link in range(edges)],
        nodes=range(node_count),
        budget=budget,
        name=f"sp-{edges}-{alpha:g}-{seed}",
        sequence=sequence,
    )


def alpha_budget(alpha: float, links: int) -> int:
    """⌊alpha·links⌋, where 0.29 × 100 is 29."""
    return math.floor(round(checks.number(alpha, "alpha", 0, 1) * links, 6))
