"""What machine code for a family of processors loses against code for this very one."""

import os
import statistics
import tempfile
from collections.abc import Callable
from unittest import mock

from llvmlite import binding

import reliopt
from reliopt.runtime.compiling import target

from ..families import real_costs
from ..planners import sites
from .measure import best_seconds, grid, in_new_process

_ROUNDS = 3  # the two kinds of code take turns, so that a slow spell of the machine hits both


def _workloads() -> dict[str, Callable[[], object]]:
    wide, narrow = grid(11, 11, 0.9), grid(4, 9, 0.9).replace(budget=47)
    large, dense = real_costs(10_000, 1), sites(16, 1)
    return {
        "`evaluate`, 11×11 grid": lambda: reliopt.evaluate(wide, threads=1),
        "`dp`, 10,000 links": lambda: reliopt.solve(large, "dp"),
        "`frontier`, 4×9 grid": lambda: reliopt.solve(narrow, "frontier"),
        "`cuts`, 16 sites": lambda: reliopt.solve(dense, "cuts"),
    }


def _seconds() -> dict[str, float]:
    return {name: best_seconds(work, 3) for name, work in _workloads().items()}


def run() -> str:
    family, own = [], []
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(_ROUNDS):
            family.append(in_new_process(_seconds))
            with mock.patch.dict(os.environ, NUMBA_CPU_NAME=binding.get_host_cpu_name(), NUMBA_CACHE_DIR=cache):
                own.append(in_new_process(_seconds))
    best = {name: [min(times[name] for times in kind) for kind in (family, own)] for name in family[0]}
    ratios = sorted(ours / other for ours, other in best.values())
    return (
        f"Code for {target.processor().name} takes {ratios[0]:.2f} to {ratios[-1]:.2f} times as long as code for "
        f"{binding.get_host_cpu_name()}, and {statistics.geometric_mean(ratios):.2f} times in the geometric mean."
    )
