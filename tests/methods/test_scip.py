import signal
import threading

import pytest

import reliopt
from reliopt.methods.scip import run as scip


def test_an_instance_whose_optimum_scip_misses_when_given_equations():
    result = reliopt.solve(reliopt.generate(50, 0.8, 9), "scip", paper_gap=True)
    assert (result.status, result.reason) == ("optimal", None)
    assert result.reliability == pytest.approx(0.871671044298026, rel=1e-4)


def test_a_false_bound_is_withdrawn(monkeypatch):
    def overconfident(search):
        search.tighten(search.offer(search.instance.connection.design))

    monkeypatch.setattr(scip, "_solve", overconfident)
    problem = reliopt.generate(20, 0.8, 1)
    result = reliopt.solve(problem, "scip")
    assert result.status == "feasible" and "withdrawn" in result.reason
    assert result.reliability < reliopt.solve(problem).reliability <= result.bound


@pytest.mark.parametrize(("edges", "alpha", "seed"), [(14, 0.8, 8), (20, 0.9, 11), (25, 0.8, 15)])
def test_scips_own_tolerance_does_not_leave_the_gap_open(edges, alpha, seed):
    problem = reliopt.generate(edges, alpha, seed)
    result = reliopt.solve(problem, "scip")
    assert result.status == "optimal" and result.bound >= reliopt.solve(problem).reliability


def test_ctrl_c_does_not_wait_for_a_scip_that_never_calls_back(monkeypatch):
    released, ended = threading.Event(), threading.Event()

    def deaf(session):
        signal.raise_signal(signal.SIGINT)
        released.wait(100)
        ended.set()

    monkeypatch.setattr(scip.Session, "_optimize", deaf)
    result = reliopt.solve(reliopt.generate(20, 0.8, 1), "scip")
    still_running = not ended.is_set()
    released.set()
    assert result.status == "interrupted" and result.edges and still_running


def test_many_solves_share_a_few_threads(monkeypatch):
    """SCIP crashes once it has been called from 64."""
    from reliopt.engines.scip import Session

    seen, optimize = [], Session._optimize
    monkeypatch.setattr(Session, "_optimize", lambda self: (seen.append(threading.current_thread()), optimize(self)))
    for seed in range(12):
        reliopt.solve(reliopt.generate(10, 0.8, seed), "scip", time_limit=0.2)
    assert len(seen) > 6 and len(set(seen)) <= 3
