"""The page as a file: from each command, and what it holds."""

import json
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import reliopt
from reliopt import Link, Problem
from reliopt.problem.geometry import great_circle_km
from tests.support.commands import ROOT, reliopt_command

pytestmark = pytest.mark.usefixtures("folder")

VALLEY = ROOT / "instances/valley.csv"


def content(item=None, path="page.html"):
    if item is not None:
        reliopt.write(item, path)
    return json.loads(re.search(r'id="content">(.*?)</script>', Path(path).read_text("utf-8"))[1])


def test_a_saved_result_gives_the_same_page_without_a_solve():
    flags = "--budget", 150_000, "--reliability", 0.9
    reliopt_command("solve", VALLEY, *flags, "--output", "result.json", "--plot", "solved.html")
    no_solver = "import reliopt.methods.dispatch as methods; methods._search = None"
    assert reliopt_command("evaluate", "result.json", "--plot", "page.html", before=no_solver).returncode == 0
    assert content() == content(path="solved.html") and "proven" in content()["stops"][-1]["lead"]
    assert any("warning, in valley.csv: --reliability applies to no link" in note for note in content()["notes"])


def test_tradeoff_writes_a_page_too():
    reliopt_command("tradeoff", VALLEY, "--plot", "page.html")
    costs = [point.cost for point in reliopt.tradeoff(reliopt.read(VALLEY)).points]
    assert [stop["cost"] for stop in content()["stops"]] == [0, *costs]


def test_germany50_is_small_and_to_scale():
    flags = {"existing": True, "candidates": "all", "failure_per_km": 2e-5, "cost_per_km": 1}
    problem = reliopt.read("topohub:sndlib/germany50", **flags, traffic="all", guarantee=0.999999)
    page = content(reliopt.solve(problem))
    assert Path("page.html").stat().st_size < 300_000 and page["land"]
    aachen, dresden = (page["nodes"]["names"].index(name) for name in ("Aachen", "Dresden"))
    places, scale = np.reshape(page["nodes"]["places"], (-1, 2)), page["scale"]
    latitude = scale["north"] - places[aachen, 1] * scale["degrees"]
    measured = (places[dresden, 0] - places[aachen, 0]) * scale["step"] * np.cos(np.radians(latitude))
    ends = (problem.node_attributes[problem.nodes[at]]["pos"] for at in (aachen, dresden))
    assert measured == pytest.approx(great_circle_km(*ends), rel=0.01)


def test_a_route_runs_from_its_source_and_an_upgrade_follows_it():
    old = Link("old", "a", "b", 0.9, existing=True, attributes={"route": [[10, 0], [10, 5], [0, 5], [0, 0]]})
    links = [
        old,
        Link("new", "a", "b", 0.99, replaces="old"),
        Link("odd", "a", "b", 0.5, attributes={"route": [1, "x"]}),
    ]
    page = content(Problem(links, node_attributes={"a": {"x": 0, "y": 0}, "b": {"x": 10, "y": 0}}))
    assert page["links"]["routes"] == {key: [0, -500_000, 1_000_000, -500_000] for key in "01"}


def test_a_water_network_brings_its_vertices():
    text = "[JUNCTIONS]\na 0\nb 0\n[PIPES]\np a b 100 8 100\n[COORDINATES]\na 0 0\nb 4 0\n[VERTICES]\np 2 1\n[END]\n"
    Path("net.inp").write_text(text)
    assert reliopt.read("net.inp", reliability=0.9).links[0].attributes["route"] == [[0, 0], [2, 1], [4, 0]]


def test_a_large_network_without_coordinates_is_spread_out():
    tree = nx.random_labeled_tree(1100, seed=1)
    page = content(Problem.from_networkx(tree, reliability=0.999))
    places, ends = np.reshape(page["nodes"]["places"], (-1, 2)), np.reshape(page["links"]["ends"], (-1, 2))
    assert np.hypot(*(places[ends[:, 0]] - places[ends[:, 1]]).T).max() < 100_000 and page["scale"] is None
    assert len(np.unique(places // 2000, axis=0)) > 1000
