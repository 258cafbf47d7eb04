"""The page in Chromium, for a small network and for one of 20,000 links."""

import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import reliopt
from tests.support.browser import chromium

from ..pages import markdown_table
from ..planners import backbone
from .measure import grid

_SIDE, _FRAMES = 101, 60
# One turn of the wheel in each frame, and the time from each frame to the next.
_ZOOMING = """async frames => {
  const times = [];
  for (let frame = 0; frame <= frames; frame++) {
    document.getElementById("map").dispatchEvent(new WheelEvent("wheel", { deltaY: frame % 20 < 10 ? -40 : 40 }));
    times.push(await new Promise(requestAnimationFrame));
  }
  return times.slice(1).map((time, frame) => time - times[frame]);
}"""
_FAILING = """id => new Promise(done => {
  const start = performance.now();
  addEventListener("hashchange", () => requestAnimationFrame(() => done(performance.now() - start)));
  location.hash = `fail=${encodeURIComponent(id)}`;
})"""


def _streets() -> reliopt.Problem:
    problem = grid(_SIDE, _SIDE, 0.9999)
    places = {node: {"x": at % _SIDE, "y": at // _SIDE} for at, node in enumerate(problem.nodes)}
    return problem.replace(node_attributes=places, sources=problem.nodes[:1], name=f"{_SIDE}×{_SIDE} streets")


def _row(tab: Any, problem: reliopt.Problem, path: Path) -> list[object]:
    reliopt.write(problem, path)
    start = time.perf_counter()
    tab.goto(path.as_uri())
    opening, frames = time.perf_counter() - start, tab.evaluate(_ZOOMING, _FRAMES)
    failing = statistics.median(tab.evaluate(_FAILING, str(link.id)) for link in problem.links[:5])
    times = 1000 * opening, statistics.median(frames), max(frames), failing
    return [
        problem.name,
        f"{len(problem.links):,}",
        f"{path.stat().st_size / 1000:,.0f}",
        *(f"{t:,.0f}" for t in times),
    ]


def run() -> str:
    problems = backbone("sndlib/germany50", traffic="auto"), _streets()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        rows = [_row(browser.new_page(), one, Path(folder, f"{number}.html")) for number, one in enumerate(problems)]
    return markdown_table(
        ["Network", "Links", "kB", "Opening, ms", "Median frame", "Slowest frame", "A failure, ms"], rows
    )
