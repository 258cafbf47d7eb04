"""How well a time limit holds on networks of 25,000 to 30,000 nodes, the final figures included."""

import statistics
import warnings

import reliopt

from ..feeders import feeders, water_grid
from ..pages import markdown_table
from ..regimes import PAIRS_FROM, drawn

_LIMITS = 3, 10
_SEEDS = (*range(1, 11), *range(PAIRS_FROM + 1, PAIRS_FROM + 9))


def run() -> str:
    warnings.simplefilter("ignore", reliopt.RelioptWarning)
    problems = [drawn(seed, 30_000, 25_000) for seed in _SEEDS]
    problems += [feeders(30_000, {0.0: 3.0, 1.0: 1.0}, count=20, ties=30).replace(budget=3000)]
    problems += [water_grid(170).replace(budget=3000)]
    rows = []
    for limit in _LIMITS:
        results = [reliopt.solve(problem, time_limit=limit) for problem in problems]
        over = [result.seconds - limit for result in results]
        with_design = sum(result.edges is not None for result in results)
        rows.append(
            [f"{limit} s", len(results), with_design, f"{statistics.median(over):+.1f} s", f"{max(over):+.1f} s"]
        )
    return markdown_table(["Limit", "Problems", "With a design", "Median past the limit", "Most"], rows)
