"""Drawing a network, or a design on it."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import Id
from ..problem import Problem, node_name
from ..result import Result
from .layout import node_positions
from .style import BLACK, BLUE, GREY, VERMILION, axes_or_new, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LINK_STYLES: dict[str, dict[str, Any]] = {
    "existing": {"colors": BLACK, "linewidths": 1.2, "zorder": 2},
    "chosen": {"colors": BLUE, "linewidths": 3, "zorder": 3},
    "rejected": {"colors": GREY, "linewidths": 1.2, "linestyles": "dashed", "zorder": 1},
    "candidate": {"colors": BLUE, "linewidths": 1.2, "linestyles": "dashed", "zorder": 1},
}
_MAX_LABELS = 120


def plot_network(item: Problem | Result, ax: Axes | None = None) -> Axes:
    """Draw a network, on its coordinates if it has them. For a result, links are existing, chosen or rejected."""
    from matplotlib.collections import LineCollection

    problem = item.problem if isinstance(item, Result) else item
    chosen = set(item.edges) if isinstance(item, Result) and item.edges is not None else None
    positions = node_positions(problem)
    ax = axes_or_new(ax)
    paths = defaultdict(list)
    for link, path in zip(problem.links, _link_paths(problem, positions), strict=True):
        verdict = "candidate" if chosen is None else "chosen" if link.id in chosen else "rejected"
        paths["existing" if link.existing else verdict].append(np.column_stack([path.real, path.imag]))
    for state, style in _LINK_STYLES.items():
        if paths[state]:
            ax.add_collection(LineCollection(paths[state], label=f"{state} ({len(paths[state])})", **style))
    _draw_nodes(ax, problem, positions)
    title = printable(problem.name)[:60]
    if isinstance(item, Result) and item.edges is not None:
        title += f"{': ' if title else ''}cost {item.cost:,.10g}, unreliability {item.unreliability:.3g}"
    ax.set_title(title, parse_math=False)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False)
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.08)
    ax.set_axis_off()
    return ax


def _link_paths(problem: Problem, positions: dict[Id, complex]) -> list[np.ndarray]:
    """Straight lines; arcs where links are parallel, and circles for self-loops."""
    bundles = defaultdict(list)
    for position, link in enumerate(problem.links):
        bundles[frozenset((link.source, link.target))].append(position)
    extent = max(abs(point - positions[problem.nodes[0]]) for point in positions.values()) or 1.0
    along = np.linspace(0, 1, 25)
    paths = [along] * len(problem.links)
    for members in bundles.values():
        first = problem.links[members[0]]
        start, span = positions[first.source], positions[first.target] - positions[first.source]
        for rank, position in enumerate(members):
            if span == 0:
                paths[position] = start + 0.012j * extent * (rank + 2) * (1 - np.exp(2j * np.pi * along))
            else:
                spacing = min(0.03 * extent / abs(span), 0.2, 0.8 / len(members))
                bend = (rank - (len(members) - 1) / 2) * spacing
                paths[position] = start + span * (along + 4j * bend * along * (1 - along))
    return paths


def _draw_nodes(ax: Axes, problem: Problem, positions: dict[Id, complex]) -> None:
    points = np.array([positions[node] for node in problem.nodes])
    few = len(points) <= _MAX_LABELS
    ax.scatter(points.real, points.imag, s=36 if few else 6, color="white", edgecolors=BLACK, zorder=4)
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
