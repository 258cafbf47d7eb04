"""Colouring links by their share of the downtime."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..problem import Link
from ..result import Evaluation
from .style import GREY, plain_log_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RANGE = 100  # a link with under this fraction of the largest share is plain grey
_THIN, _THICK = 0.8, 4.5


def draw_weak_links(ax: Axes, links: Sequence[Link], paths: list[np.ndarray], evaluation: Evaluation) -> None:
    """Weaker links are darker, thicker and on top. Links that were not evaluated are left out."""
    from matplotlib.collections import LineCollection
    from matplotlib.colors import LogNorm

    path_of = {link.id: path for link, path in zip(links, paths, strict=True)}
    ranking = evaluation.importance or ()
    ax.add_collection(LineCollection([path_of[row.link] for row in ranking] or paths, colors=GREY, linewidths=_THIN))
    top = max((row.share for row in ranking), default=0.0)
    weak = [row for row in reversed(ranking) if row.share > top / _RANGE]
    if not weak:
        return
    scale, shares = LogNorm(top / _RANGE, top), np.array([row.share for row in weak])
    widths = _THIN + (_THICK - _THIN) * np.asarray(scale(shares)) / (1 + len(weak) / 500)
    lines = LineCollection(
        [path_of[row.link] for row in weak], array=shares, norm=scale, cmap="YlOrRd", linewidths=widths
    )
    ax.add_collection(lines)
    bar = ax.figure.colorbar(lines, ax=ax, shrink=0.6, label="share of the downtime")
    plain_log_axis(bar.ax.yaxis, lambda share: f"{100 * share:.3g} %")
