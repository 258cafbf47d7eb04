"""Reading a street map whose lines end a little short of the streets that they meet, with `--snap`."""

import json
import math
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import reliopt

from ..pages import markdown_table
from .measure import in_new_process, peak_megabytes

SIZES = (10_000, 100_000, 1_000_000)
_BLOCK, _MISS = 1e-3, 1e-5  # degrees: about 100 m, and 1 m
_SNAP_METRES = 5


def _write(size: int, path: Path) -> None:
    """Avenues in pieces of two blocks, and a side street at each block. So half of the side streets end in a T."""
    side = 2 * round(math.sqrt(size / 1.5) / 2)
    avenues = [[(x, y), (x + 2, y)] for y in range(side) for x in range(0, side, 2)]
    streets = [[(x, y), (x, y + 1)] for y in range(side - 1) for x in range(side)]
    lines = np.array(avenues + streets) * _BLOCK
    lines += np.random.default_rng(size).uniform(-_MISS, _MISS, lines.shape)
    features = [
        {"type": "Feature", "properties": {}, "geometry": {"type": "LineString", "coordinates": line}}
        for line in lines.round(7).tolist()
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def _measure(path: Path, snap: float) -> tuple[float, int, float]:
    warnings.simplefilter("ignore", reliopt.RelioptWarning)
    start = time.perf_counter()
    problem = reliopt.read(path, reliability=0.99, snap=snap)
    return time.perf_counter() - start, len(problem.links), peak_megabytes()


def run() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for size in SIZES:
            in_new_process(_write, size, path := Path(folder, f"{size}.geojson"))
            seconds, links, peak = in_new_process(_measure, path, _SNAP_METRES)
            rows.append([f"{size:,}", f"{links:,}", f"{seconds:.1f}", f"{1e6 * seconds / size:.0f}", f"{peak:,.0f}"])
    return markdown_table(["Lines, about", "Links", "Seconds", "µs per line", "Peak MB"], rows)
