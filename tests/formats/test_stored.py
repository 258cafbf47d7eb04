"""Files of each format version must open, whole, in every later release. Never regenerate tests/stored."""

import shutil

import pytest

import reliopt
from tests.support.commands import ROOT, json_of, reliopt_command

STORED = ROOT / "tests/stored"


def test_problem_format_1():
    problem = reliopt.read(STORED / "problem-1.json")
    assert (problem.name, problem.budget, problem.terminals) == ("stored", 7, ("a", "c"))
    assert [(e.id, e.cost, e.existing) for e in problem.links] == [
        ("x", 2, False),
        ("y", 5, False),
        ("z", 1, True),
        ("w", 2, False),
    ]
    assert problem.links[1].failure == 1e-5 and problem.constraints[0].coefficients == {"x": 1, "y": 1}


def test_result_format_1():
    result = reliopt.read_result(STORED / "result-1.json")
    assert (result.status, result.edges, result.cost) == ("optimal", ("y", "z", "w"), 7)
    assert result.unreliability == pytest.approx(0.01 * (1 - 0.9 * (1 - 1e-5)))
    assert result.problem == reliopt.read(STORED / "problem-1.json") and result.trace


def test_batch_format_1_is_reported_and_resumed(folder):
    shutil.copytree(STORED / "batch-1", "out")
    assert [(row["method"], row["solved"]) for row in json_of("report", "out")["methods"]] == [("auto", 1)]
    assert "1 run (1 from before)" in reliopt_command("batch", STORED / "problem-1.json", "--output", "out").stdout


def test_problem_format_2():
    problem = reliopt.read(STORED / "problem-2.json")
    assert (problem.sources, problem.demands, problem.node_failures) == (("a",), {"b": 3, "c": 1}, {"b": 0.001})
    assert list(problem.risks) == [reliopt.Risk("duct", 0.01, ["x", "y"])] and problem.links[2].replaces == "x"


def test_a_result_with_a_problem_of_format_2():
    result = reliopt.read_result(STORED / "result-2.json")
    assert (result.status, result.edges, result.cost) == ("optimal", ("y", "z"), 4)
    assert result.reliability == pytest.approx(0.75 * 0.999 * 0.98 + 0.25 * 0.99 * 0.8)
    assert result.problem == reliopt.read(STORED / "problem-2.json")


def test_a_batch_on_a_problem_of_format_2_is_resumed(folder):
    shutil.copytree(STORED / "batch-2", "out")
    assert "1 run (1 from before)" in reliopt_command("batch", STORED / "problem-2.json", "--output", "out").stdout


def test_format_3_and_its_result():
    result = reliopt.read_result(STORED / "result-3.json")
    assert result.problem == reliopt.read(STORED / "problem-3.json")
    assert result.switches == reliopt.solve(result.problem).switches == ("breaker", "remote")
    assert result.outages.energy == pytest.approx(900 * (0.1 * 5 + 0.32 * 0.1) + 300 * (0.4 * 5 + 0.02 * 10))


def test_a_batch_with_switches_is_resumed_and_reported(folder):
    shutil.copytree(STORED / "batch-3", "out")
    assert "1 run (1 from before)" in reliopt_command("batch", STORED / "problem-3.json", "--output", "out").stdout
    assert reliopt_command("report", "out").returncode == 0


def test_traffic_its_result_and_its_batch(folder):
    result = reliopt.read_result(STORED / "result-3-traffic.json")
    assert result.problem == reliopt.read(STORED / "problem-3-traffic.json")
    far, near = 1 - (1 - 0.99 * 0.98) * 0.1, 1 - 0.02 * (1 - 0.99 * 0.9)
    assert result.edges == ("x", "y", "z") and result.reliability == pytest.approx(0.75 * far + 0.25 * near)
    assert [(row.source, row.target, row.kept, row.binds) for row in result.guarantees] == [("a", "c", True, True)]
    shutil.copytree(STORED / "batch-3-traffic", "out")
    done = reliopt_command("batch", STORED / "problem-3-traffic.json", "--output", "out")
    assert "1 run (1 from before)" in done.stdout


def test_format_1_keeps_its_meaning_beside_the_new_keys(folder):
    old = (STORED / "problem-2.json").read_text().replace('"format_version": 2', '"format_version": 1')
    (folder / "old.json").write_text(old)
    with pytest.warns(reliopt.RelioptWarning, match="plays no part"):
        problem = reliopt.read("old.json")
    assert reliopt.evaluate(problem).reliability == pytest.approx((1 - 0.1 * 0.02) * 0.8)
