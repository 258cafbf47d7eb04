"""Drawing a network, or a design on it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import Id
from ..errors import RelioptWarning
from ..evaluation.evaluate import evaluate
from ..measures import words_for
from ..problem import Link, Problem
from ..result import Evaluation, Result, design_ids
from ..runtime.notices import ignoring
from .layout import check_drawable, node_positions, telling_links
from .nodes import draw_nodes
from .style import BLACK, BLUE, GREEN, GREY, axes_or_new, printable
from .switches import draw_switches
from .traffic import draw_traffic
from .weak_links import draw_weak_links

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LINK_STYLES: dict[str, dict[str, Any]] = {
    "existing": {"colors": BLACK, "linewidths": 1.2, "zorder": 2},
    "chosen": {"colors": BLUE, "linewidths": 3, "zorder": 3},
    "upgraded": {"colors": GREEN, "linewidths": 3, "zorder": 3},
    "retired": {"colors": BLACK, "linewidths": 1.2, "linestyles": "dotted", "zorder": 2},
    "rejected": {"colors": GREY, "linewidths": 1.2, "linestyles": "dashed", "zorder": 1},
    "candidate": {"colors": BLUE, "linewidths": 1.2, "linestyles": "dashed", "zorder": 1},
}
_LEGEND_COLUMNS = 4
_COLOUR_TOLERANCE, _COLOURING_SECONDS = 1e-5, 5
_CROWD, _CROWD_PER_NODE = 40, 2.5  # with more links than both that are not built, those would hide the network


def plot_network(item: Problem | Result, ax: Axes | None = None, *, evaluation: Evaluation | None = None) -> Axes:
    """Draw a network, on its coordinates if it has them. For a result, links are existing, chosen or rejected.

    With an `evaluation` that ranks the links, each is coloured by its share of the downtime instead.
    """
    problem = item.problem if isinstance(item, Result) else item
    chosen = set(item.edges) if isinstance(item, Result) and item.edges is not None else None
    check_drawable(problem)
    positions = node_positions(problem, telling_links(problem, chosen))
    ax = axes_or_new(ax)
    links = problem.links if chosen is None else _one_per_upgrade(problem, chosen)
    paths = [np.column_stack([path.real, path.imag]) for path in _link_paths(links, positions)]
    if evaluation is None:
        _draw_by_state(ax, links, paths, chosen, len(problem.nodes))
    else:
        draw_weak_links(ax, links, paths, evaluation)
    evaluated = evaluation or _own_service(item)
    draw_nodes(ax, problem, positions, evaluated)
    if problem.traffic:
        draw_traffic(ax, problem, positions, evaluated or (item if isinstance(item, Result) else None))
    built = None if chosen is None or not isinstance(item, Result) else set(item.switches or ())
    switches = [
        one for one in problem.switches or () if (one.existing or evaluation if built is None else one.id in built)
    ]
    draw_switches(ax, switches, links, paths, positions)
    facts = (
        [f"cost {item.cost:,.{max(6, len(f'{item.cost:.0f}'))}g}"]
        if isinstance(item, Result) and chosen is not None
        else []
    )
    if found := evaluation or (item if isinstance(item, Result) and chosen is not None else None):
        shortfall = words_for(problem).shortfall
        if problem.switches is not None and found.outages:
            facts.append(f"SAIFI {found.outages.frequency:.3g}, SAIDI {found.outages.hours:.3g} h")
        else:
            facts.append(f"{shortfall} {'about ' * (found.standard_error is not None)}{found.unreliability:.3g}")
    ax.set_title(": ".join(filter(None, [printable(problem.name)[:60], ", ".join(facts)])), parse_math=False)
    if ax.get_legend_handles_labels()[0]:
        _legend_below(ax)
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.08)
    ax.set_axis_off()
    return ax


def _legend_below(ax: Axes) -> None:
    """With as many columns as fit under the drawing."""
    for columns in range(_LEGEND_COLUMNS, 0, -1):
        legend = ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns, frameon=False)
        if legend.get_window_extent().width <= ax.bbox.width:
            return


def _one_per_upgrade(problem: Problem, chosen: set[Id]) -> list[Link]:
    """A link and its replacements on the same route are one line: the one that is in the design."""
    routes = {str(link.id): {link.source, link.target} for link in problem.links if link.existing}
    in_place = [
        link
        for link in problem.links
        if link.replaces is not None and routes[str(link.replaces)] == {link.source, link.target}
    ]
    hidden = {str(link.replaces if link.id in chosen else link.id) for link in in_place}
    return [link for link in problem.links if str(link.id) not in hidden]


def _own_service(item: Problem | Result) -> Evaluation | None:
    """For a design with customers or pairs: the availability of each, if that is quickly found."""
    if (
        not isinstance(item, Result)
        or item.edges is None
        or item.pairs
        or not (item.problem.sources or item.problem.traffic)
    ):
        return None
    with ignoring(RelioptWarning):
        return evaluate(item.problem, design_ids(item), tolerance=_COLOUR_TOLERANCE, work_limit=_COLOURING_SECONDS)


def _link_paths(links: Sequence[Link], positions: dict[Id, complex]) -> list[np.ndarray]:
    """Straight lines; arcs where links are parallel, and circles for self-loops."""
    bundles = defaultdict(list)
    for position, link in enumerate(links):
        bundles[frozenset((link.source, link.target))].append(position)
    extent = max(abs(point - next(iter(positions.values()))) for point in positions.values()) or 1.0
    along = np.linspace(0, 1, 25)
    paths = [along] * len(links)
    for members in bundles.values():
        first = links[members[0]]
        start, span = positions[first.source], positions[first.target] - positions[first.source]
        for rank, position in enumerate(members):
            if span == 0:
                paths[position] = start + 0.012j * extent * (rank + 2) * (1 - np.exp(2j * np.pi * along))
            else:
                spacing = min(0.03 * extent / abs(span), 0.2, 0.8 / len(members))
                bend = (rank - (len(members) - 1) / 2) * spacing
                paths[position] = start + span * (along + 4j * bend * along * (1 - along))
    return paths


def _draw_by_state(
    ax: Axes, links: Sequence[Link], paths: list[np.ndarray], chosen: set[Id] | None, nodes: int
) -> None:
    from matplotlib.collections import LineCollection

    by_state = defaultdict(list)
    for link, path in zip(links, paths, strict=True):
        if chosen is None:
            state = "existing" if link.existing else "candidate"
        elif link.id in chosen:
            state = "existing" if link.existing else "chosen" if link.replaces is None else "upgraded"
        else:
            state = "retired" if link.existing else "rejected"
        by_state[state].append(path)
    for state, style in _LINK_STYLES.items():
        drawn, label = by_state[state], f"{state} ({len(by_state[state]):,})"
        if state in ("rejected", "candidate") and len(drawn) > max(_CROWD, _CROWD_PER_NODE * nodes):
            if state == "rejected":
                drawn, label = [np.empty((0, 2))], f"rejected ({len(drawn):,}, not drawn)"
            else:
                style = style | {"linewidths": 0.4, "linestyles": "solid", "alpha": max(0.04, _CROWD / len(drawn) / 2)}
        if drawn:
            ax.add_collection(LineCollection(drawn, label=label, **style))
