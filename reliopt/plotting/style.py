"""Colours that survive colour blindness, paired with dashes and markers that survive print."""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ..runtime.notices import ignoring

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The palette of Okabe and Ito.
BLACK = "#000000"
ORANGE = "#E69F00"
SKY = "#56B4E9"
GREEN = "#009E73"
BLUE = "#0072B2"
VERMILION = "#D55E00"
PURPLE = "#CC79A7"
GREY = "#999999"
PICTURE_SUFFIXES = (".png", ".pdf", ".svg")

_METHOD_STYLES = {
    "without-cuts": (ORANGE, ":", "s"),
    "envelope-cuts": (SKY, "--", "x"),
    "improved-cuts": (BLUE, "-", "o"),
    "scip": (VERMILION, "-.", "^"),
    "dp": (BLACK, "-", "D"),
    "lagrangian": (GREEN, (0, (5, 1)), "v"),
    "cuts": (GREY, (0, (6, 2, 1, 2)), "X"),
    "frontier": (PURPLE, (0, (3, 1, 1, 1, 1, 1)), "P"),
}


def method_style(method: str) -> dict[str, Any]:
    name, _, variant = method.partition("+")
    color, dashes, marker = _METHOD_STYLES.get(name, (GREY, "-", "*"))
    return {"color": color, "linestyle": (0, (1, len(variant) / 4)) if variant else dashes, "marker": marker}


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=(8, 6), layout="constrained")[1]


def new_figure(width: float = 8, height: float = 6) -> Figure:
    """A figure that needs no display."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def plain_log_axis(axis: Any, text: Callable[[float], str] = "{:,.6g}".format) -> None:
    """With ticks such as 0.3, 1 and 3, and no powers of ten."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    axis.set_major_locator(LogLocator(subs=(1, 3)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: text(value)))
    axis.set_minor_formatter(NullFormatter())


def picture_bytes(figure: Figure, suffix: str) -> bytes:
    buffer = io.BytesIO()
    undated = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}, ".png": {"Software": None}}
    with ignoring(UserWarning, "Glyph .* missing"):  # it shows as a box, which is warning enough
        figure.savefig(buffer, format=suffix[1:], dpi=150, metadata=undated[suffix])
    return buffer.getvalue()


def printable(text: str) -> str:
    """Without control characters, which would steer a terminal or break an SVG."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " if c.isspace() else "�" for c in text)
