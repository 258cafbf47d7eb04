"""Figures 1 and 3, drawn from the same functions that make the cuts."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from reliopt.methods.paper import envelopes as e
from reliopt.plotting.style import BLACK, BLUE, GREEN, ORANGE, new_figure

Box = tuple[float, float, float, float]
Surface = Callable[[float, float], float]


def _grid(function: Surface, box: Box, points: int = 41) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    x, y = np.meshgrid(np.linspace(*box[:2], points), np.linspace(*box[2:], points))
    return x, y, np.vectorize(lambda a, b: function(float(a), float(b)))(x, y)


def _draw(ax: Any, function: Surface, envelope: Surface, box: Box, azimuth: float) -> None:
    ax.computed_zorder = False
    ax.plot_surface(*_grid(function, box), color=ORANGE, linewidth=0, antialiased=False, rasterized=True)
    ax.plot_wireframe(*_grid(envelope, box), color=BLUE, rstride=4, cstride=4, linewidth=0.8)
    ax.set(xlabel="x", ylabel="y")
    ax.locator_params(nbins=5)
    ax.view_init(elev=18, azim=azimuth)
    ax.set_box_aspect(None, zoom=0.9)


def envelopes() -> Figure:
    figure, unit = new_figure(12, 4.4), (0.0, 1.0, 0.0, 1.0)
    panels: dict[str, tuple[Surface, Surface]] = {
        "$f_1 = xy$": (e.f1, lambda x, y: e.f1_envelope(x, y, *unit)),
        "$f_2 = x + y - xy$": (e.f2, lambda x, y: e.f2_envelope(x, y, *unit)),
        "$f_3 = xy / (x + y - xy)$": (e.f3, lambda x, y: e.f3_envelope(x, y, 1.0, 1.0)),
    }
    for position, (title, (function, envelope)) in enumerate(panels.items(), 1):
        ax: Any = figure.add_subplot(1, 3, position, projection="3d")
        _draw(ax, function, envelope, unit, -70)
        for t in np.linspace(0, 1, 21).tolist():
            ax.plot([t, t], [t, t], [function(t, t), envelope(t, t)], color=BLACK, linewidth=1.2, zorder=9)
        ax.text2D(0.5, 0.93, title, transform=ax.transAxes, ha="center", fontsize=13)
    handles = [Patch(color=ORANGE, label="function"), Line2D([], [], color=BLUE, label="concave envelope")]
    handles.append(Line2D([], [], color=BLACK, label="the gap between them along x = y"))
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    return figure


def corner_planes() -> Figure:
    figure, box = new_figure(12, 4.6), (0.3, 0.8, 0.4, 0.9)
    planes = e.f3_corner_planes(*box)

    def envelope(x: float, y: float) -> float:
        return e.f3_envelope(x, y, box[1], box[3])

    def corner(x: float, y: float) -> float:
        return min(e.height(plane, x, y) for plane in planes)

    for position, azimuth in ((1, -115), (2, -60)):
        ax: Any = figure.add_subplot(1, 3, position, projection="3d")
        _draw(ax, e.f3, envelope, box, azimuth)
        ax.plot_wireframe(*_grid(corner, box), color=GREEN, rstride=5, cstride=5, linewidth=1.1, linestyle="--")
        ax.plot([box[0]], [box[2]], [e.f3(box[0], box[2])], "o", color=BLACK, zorder=9)
    xs, ys = np.linspace(*box[:2], 100), np.linspace(*box[2:], 100)
    ax = figure.add_subplot(1, 3, 3, xlabel="x, with y = x + 0.1", title="Along the diagonal")
    for function, color, dashes, width in (
        (e.f3, ORANGE, "-", 4),
        (envelope, BLUE, "-", 1.2),
        (corner, GREEN, "--", 1.6),
    ):
        ax.plot(xs, list(map(function, xs, ys)), color=color, linestyle=dashes, linewidth=width)
    ax.grid(alpha=0.3)
    handles = [
        Patch(color=ORANGE, label="$f_3$ on [0.3, 0.8] × [0.4, 0.9]"),
        Line2D([], [], color=BLUE, label="its envelope on [0, 0.8] × [0, 0.9]"),
        Line2D([], [], color=GREEN, linestyle="--", label="the lower of the two planes at (0.3, 0.4)"),
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    return figure
