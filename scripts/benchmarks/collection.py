"""Solving one recipe on many networks, as a row of a table."""

import statistics
from collections.abc import Iterable

import reliopt

from .measure import SECONDS

HEADER = ["Work", "Proven", "Median s", "Slowest proof s", "Open gaps"]


def solved_row(work: str, problems: Iterable[reliopt.Problem]) -> list[str]:
    seconds, proofs, open_gaps = [], [], []
    for problem in problems:
        result = reliopt.solve(problem, time_limit=SECONDS)
        print(work, problem.name, result.status, result.method, f"{result.seconds:.2f}", result.gap, flush=True)
        seconds.append(result.seconds)
        if result.status == "optimal":
            proofs.append((result.seconds, problem.name))
        else:
            open_gaps.append(f"{problem.name} {result.status if result.gap is None else f'{100 * result.gap:.3g} %'}")
    slowest = "{:.1f} ({})".format(*max(proofs)) if proofs else ""
    median = f"{statistics.median(seconds):.2f}"
    return [work, f"{len(proofs)} of {len(seconds)}", median, slowest, ", ".join(open_gaps) or "none"]


def outcome(result: reliopt.Result) -> str:
    if result.status == "optimal":
        return f"proven in {result.seconds:.2g} s"
    return result.status if result.gap is None else f"gap {100 * result.gap:.3g} %"
