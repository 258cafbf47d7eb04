import json
import math
from pathlib import Path

import pytest

import reliopt
from reliopt.batch.report import contradictions, summarise
from tests.support.commands import reliopt_command


def row(problem, method, status, seconds, loss=1.0, bound=1.0, **fields):
    values = {"reliability": math.exp(-loss), "log_reliability": -loss, "bound": math.exp(-bound), "log_bound": -bound}
    if status in ("infeasible", "error"):
        values = dict.fromkeys(values)
    common = {"problem": problem, "instance": problem, "method": method, "status": status, "seconds": seconds}
    cost = None if values["bound"] is None else 1
    return common | values | {"time_limit": 15, "objective": "reliability", "cost": cost, "gap": None} | fields


def test_the_statistics():
    fast, slow = summarise(
        [
            *(row("p", "fast", "optimal", 1), row("q", "fast", "optimal", 7), row("r", "fast", "infeasible", 0)),
            *(
                row("p", "slow", "optimal", 3),
                row("q", "slow", "feasible", 2, gap=0.2),
                row("r", "slow", "error", None),
            ),
        ]
    )
    assert fast[1:6] == (2, 2, 1, 0, pytest.approx(3)) and slow[1:8] == (2, 1, 0, 1, pytest.approx(7), 0.2, 0.2)
    assert (fast.profile[1], slow.profile[2], slow.profile[10]) == (1, 0, 0.5)


@pytest.mark.parametrize(
    ("other", "contradicts"),
    [
        (row("p", "b", "time_limit", 1, loss=3e-20, bound=0.5e-20), False),
        (row("p", "b", "optimal", 1, loss=2e-20, bound=2e-20), True),
        (row("p", "b", "infeasible", 1), True),
        (row("q", "b", "infeasible", 1), False),
        (row("p", "b", "error", None), False),
    ],
)
def test_contradictions_show_even_where_r_rounds_to_one(other, contradicts):
    assert bool(contradictions([row("p", "a", "optimal", 1, loss=1e-20, bound=1e-20), other])) == contradicts


def test_the_command_flags_a_tampered_result(folder):
    reliopt.write(reliopt.generate(10, 0.9), "a.json")
    reliopt_command("batch", "a.json", "--method", "dp", "--method", "frontier", "--output", "out")
    done = reliopt_command("report", "out", "--plot", "profile.png")
    assert done.returncode == 0 and "No two results contradict" in done.stdout and Path("profile.png").stat().st_size
    path = next(Path("out/runs").iterdir())
    path.write_text(json.dumps(json.loads(path.read_text()) | {"bound": 0.1, "log_bound": math.log(0.1)}))
    done = reliopt_command("report", "out")
    assert done.returncode == 3 and "CONTRADICTION: a.json" in done.stdout
