"""Drawing a network, or a design on it."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import Id
from ..problem import Problem
from ..result import Evaluation, Result
from .layout import node_positions
from .nodes import draw_nodes
from .style import BLACK, BLUE, GREY, axes_or_new, printable
from .weak_links import draw_weak_links

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LINK_STYLES: dict[str, dict[str, Any]] = {
    "existing": {"colors": BLACK, "linewidths": 1.2, "zorder": 2},
    "chosen": {"colors": BLUE, "linewidths": 3, "zorder": 3},
    "rejected": {"colors": GREY, "linewidths": 1.2, "linestyles": "dashed", "zorder": 1},
    "candidate": {"colors": BLUE, "linewidths": 1.2, "linestyles": "dashed", "zorder": 1},
}
_CROWD, _CROWD_PER_NODE = 40, 2.5  # with more links than both that are not built, those would hide the network


def plot_network(item: Problem | Result, ax: Axes | None = None, *, evaluation: Evaluation | None = None) -> Axes:
    """Draw a network, on its coordinates if it has them. For a result, links are existing, chosen or rejected.

    With an `evaluation` that ranks the links, each is coloured by its share of the downtime instead.
    """
    problem = item.problem if isinstance(item, Result) else item
    chosen = set(item.edges) if isinstance(item, Result) and item.edges is not None else None
    positions = node_positions(problem, chosen)
    ax = axes_or_new(ax)
    paths = [np.column_stack([path.real, path.imag]) for path in _link_paths(problem, positions)]
    if evaluation is None:
        _draw_by_state(ax, problem, paths, chosen)
    else:
        draw_weak_links(ax, problem, paths, evaluation)
    draw_nodes(ax, problem, positions, evaluation)
    facts = [f"cost {item.cost:,.10g}"] if isinstance(item, Result) and chosen is not None else []
    if found := evaluation or (item if isinstance(item, Result) and chosen is not None else None):
        facts.append(f"unreliability {'about ' * (found.standard_error is not None)}{found.unreliability:.3g}")
    ax.set_title(": ".join(filter(None, [printable(problem.name)[:60], ", ".join(facts)])), parse_math=False)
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


def _draw_by_state(ax: Axes, problem: Problem, paths: list[np.ndarray], chosen: set[Id] | None) -> None:
    from matplotlib.collections import LineCollection

    by_state = defaultdict(list)
    for link, path in zip(problem.links, paths, strict=True):
        verdict = "candidate" if chosen is None else "chosen" if link.id in chosen else "rejected"
        by_state["existing" if link.existing else verdict].append(path)
    for state, style in _LINK_STYLES.items():
        drawn, label = by_state[state], f"{state} ({len(by_state[state]):,})"
        if state in ("rejected", "candidate") and len(drawn) > max(_CROWD, _CROWD_PER_NODE * len(problem.nodes)):
            if state == "rejected":
                drawn, label = [np.empty((0, 2))], f"rejected ({len(drawn):,}, not drawn)"
            else:
                style = style | {"linewidths": 0.4, "linestyles": "solid", "alpha": max(0.04, _CROWD / len(drawn) / 2)}
        if drawn:
            ax.add_collection(LineCollection(drawn, label=label, **style))
