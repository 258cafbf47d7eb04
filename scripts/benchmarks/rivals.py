"""Reinforcing the power grids of Latour and others (2022), read from grids.jsonl.gz in the folder $RIVAL_GRIDS.

Each line there has a `name` and a `problem`. Without the folder, the table says so.
"""

import gzip
import json
import os
import statistics
from pathlib import Path

import reliopt
from reliopt.problem import problem_from_dict

from ..pages import markdown_table

SECONDS = 30
# Their best method, read from the plots in their repository.
_THEIR_SECONDS = {
    "novascotia_gcc_0_with_13_queries": 570,
    "arkansas_gcc_0_with_all_queries": 150,
    "ee_gcc_0_with_all_queries": 120,
    "ee_gcc_0_with_6_queries": 110,
    "jalisco_gcc_0_with_all_queries": 85,
    "illinois_gcc_1_with_all_queries": 29,
    "nuevoleon_gcc_0_with_all_queries": 12,
}


def _solved(grids: dict[str, reliopt.Problem], share: float) -> dict[str, reliopt.Result]:
    results = {}
    for name, problem in grids.items():
        results[name] = result = reliopt.solve(
            problem.replace(budget=int(share * (problem.budget or 0))), time_limit=SECONDS
        )
        print(name, share, result.status, result.method, f"{result.seconds:.2f}", result.gap, flush=True)
    return results


def _row(budget: str, results: dict[str, reliopt.Result]) -> list[object]:
    proofs = [result.seconds for result in results.values() if result.status == "optimal"]
    gaps = [f"{name} {100 * (one.gap or 1):.2g} %" for name, one in results.items() if one.status != "optimal"]
    times = f"{statistics.median(proofs):.3f}", f"{max(proofs):.1f}"
    return [budget, f"{len(proofs)} of {len(results)}", *times, ", ".join(gaps) or "none"]


def run() -> str:
    if "RIVAL_GRIDS" not in os.environ:
        return "Set `RIVAL_GRIDS` to measure this."
    with gzip.open(Path(os.environ["RIVAL_GRIDS"], "grids.jsonl.gz")) as lines:
        grids = {entry["name"]: problem_from_dict(entry["problem"]) for entry in map(json.loads, lines)}
    theirs = _solved(grids, 1.0)
    rows = [_row("Theirs", theirs), _row("Half of that", _solved(grids, 0.5))]
    every = markdown_table(["Budget", "Proven", "Median s", "Slowest proof s", "Open gaps"], rows)
    slowest = [[name, seconds, f"{theirs[f'initial/{name}'].seconds:.3f}"] for name, seconds in _THEIR_SECONDS.items()]
    return f"{every}\n\n{markdown_table(['Grid', 'Their seconds', 'Ours'], slowest)}"
