"""Statistics of a batch, and results that contradict each other."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from .folder import Row

SHIFT_SECONDS = 1.0
PROFILE_RATIOS = (1, 2, 10, 100)


class MethodSummary(NamedTuple):
    """`runs` leaves out the instances that some method proved infeasible; `infeasible` counts this one's proofs."""

    method: str
    runs: int
    solved: int
    infeasible: int
    errors: int
    mean_seconds: float | None
    median_open_gap: float | None
    worst_open_gap: float | None
    profile: dict[int, float]


def shifted_geometric_mean(values: Iterable[float], shift: float = SHIFT_SECONDS) -> float:
    return statistics.geometric_mean([value + shift for value in values]) - shift


def charged_seconds(row: Row) -> float:
    """A run without a proof is charged its whole time limit."""
    return row["seconds"] if row["status"] == "optimal" else max(row["time_limit"], row["seconds"] or 0)


def grouped(rows: Iterable[Row], key: str) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[key]].append(row)
    return dict(groups)


def feasible_rows(rows: list[Row]) -> list[Row]:
    infeasible = {row["problem"] for row in rows if row["status"] == "infeasible"}
    return [row for row in rows if row["problem"] not in infeasible]


def performance_ratios(rows: list[Row]) -> dict[str, list[float]]:
    """Dolan and Moré: each run's time over the fastest proof of its problem; infinite without a proof."""
    rows = feasible_rows(rows)
    times = [max(row["seconds"], 1e-6) if row["status"] == "optimal" else math.inf for row in rows]
    fastest: dict[str, float] = {}
    for row, seconds in zip(rows, times, strict=True):
        fastest[row["problem"]] = min(seconds, fastest.get(row["problem"], 1e300))
    ratios = defaultdict(list)
    for row, seconds in zip(rows, times, strict=True):
        ratios[row["method"]].append(seconds / fastest[row["problem"]])
    return dict(ratios)


def summarise(rows: list[Row]) -> list[MethodSummary]:
    ratios, feasible = performance_ratios(rows), grouped(feasible_rows(rows), "method")
    summaries = []
    for method, own in sorted(grouped(rows, "method").items()):
        runs = feasible.get(method, [])
        gaps = [row["gap"] for row in runs if row["status"] != "optimal" and row["gap"] is not None]
        summaries.append(
            MethodSummary(
                method=method,
                runs=len(runs),
                solved=sum(row["status"] == "optimal" for row in runs),
                infeasible=sum(row["status"] == "infeasible" for row in own),
                errors=sum(row["status"] == "error" for row in own),
                mean_seconds=shifted_geometric_mean(map(charged_seconds, runs)) if runs else None,
                median_open_gap=statistics.median(gaps) if gaps else None,
                worst_open_gap=max(gaps, default=None),
                profile={k: sum(ratio <= k for ratio in ratios[method]) / len(runs) for k in PROFILE_RATIOS if runs},
            )
        )
    return summaries


def contradictions(rows: list[Row]) -> list[str]:
    """Each claim that the best design of its problem refutes."""
    found = []
    for same in grouped(rows, "problem").values():
        designs = [row for row in same if row["cost"] is not None]
        finder = min(
            designs,
            key=lambda row: -row["log_reliability"] if row["objective"] == "reliability" else row[row["objective"]],
            default=None,
        )
        for prover in same:
            if finder and (claim := _refuted_claim(finder, prover)):
                value = finder[finder["objective"]]
                found.append(
                    f"{finder['instance']}: {finder['method']} has a design with {finder['objective']} {value:.15g}, "
                    f"but {prover['method']} claims {claim}"
                )
    return found


def _refuted_claim(finder: Row, prover: Row) -> str | None:
    if prover["status"] == "infeasible":
        return "that there is none"
    if prover["bound"] is None:
        return None
    if finder["objective"] != "reliability":
        refuted = finder[finder["objective"]] < prover["bound"] * (1 - 1e-9)
    else:  # logarithms tell designs apart where R itself rounds to 0 or 1
        refuted = -finder["log_reliability"] < -prover["log_bound"] * (1 - 1e-9)
    return f"the bound {prover['bound']:.15g}" if refuted else None
