"""What a run does when an engine gives up, a method errs, or memory is short."""

from types import SimpleNamespace

import pytest

import reliopt
from reliopt.engines.cplex import session, signals
from reliopt.methods.dp import run as dp
from reliopt.runtime.clock import Clock, Stopped
from reliopt.search.instance import Instance
from reliopt.search.state import Search
from reliopt.settings import Settings
from scripts.families import three_budgets


@pytest.mark.parametrize("status", [109, 110, 115, 119])
def test_a_doubtful_status_of_cplex_loses_no_design(monkeypatch, status):
    problem = three_budgets(40, 1)
    best, conclude, seen = reliopt.solve(problem, gap=0), session.Session._conclude, []

    def give_up(self):
        seen.append(status)
        conclude(self, SimpleNamespace(status_code=status, status="doubtful", nb_nodes_processed=0))

    monkeypatch.setattr(session.Session, "solve", give_up)
    auto, named = (reliopt.solve(problem, method, gap=0) for method in ("auto", "lagrangian"))
    assert seen and auto.status == "optimal" and auto.reliability == pytest.approx(best.reliability)
    assert named.status == "feasible" and f"status {status}" in named.reason and named.bound >= best.reliability


def test_without_the_hook_for_ctrl_c(monkeypatch):
    problem = reliopt.generate(20, 0.8, 1)
    monkeypatch.setattr(signals, "_ours", SimpleNamespace(get=lambda: False, set=id, reset=id))
    assert reliopt.solve(problem, "improved-cuts").reliability == pytest.approx(reliopt.solve(problem).reliability)


@pytest.mark.parametrize("stop", [Stopped("time_limit"), Stopped("interrupted"), MemoryError()])
def test_a_stopped_run_checks_its_design(monkeypatch, stop):
    def err(search):
        search.offer(search.instance.richest, 1e-9)
        raise stop

    monkeypatch.setattr(dp, "run", err)
    with pytest.raises(reliopt.SolverError, match="disagree"):
        reliopt.solve(reliopt.generate(20, seed=1).replace(budget=None), "dp")


def test_an_inner_search_keeps_the_memory_limit():
    search = Search(Instance(reliopt.generate(20, seed=1)), Settings(memory_limit=0.01), Clock(None), None)
    assert search.for_variant(search.instance, 0).memory == search.memory <= 0.01 * 2**30
