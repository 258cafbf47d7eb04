"""Where lost traffic comes from: its ends, and the pairs that lose most."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from ..checks import Id
from ..problem import Problem
from ..result import Evaluation, Result
from .nodes import draw_amounts
from .style import PURPLE

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WORST_PAIRS = 5
_BEND = 0.25  # of the distance, so that a pair is not taken for a link


def draw_traffic(ax: Axes, problem: Problem, positions: dict[Id, complex], found: Result | Evaluation | None) -> None:
    """A node's area is the traffic that it loses, and its colour the share of the time that it does."""
    volume_of = {pair[:2]: pair.volume for pair in problem.traffic or ()}
    lost_of = {row[:2]: volume_of[row[:2]] * row.unreliability for row in (found and found.pairs) or ()}
    volumes, lost = _by_node(volume_of), _by_node(lost_of)
    nodes = [node for node in volumes if volumes[node] > 0]
    points, whole = np.array([positions[node] for node in nodes]), sum(lost_of.values())
    if not whole:
        amounts = np.array([volumes[node] for node in nodes])
        draw_amounts(ax, points, amounts, f"traffic, by area (up to {amounts.max():,.4g})", None)
        return
    amounts = np.array([lost[node] for node in nodes])
    label = f"lost traffic, by area (up to {100 * amounts.max() / whole:.0f} % of all)"
    draw_amounts(ax, points, amounts, label, amounts / [volumes[node] for node in nodes])
    worst = [(pair, amount) for pair, amount in Counter(lost_of).most_common(_WORST_PAIRS) if amount > 0]
    along = np.linspace(0, 1, 30)
    for rank, ((u, v), amount) in enumerate(worst):
        arc = positions[u] + (positions[v] - positions[u]) * (along + 2j * _BEND * along * (1 - along))
        name = (
            f"the pairs that lose most ({100 * sum(a for _, a in worst) / whole:.0f} % of all)" if rank == 0 else None
        )
        ax.plot(arc.real, arc.imag, ":", color=PURPLE, linewidth=1 + 2 * amount / worst[0][1], zorder=3.5, label=name)


def _by_node(by_pair: dict[tuple, float]) -> dict[Id, float]:
    sums: dict[Id, float] = {}
    for pair, amount in by_pair.items():
        for node in pair:
            sums[node] = sums.get(node, 0.0) + amount
    return sums
