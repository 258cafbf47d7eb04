"""dp on the paper's classes, and against improved-cuts on the hardest."""

import gc
import statistics

import reliopt

from ..instances import CLASSES
from ..pages import markdown_table
from .measure import check_consistent, in_new_process

CAP, COMPARED = 30, 10


def _first_solve_seconds(edges: int, alpha: float, seed: int) -> float:
    return reliopt.solve(reliopt.generate(edges, alpha, seed), "dp", gap=0).seconds


def run() -> str:
    reliopt.solve(reliopt.generate(100, 0.6))
    gc.collect()  # or one solve of a millisecond pays a tenth of a second for what the imports left
    rows = []
    for edges, alpha in CLASSES:
        results = [reliopt.solve(reliopt.generate(edges, alpha, seed), "dp", gap=0) for seed in range(1, 101)]
        counts = [sum(result.status == status for result in results) for status in ("optimal", "infeasible")]
        times = [1000 * result.seconds for result in results]
        rows.append([f"{edges}, {alpha}", *counts, f"{statistics.median(times):.2f}", f"{max(times):.2f}"])
    classes = markdown_table(["Edges, α", "Optimal", "Infeasible", "Median ms", "Slowest ms"], rows)

    seeds = [seed for seed, result in enumerate(results, 1) if result.status == "optimal"][:COMPARED]
    fast = [results[seed - 1] for seed in seeds]
    cold = statistics.geometric_mean(in_new_process(_first_solve_seconds, *CLASSES[-1], seed) for seed in seeds)
    slow = [reliopt.solve(result.problem, "improved-cuts", time_limit=CAP) for result in fast]
    for ours, theirs in zip(fast, slow, strict=True):
        check_consistent(ours, theirs)
    ours_mean, their_mean = (statistics.geometric_mean([result.seconds for result in side]) for side in (fast, slow))
    callbacks, cplex = (sum(result.details[key] for result in slow) for key in ("callback_seconds", "cplex_seconds"))
    return (
        f"{classes}\n\nOn the first {COMPARED} feasible instances of the last class, `improved-cuts` capped at {CAP} s "
        f"proved {sum(result.status == 'optimal' for result in slow)}. The geometric means are {their_mean:.1f} s and "
        f"{1000 * ours_mean:.2f} ms, so `dp` is **{round(their_mean / ours_mean, -3):,.0f}×** faster. "
        f"As the first solve of a new process it takes {1000 * cold:.1f} ms, "
        f"which is {round(their_mean / cold, -2):,.0f}× faster. "
        f"In those runs our callbacks took {callbacks / (callbacks + cplex):.0%} of the time, their calls into CPLEX "
        f"included, and CPLEX took {cplex / (callbacks + cplex):.0%}."
    )
