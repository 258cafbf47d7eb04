"""Drawing the nodes and their names."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..checks import Id
from ..problem import Problem, node_name
from ..result import Evaluation
from .style import BLACK, VERMILION, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_LABELS = 120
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
    if problem.terminals:
        marked = np.array([positions[node] for node in problem.terminals])
        ax.scatter(marked.real, marked.imag, s=70, marker="s", color=VERMILION, zorder=5, label="terminal")
    if few:
        _draw_labels(ax, problem, positions, size=9 if len(points) <= 30 else 6.5)


def _draw_labels(ax: Axes, problem: Problem, positions: dict[Id, complex], size: float) -> None:
    """Above the node, or else below. Where both places are taken, the label is left out; terminals go first."""
    from matplotlib.patheffects import withStroke

    points = np.array(list(positions.values()))
    width, height = (72 * pixels / ax.figure.dpi for pixels in (ax.bbox.width, ax.bbox.height))
    scale = 1 / max(np.ptp(points.real) / width, np.ptp(points.imag) / height, 1e-200)  # about points per unit
    taken: list[tuple[complex, float]] = []
    for node in dict.fromkeys([*(problem.terminals or ()), *problem.nodes]):
        text, point = printable(node_name(problem, node))[:30], positions[node]
        half = 0.28 * size * len(text)
        for shift in (size + 1, -size - 1):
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
