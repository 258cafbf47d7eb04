"""What the benchmarks share."""

import math
import multiprocessing
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import networkx as nx
from matplotlib.figure import Figure

import reliopt
from reliopt.plotting.style import picture_bytes

SECONDS = 60  # for each solve


def grid(width: int, length: int, reliability: float) -> reliopt.Problem:
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(width, length))
    return reliopt.Problem.from_networkx(graph, reliability=reliability, name=f"{width}×{length} grid")


def best_seconds(action: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def in_new_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def peak_megabytes() -> float:
    """Of this process. Linux only: getrusage would count the parent's peak too."""
    line = next(line for line in Path("/proc/self/status").read_text().split("\n") if line.startswith("VmHWM"))
    return int(line.split()[1]) * 1024 / 1e6


def check_consistent(proven: reliopt.Result, other: reliopt.Result) -> None:
    """A speed-up counts only if the fast answer lies between the slow method's design and its bound."""
    low, high = (-math.inf if value is None else value for value in (other.log_reliability, other.log_bound))
    if proven.log_reliability is not None and not low - 1e-4 <= proven.log_reliability <= high + 1e-9:
        raise SystemExit(f"{proven.method} contradicts {other.method} on {proven.problem}")


def save_plot(figure: Figure, name: str) -> None:
    Path("docs/images", f"{name}.png").write_bytes(picture_bytes(figure, ".png"))


def far_apart(problem: reliopt.Problem) -> list[int | str]:
    graph = problem.to_networkx()
    first = nx.periphery(graph)[0]
    return [first, list(nx.bfs_tree(graph, first))[-1]]
