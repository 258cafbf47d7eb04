import pytest

import reliopt
from reliopt.methods.scip import run as scip


def test_an_instance_whose_optimum_scip_misses_when_given_equations():
    result = reliopt.solve(reliopt.generate(50, 0.8, 9), "scip", paper_gap=True)
    assert (result.status, result.reason) == ("optimal", None)
    assert result.reliability == pytest.approx(0.871671044298026, rel=1e-4)


def test_a_false_bound_is_withdrawn(monkeypatch):
    def overconfident(search):
        search.tighten(search.offer(search.cheapest))

    monkeypatch.setattr(scip, "run", overconfident)
    problem = reliopt.generate(20, 0.8, 1)
    result = reliopt.solve(problem, "scip")
    assert result.status == "feasible" and "withdrawn" in result.reason
    assert result.reliability < reliopt.solve(problem).reliability <= result.bound
