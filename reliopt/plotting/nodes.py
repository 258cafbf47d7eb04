"""Drawing the nodes and their names."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import Id
from ..problem import Problem, node_name
from ..result import Evaluation
from ..wording import MINUTES_PER_YEAR
from .style import BLACK, ORANGE, VERMILION, plain_log_axis, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_LABELS = 120
_LARGEST_AREA, _ALL_AREAS = 260, 14_000  # square points, of one customer and of all if they were that large
_RANGE = 1e4  # of the colour scale
_MANY_NODES = 1000  # their rings would cover the links


def draw_nodes(ax: Axes, problem: Problem, positions: dict[Id, complex], evaluation: Evaluation | None) -> None:
    points = np.array([positions[node] for node in problem.nodes])
    few = len(points) <= _MAX_LABELS
    size = 36 if few else 6 if len(points) < _MANY_NODES else 0
    ax.scatter(
        points.real, points.imag, s=size, color="white", edgecolors=BLACK, linewidths=1 if few else 0.4, zorder=4
    )
    if evaluation and evaluation.cut_off:
        lost = np.array([positions[node] for node in evaluation.cut_off])
        ax.scatter(lost.real, lost.imag, s=70, marker="X", color=VERMILION, zorder=6, label="cut off")
    if problem.sources:
        _draw_service(ax, problem, positions, evaluation)
    if problem.terminals:
        marked = np.array([positions[node] for node in problem.terminals])
        ax.scatter(marked.real, marked.imag, s=70, marker="s", color=VERMILION, zorder=5, label="terminal")
    if few:
        _draw_labels(ax, problem, positions, size=9 if len(points) <= 30 else 6.5)


def draw_amounts(ax: Axes, points: np.ndarray, amounts: np.ndarray, label: str, downtimes: np.ndarray | None) -> float:
    """Each amount is an area, and each share of the time a colour. Returns the largest area."""
    from matplotlib.colors import LogNorm

    largest = min(_LARGEST_AREA, _ALL_AREAS / len(points))
    style: dict[str, Any] = {"s": largest * (0.12 + 0.88 * amounts / amounts.max()), "zorder": 5}
    style |= {"edgecolors": BLACK, "linewidths": 0.5}
    ax.scatter([], [], s=60, color="white", edgecolors=BLACK, label=label)
    if downtimes is None:
        ax.scatter(points.real, points.imag, color="white", **style)
        return largest
    minutes = downtimes * MINUTES_PER_YEAR
    most = max(minutes.max(), 1e-9)
    scale = LogNorm(min(max(minutes.min(), most / _RANGE), most / 2), most)
    dots = ax.scatter(points.real, points.imag, c=np.maximum(minutes, 1e-300), norm=scale, cmap="Purples", **style)
    plain_log_axis(ax.figure.colorbar(dots, ax=ax, shrink=0.6, label="a node's downtime, minutes per year").ax.yaxis)
    return largest


def _draw_service(ax: Axes, problem: Problem, positions: dict[Id, complex], evaluation: Evaluation | None) -> None:
    """Sources are stars. A customer's area is its demand, and its colour its downtime."""
    sources = set(problem.sources or ())
    customers = [node for node in problem.nodes if node not in sources and problem.demands.get(node, 1) > 0]
    demands = np.array([problem.demands.get(node, 1) for node in customers])
    own = {row.node: row.unreliability for row in (evaluation and evaluation.availability) or ()}
    downtimes = np.array([own[node] for node in customers]) if own else None
    label = f"demand, by area (up to {demands.max():,.4g})"
    largest = draw_amounts(ax, np.array([positions[node] for node in customers]), demands, label, downtimes)
    stars = np.array([positions[node] for node in sources])
    ax.scatter(
        stars.real,
        stars.imag,
        s=1.3 * max(largest, 80),
        marker="*",
        color=ORANGE,
        edgecolors=BLACK,
        linewidths=0.6,
        zorder=5.5,
        label="source",
    )


def _draw_labels(ax: Axes, problem: Problem, positions: dict[Id, complex], size: float) -> None:
    """Above the node, or else below. Where both places are taken, the label is left out; terminals go first."""
    from matplotlib.patheffects import withStroke

    points = np.array(list(positions.values()))
    width, height = (72 * pixels / ax.figure.dpi for pixels in (ax.bbox.width, ax.bbox.height))
    scale = 1 / max(np.ptp(points.real) / width, np.ptp(points.imag) / height, 1e-200)  # about points per unit
    lift = 4 if problem.sources or problem.traffic else 1  # customers are drawn larger
    taken: list[tuple[complex, float]] = []
    for node in dict.fromkeys([*(problem.terminals or ()), *problem.nodes]):
        text, point = printable(node_name(problem, node))[:30], positions[node]
        half = 0.28 * size * len(text)
        for shift in (size + lift, -size - lift):
            centre = point * scale + 1j * shift
            if all(abs((centre - at).real) > half + other or abs((centre - at).imag) > size for at, other in taken):
                taken.append((centre, half))
                ax.annotate(
                    text,
                    (point.real, point.imag),
                    xytext=(0, shift),
                    textcoords="offset points",
                    ha="center",
                    va="center",
                    fontsize=size,
                    parse_math=False,
                    zorder=6,
                    path_effects=[withStroke(linewidth=2, foreground="white")],
                )
                break
