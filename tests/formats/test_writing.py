import csv
import json
import warnings

import networkx as nx
import openpyxl
import pytest

import reliopt
from reliopt import Constraint, Link, Problem
from tests.support.commands import ROOT

NAMES = ["=cmd|' /C calc'!A0", '<b>&"é", [red]x', "-1", "'+quoted"]
PROBLEM = Problem(
    [
        Link("@a", NAMES[0], NAMES[1], 0.1 + 0.7, cost=0.1 + 0.2, attributes={"owner": "=1+1"}),
        Link("b", NAMES[1], NAMES[2], failure=1e-20, existing=True),
        Link("c", NAMES[2], NAMES[3], 0.5, cost=1.234),
        Link("d", NAMES[0], NAMES[2], 0.25, cost=50),
    ],
    budget=5,
    terminals=[NAMES[0], NAMES[2]],
    constraints=[Constraint({"@a": 1, "d": 1}, "<=", 1, "one")],
    node_attributes={NAMES[0]: {"longitude": 8.5, "latitude": 47.25}},
    name="odd",
)
quiet = pytest.mark.filterwarnings("ignore::reliopt.RelioptWarning")


def essentials(problem):
    return [(e.id, e.source, e.target, e.reliability, e.failure, e.cost, e.existing) for e in problem.links]


@pytest.mark.parametrize("suffix", [".json", ".graphml"])
def test_graph_formats_hold_everything(tmp_path, suffix):
    for problem in (PROBLEM, reliopt.read(ROOT / "instances/valley.csv")):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            reliopt.write(problem, tmp_path / f"p{suffix}")
            assert reliopt.read(tmp_path / f"p{suffix}") == problem


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_tables_hold_the_links_and_say_what_they_drop(tmp_path, suffix):
    with pytest.warns(reliopt.RelioptWarning, match="cannot hold the network's budget, constraints$"):
        reliopt.write(PROBLEM, tmp_path / f"p{suffix}")
    again = reliopt.read(tmp_path / f"p{suffix}")
    assert essentials(again) == essentials(PROBLEM)
    assert (again.terminals, again.node_attributes) == (PROBLEM.terminals, PROBLEM.node_attributes)


def test_an_edge_list_says_what_it_drops_and_keeps_opposite_twins(tmp_path):
    twins = Problem([Link("x", "New York", "b", 0.9, cost=2), Link("y", "b", "New York", 0.9)])
    with pytest.warns(reliopt.RelioptWarning, match="the links' cost, id"):
        reliopt.write(twins, tmp_path / "p.edges")
    assert reliopt.evaluate(reliopt.read(tmp_path / "p.edges")).reliability == pytest.approx(0.99)


@quiet
def test_text_stays_text(tmp_path):
    for suffix in (".csv", ".xlsx", ".graphml", ".json"):
        reliopt.write(PROBLEM, tmp_path / f"p{suffix}")
    rows = csv.reader((tmp_path / "p.csv").read_text(encoding="utf-8-sig").splitlines())
    assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]
    assert "f" not in {cell.data_type for row in openpyxl.load_workbook(tmp_path / "p.xlsx").active for cell in row}
    assert set(nx.read_graphml(tmp_path / "p.graphml")) == set(NAMES)
    assert set(nx.node_link_graph(json.loads((tmp_path / "p.json").read_bytes()), edges="edges")) == set(NAMES)


@quiet
@pytest.mark.parametrize("suffix", [".json", ".csv", ".graphml"])
def test_a_saved_design_evaluates_to_its_reliability(tmp_path, suffix):
    result = reliopt.solve(PROBLEM)
    reliopt.write(result, tmp_path / f"design{suffix}")
    assert reliopt.evaluate(reliopt.read(tmp_path / f"design{suffix}")).reliability == pytest.approx(0.8)


def test_a_result_comes_back_whole(tmp_path):
    for result in (reliopt.solve(PROBLEM), reliopt.solve(PROBLEM.replace(budget=0))):
        reliopt.write(result, tmp_path / "result.json")
        assert reliopt.read_result(tmp_path / "result.json") == result


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "p.json").write_text("old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(reliopt.OutputError, match=r"p.json: No space left"):
        reliopt.write(PROBLEM, tmp_path / "p.json")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("p.json", "old")]
