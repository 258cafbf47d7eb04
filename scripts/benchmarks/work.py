"""How long a unit of work takes, and how much more of it a second core does."""

import statistics
import warnings

import reliopt

from ..pages import markdown_table
from ..regimes import benchmark_seeds, drawn
from .switches import CASES

_SECONDS, _SECONDS_ON_TWO = 1.0, 8.0
_LEAST_SECONDS = 0.3  # a shorter solve is mostly setting up
_EVERY, _ON_TWO = 3, 6  # of the drawn problems; and how many open ones get a second core


def _row(name: str, results: list[reliopt.Result]) -> list[object]:
    paces = [result.seconds / (result.work or 0.0) for result in results if result.seconds > _LEAST_SECONDS]
    return [name, len(paces), *(f"{pick(paces):.2f}" for pick in (min, statistics.median, max))]


def _on_two_cores(problem: reliopt.Problem) -> float:
    one, two = (reliopt.solve(problem, time_limit=_SECONDS_ON_TWO, threads=threads) for threads in (1, 2))
    return (two.work or 0.0) / two.seconds / ((one.work or 0.0) / one.seconds)


def run() -> str:
    warnings.simplefilter("ignore", reliopt.RelioptWarning)
    papers = [reliopt.generate(100, alpha=0.7, seed=seed) for seed in range(3)]
    groups = {
        "Drawn problems": [reliopt.solve(drawn(seed), time_limit=_SECONDS) for seed in benchmark_seeds()[::_EVERY]],
        "With switches": [
            reliopt.solve(make().replace(budget=money), time_limit=_SECONDS) for make, money in CASES.values()
        ],
    }
    for method in ("improved-cuts", "scip"):
        groups[f"`{method}`"] = [reliopt.solve(problem, method, time_limit=2 * _SECONDS) for problem in papers]
    header = ["Problems", "Solves", "Least s per unit", "Median", "Most"]
    table = markdown_table(header, [_row(name, results) for name, results in groups.items()])
    far_from_proven = [result.problem for result in groups["Drawn problems"] if (result.gap or 0) > 0.1]
    chosen = [*far_from_proven[:: len(far_from_proven) // _ON_TWO][:_ON_TWO], groups["With switches"][-2].problem]
    gains = sorted(map(_on_two_cores, chosen))
    return (
        f"{table}\n\nIn {_SECONDS_ON_TWO:g} s on {len(gains)} open problems, `--threads 2` does {gains[0]:.2f} to "
        f"{gains[-1]:.2f} times the work of one core, and {statistics.median(gains):.2f} times in the median."
    )
