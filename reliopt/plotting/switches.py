"""Drawing switches on their links, near their nodes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..checks import Id
from ..problem import Link, Switch
from .style import BLACK, VERMILION

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ALONG = 0.25  # of a link, from the node
_AREA, _NEW_AREA, _CROWD = 30, 70, 40  # square points; a kind of switch shrinks once there are more than this


def draw_switches(
    ax: Axes,
    switches: Collection[Switch],
    links: Sequence[Link],
    paths: list[np.ndarray],
    positions: Mapping[Id, complex],
) -> None:
    """Breakers are squares, and others diamonds. Open ones are hollow, and new ones larger and in colour."""
    drawn = {str(link.replaces): path for link, path in zip(links, paths, strict=True) if link.replaces is not None}
    drawn |= {str(link.id): path for link, path in zip(links, paths, strict=True)}
    groups = defaultdict(list)
    for switch in switches:
        if (path := drawn.get(str(switch.link))) is not None:
            near = int(_ALONG * len(path))
            is_first = abs(complex(*path[0]) - positions[switch.node]) <= abs(
                complex(*path[-1]) - positions[switch.node]
            )
            groups[not switch.existing, switch.open, switch.hours == 0].append(path[near if is_first else -1 - near])
    for (is_new, is_open, is_breaker), points in sorted(groups.items()):
        colour = VERMILION if is_new else BLACK
        ax.scatter(
            [x for x, _ in points],
            [y for _, y in points],
            s=(_NEW_AREA if is_new else _AREA) * min(1.0, _CROWD / len(points)) ** 0.8,
            marker="s" if is_breaker else "D",
            facecolors="white" if is_open else colour,
            edgecolors=colour,
            linewidths=1.2 if is_open else 0,
            zorder=5.6 if is_new or is_open or is_breaker else 3.5,
            label=f"{'new ' * is_new}{'open ' * is_open}{'breaker' if is_breaker else 'switch'} ({len(points):,})",
        )
