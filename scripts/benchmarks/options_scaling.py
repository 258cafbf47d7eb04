"""Series-parallel graphs with three terminals, or with three grades per route, as they grow."""

import random

import reliopt
from reliopt import Constraint, Link, Problem

from ..pages import markdown_table
from ..planners import GRADES
from .collection import outcome
from .measure import SECONDS

SIZES = 1_000, 10_000, 100_000, 1_000_000


def with_terminals(size: int) -> Problem:
    problem = reliopt.generate(size, 0.8, seed=1)
    return problem.replace(terminals=random.Random(1).sample(list(problem.nodes), 3))


def with_grades(size: int) -> Problem:
    routes = [
        [Link(f"{e.id}g{price}", e.source, e.target, failure=e.failure / gain, cost=price) for price, gain in GRADES]
        for e in reliopt.generate(size // len(GRADES), 0.8, seed=1).links
    ]
    rows = [Constraint({link.id: 1 for link in route}, "<=", 1) for route in routes]
    return Problem([link for route in routes for link in route], constraints=rows, budget=1.5 * len(routes))


def run() -> str:
    rows = []
    for work, recipe in (("Three terminals", with_terminals), ("Three grades", with_grades)):
        reliopt.solve(recipe(SIZES[0]), time_limit=SECONDS)  # loads the compiled code
        before = None
        for size in SIZES:
            result = reliopt.solve(recipe(size), time_limit=SECONDS)
            growth = "" if before is None else f"{result.seconds / before:.0f}×"
            rows.append([work, f"{size:,}", result.method, outcome(result), growth])
            print(rows[-1], flush=True)
            before = result.seconds
    return markdown_table(["Work", "Links", "Method", "Outcome", "Growth"], rows)
