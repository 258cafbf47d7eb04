"""Figures 2 and 4 to 7, drawn from a study's table. Gaps are the paper's, (bound − R)/R."""

import math
from collections.abc import Iterable
from typing import Any

from matplotlib.figure import Figure

from reliopt.plotting.curves import plot_profile
from reliopt.plotting.style import GREY, method_style, new_figure

from ..instances import CLASSES
from ..study_table import OUR_METHODS, RELAXED, SOLVERS, Study

_ALPHAS, _SIZES = (0.8, 0.6), (50, 100)


def _scatter(ax: Any, method: str, points: list[tuple[float, float]]) -> None:
    style = method_style(method) | {"linestyle": "none", "markerfacecolor": "none", "markeredgewidth": 1.3}
    ax.plot([x for x, _ in points], [y for _, y in points], label=method, **style)
    ax.grid(alpha=0.3)


def _legend(figure: Figure, ax: Any) -> None:
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=7, frameon=False, handlelength=3)


def relaxation(study: Study) -> Figure:
    figure = new_figure(14, 7)
    titles = "True reliability of the relaxation's design", "Optimal reliability"
    halves: Any = figure.subfigures(1, 2)
    for half, title, optimal in zip(halves, titles, (False, True), strict=True):
        half.suptitle(title)
        axes = half.subplots(2, 2)
        for ax, (alpha, edges) in zip(axes.flat, ((a, e) for a in _ALPHAS for e in _SIZES), strict=True):
            for method in RELAXED:
                runs = [run for run in study.runs(edges, alpha, f"{method}+relaxation") if run["relaxation_value"]]
                truth = [study.optimum[run["instance"]] if optimal else run["relaxation_reliability"] for run in runs]
                _scatter(ax, method, [(run["relaxation_value"], y) for run, y in zip(runs, truth, strict=True)])
            low = max(0.0, min(ax.get_xlim()[0], ax.get_ylim()[0])) - 0.02
            ax.axline((0, 0), slope=1, color=GREY, linewidth=0.8, zorder=0)
            ax.set(xlim=(low, 1), ylim=(low, 1), xlabel="reported value", ylabel="optimal R" if optimal else "true R")
            ax.set_title(study.caption(edges, alpha).replace(" (", "\n("), fontsize=10)
    _legend(figure, ax)
    return figure


def _time_profile(ax: Any, study: Study, edges: int, alpha: float, methods: Iterable[str], start: float) -> None:
    seconds = {
        method: [run["seconds"] if run["status"] == "optimal" else math.inf for run in study.runs(edges, alpha, method)]
        for method in methods
    }
    plot_profile(seconds, (start, 1.05 * study.time_limit), ax)
    ax.set(xlabel="seconds", ylabel="solved (%)", title=study.caption(edges, alpha))


def profiles(study: Study, edges: int) -> Figure:
    figure = new_figure(11, 7.5)
    for (time_ax, gap_ax), alpha in zip(figure.subplots(2, 2), _ALPHAS, strict=True):
        _time_profile(time_ax, study, edges, alpha, SOLVERS, 0.01)
        gaps = {
            method: [math.inf if run["gap"] is None else run["gap"] for run in study.runs(edges, alpha, method)]
            for method in SOLVERS
        }
        plot_profile(gaps, (1e-4, 100), gap_ax)
        gap_ax.set(xlabel="gap (bound − R)/R", ylabel="within the gap (%)", title=f"after {study.time_limit:g} s")
    _legend(figure, time_ax)
    return figure


def gaps_and_nodes(study: Study) -> Figure:
    figure = new_figure(11, 4.5)
    figure.suptitle(f"Unsolved after {study.time_limit:g} s: {study.caption(100, 0.6)}")
    labels = {"gap": "gap (bound − R)/R", "nodes": "branch-and-bound nodes"}
    for ax, (key, label) in zip(figure.subplots(1, 2), labels.items(), strict=True):
        for method in ("improved-cuts", "scip"):
            runs = [run for run in study.runs(100, 0.6, method) if run["status"] == "time_limit" and run[key]]
            _scatter(ax, method, [(run["bound"], run[key]) for run in runs])
        ax.set(xlabel="best bound", ylabel=label, yscale="log")
    _legend(figure, ax)
    return figure


def our_methods(study: Study) -> Figure:
    figure = new_figure(11, 7.5)
    for ax, (edges, alpha) in zip(figure.subplots(2, 2).flat, CLASSES, strict=True):
        _time_profile(ax, study, edges, alpha, (*SOLVERS, *OUR_METHODS), 1e-4)
    _legend(figure, ax)
    return figure
