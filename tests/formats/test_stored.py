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
    assert "1 runs (1 from before)" in reliopt_command("batch", STORED / "problem-1.json", "--output", "out").stdout
