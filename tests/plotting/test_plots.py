import numpy as np
import pytest

import reliopt
from reliopt import Link, Problem
from reliopt.plotting.style import new_figure, picture_bytes
from tests.support.commands import ROOT


def drawn(plot, item):
    ax = new_figure().subplots()
    assert plot(item, ax) is ax and picture_bytes(ax.figure, ".png").startswith(b"\x89PNG")
    return ax


def test_a_design_on_its_coordinates():
    result = reliopt.solve(reliopt.read(ROOT / "instances/valley.csv").replace(budget=150_000))
    ax = drawn(reliopt.plot_network, result)
    assert ax.get_legend_handles_labels()[1] == ["existing (5)", "chosen (5)", "rejected (4)"]
    assert {text.get_text(): text.xy for text in ax.texts}["Eastwick"] == (7.6, 1)


def test_parallel_links_are_apart_and_names_are_not_formulas():
    name = r"$\frac{$"
    links = [Link(0, name, "b", 0.9), Link(1, "b", name, 0.9), Link(2, name, "b", 0.9), Link(3, "b", "b", 0.9)]
    ax = drawn(reliopt.plot_network, Problem(links, nodes=[name, "b", "alone"], name=name))
    middles = np.array([path[len(path) // 2] for path in ax.collections[0].get_segments()])
    assert len(np.unique(middles.round(3), axis=0)) == 4 and ax.texts[0].get_text() == name


def test_one_node():
    assert len(drawn(reliopt.plot_network, Problem([], nodes=[0])).texts) == 1


def test_the_tradeoff_is_logarithmic_and_shows_a_design_that_never_fails():
    problem = Problem([Link("a", 0, 1, 0.9), Link("b", 0, 1, 0.9), Link("sure", 0, 1, 1, cost=5)])
    ax = drawn(reliopt.plot_tradeoff, reliopt.tradeoff(problem))
    assert ax.get_yscale() == "log" and ax.lines[0].get_xydata() == pytest.approx(np.array([[1, 0.1], [2, 0.01]]))
    assert ax.get_legend_handles_labels()[1] == ["never fails"]


def test_an_upgrade_sources_and_downtime_are_shown():
    ax = drawn(reliopt.plot_network, reliopt.solve(reliopt.read(ROOT / "tests/stored/problem-2.json")))
    legend = " ".join(ax.get_legend_handles_labels()[1])
    assert "upgrade" in legend and "source" in legend and "unserved" in ax.get_title()


def test_a_long_legend_stays_on_the_page():
    links = [reliopt.Link(k, k, k + 1, 0.9, existing=True) for k in range(4)]
    links += [reliopt.Link(f"u{k}", k, k + 1, 0.99, replaces=k) for k in range(2)]
    links += [reliopt.Link(f"n{k}", 0, k, 0.9) for k in (3, 4)]
    problem = reliopt.Problem(links, sources=[0], demands={1: 1234567.0}, budget=2)
    ax = reliopt.plot_network(reliopt.solve(problem), new_figure().subplots())
    ax.figure.draw_without_rendering()
    box = ax.get_legend().get_window_extent()
    assert 0 <= box.x0 < box.x1 <= ax.figure.bbox.width
