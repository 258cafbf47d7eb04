"""The trade-off curve, and profiles of how many runs reach a value."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..measures import words_for
from ..measures.connection import Connection
from ..problem.switching import FIGURE_NAMES
from ..result import Tradeoff
from ..wording import MINUTES_PER_YEAR
from .style import BLUE, axes_or_new, method_style, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_UNITS = {"hours": "hours a year", "frequency": "interruptions a year", "energy": "a year"}


def plot_tradeoff(curve: Tradeoff, ax: Axes | None = None) -> Axes:
    """Draw unreliability against cost, on a log scale. A design that never fails is marked on the bottom edge."""
    ax = axes_or_new(ax)
    (_draw_outages if curve.points and curve.points[0].switches is not None else _draw_unreliability)(ax, curve)
    ax.grid(alpha=0.3)
    name = printable(curve.points[0].problem.name)[:60] if curve.points else ""
    ax.set_title(f"{name}{': ' if name else ''}the best design at each budget", parse_math=False)
    return ax


def _draw_outages(ax: Axes, curve: Tradeoff) -> None:
    figure = curve.points[0].problem.minimize
    costs, values = zip(*((point.cost, getattr(point.outages, figure)) for point in curve.points), strict=True)
    ax.step(costs, values, where="post", color=BLUE, marker="o", markersize=4 if len(costs) < 60 else 2)
    ax.set(xlabel="cost of new links and switches", ylabel=f"{FIGURE_NAMES[figure]}, {_UNITS[figure]}", ylim=(0, None))


def _draw_unreliability(ax: Axes, curve: Tradeoff) -> None:
    failing = [point for point in curve.points if point.unreliability]
    costs, values = [point.cost or 0.0 for point in failing], [point.unreliability or 0.0 for point in failing]
    ax.step(costs, values, where="post", color=BLUE, marker="o", markersize=4 if len(costs) < 60 else 2)
    for point in curve.points[len(failing) :]:
        edge = ax.get_xaxis_transform()
        ax.plot(point.cost or 0.0, 0, "v", color=BLUE, transform=edge, clip_on=False, label="never fails")
        ax.legend()
    if not failing:
        ax.set_ylim(1e-6, 1)
    words = words_for(curve.points[0].problem) if curve.points else Connection.words
    ax.set(yscale="log", xlabel="cost of new links", ylabel=words.axis)
    downtime = ax.secondary_yaxis(
        "right", functions=(partial(np.multiply, MINUTES_PER_YEAR), partial(np.multiply, 1 / MINUTES_PER_YEAR))
    )
    downtime.set_ylabel(f"read as {words.downtime}, minutes {words.per}")


def plot_profile(values: Mapping[str, Sequence[float]], limits: tuple[float, float], ax: Axes | None = None) -> Axes:
    """For each method, the share of its runs whose value is at most x. An infinite value is never reached."""
    ax = axes_or_new(ax)
    low, high = limits
    for method, own in values.items():
        reached = sorted(max(value, low) for value in own if value <= high and math.isfinite(value))
        shares = [100 * count / max(len(own), 1) for count in range(len(reached) + 1)]
        style: dict[str, Any] = method_style(method) | {
            "markevery": [len(reached) + 1],
            "clip_on": False,
            "linewidth": 1.8,
        }
        ax.step([low, *reached, high], [*shares, shares[-1]], where="post", label=method, **style)
    ax.set(xscale="log", xlim=limits, ylim=(-2, 102), ylabel="instances (%)")
    ax.grid(alpha=0.3)
    return ax
