"""All pairs of random sites: the most reliable design on a budget, and the cheapest for a target at p = 0.9."""

import statistics

import reliopt

from ..pages import markdown_table
from ..planners import least_cost_sites, sites
from .collection import outcome
from .measure import SECONDS, peak_megabytes

SEEDS = range(1, 11)


def _on_a_budget() -> str:
    rows = []
    for count in (20, 30):
        results = [reliopt.solve(sites(count, seed), time_limit=SECONDS) for seed in SEEDS]
        times, gaps = [result.seconds for result in results], [r.gap or 0 for r in results if r.status != "optimal"]
        open_gaps = ", ".join(f"{100 * gap:.1f} %" for gap in sorted(gaps)) or "none"
        proven = f"{len(results) - len(gaps)} of {len(results)}"
        rows.append([count, proven, f"{statistics.median(times):.1f}", f"{max(times):.1f}", open_gaps])
    return markdown_table(["Sites", "Proven", "Median s", "Slowest s", "Open gaps"], rows)


def _for_a_target() -> str:
    rows = []
    for count in (10, 15, 20):
        result = reliopt.solve(least_cost_sites(count, count), time_limit=SECONDS)
        rows.append([count, f"{result.cost or 0:,.0f}", outcome(result)])
    return markdown_table(["Sites", "Cost", "Proof"], rows)


def run() -> str:
    tables = _on_a_budget(), _for_a_target()
    return f"{tables[0]}\n\nLeast cost for R ≥ 0.95:\n\n{tables[1]}\n\nThe peak memory was {peak_megabytes():,.0f} MB."
