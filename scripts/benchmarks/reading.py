"""Reading and evaluating series-parallel networks of up to a million links."""

import tempfile
import time
from pathlib import Path

import reliopt

from ..pages import markdown_table
from .measure import in_new_process, peak_megabytes

SIZES = (10_000, 100_000, 1_000_000)
SUFFIXES = (".json", ".csv", ".graphml", ".edges")


def _write(size: int, folder: str) -> None:
    problem = reliopt.generate(size).replace(budget=None, sequence=None)
    for suffix in SUFFIXES:
        reliopt.write(problem, Path(folder, f"{size}{suffix}"))


def _measure(path: Path) -> tuple[float, float, float]:
    start = time.perf_counter()
    problem = reliopt.read(path)
    middle = time.perf_counter()
    reliopt.evaluate(problem)
    return middle - start, time.perf_counter() - middle, peak_megabytes()


def run() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for size in SIZES:
            in_new_process(_write, size, folder)
            reads, evaluations, peaks = zip(
                *(in_new_process(_measure, Path(folder, f"{size}{suffix}")) for suffix in SUFFIXES), strict=True
            )
            per_link = [f"{1e6 * seconds / size:.1f}" for seconds in (*reads, min(evaluations))]
            rows.append([f"{size:,}", *per_link, f"{min(peaks):,.0f} to {max(peaks):,.0f}"])
    return markdown_table(["Links", *(f"Read {suffix}" for suffix in SUFFIXES), "Evaluate", "Peak MB"], rows)
