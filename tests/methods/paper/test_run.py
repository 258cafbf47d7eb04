import pytest

import reliopt
from reliopt import CplexOptions
from reliopt.methods.paper import callbacks
from reliopt.settings import PAPER_METHODS

PROBLEM = reliopt.generate(16, 0.7, seed=1)


def test_each_configuration_uses_its_own_cuts():
    families = [set(reliopt.solve(reliopt.generate(20, 0.7, 1), method).cuts) for method in PAPER_METHODS]
    assert families[:2] == [{"benders"}, {"benders", "envelope"}]
    assert families[2] == {"benders", "envelope", "mccormick", "fixed-argument", "corner"}


def test_the_optional_benders_cuts_are_added():
    result = reliopt.solve(PROBLEM, "without-cuts", cplex=CplexOptions(lower_cuts=True, auxiliary_cuts=True))
    assert {"benders-lower", "benders-auxiliary"} <= set(result.cuts) and result.nodes > 0
    assert result.reliability == pytest.approx(reliopt.solve(PROBLEM, "dp").reliability)


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_the_relaxation_claims_only_what_it_proves(method):
    statuses = set()
    for seed in range(1, 9):
        problem = reliopt.generate(20, 0.7, seed)
        best = reliopt.solve(problem, "dp")
        result = reliopt.solve(problem, method, cplex=CplexOptions(benders=False))
        statuses.add(result.status)
        if best.edges:
            assert "benders" not in result.cuts
            assert result.details["relaxation_value"] >= best.reliability * (1 - 2e-4)
            assert result.details["relaxation_reliability"] <= result.reliability <= best.reliability + 1e-15
            assert result.bound >= best.reliability - 1e-15
            assert result.status == "feasible" or result.unreliability <= best.unreliability * 1.0001
    assert "feasible" in statuses


def test_an_exception_in_a_callback_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(callbacks, "upper_cut", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        reliopt.solve(PROBLEM, "improved-cuts")


def test_parameters_log_and_export(tmp_path, capfd):
    options = CplexOptions(parameters={"mip.limits.nodes": 3}, log=True, export_lp=tmp_path / "model.lp")
    result = reliopt.solve(reliopt.generate(50, 0.6, 1), "without-cuts", cplex=options)
    assert result.status == "feasible" and result.nodes <= 4
    output = capfd.readouterr()
    assert "CPXPARAM_MIP_Limits_Nodes" in output.err and not output.out
    assert "OmegaBar_" in (tmp_path / "model.lp").read_text()


@pytest.mark.parametrize(
    "parameters",
    [{"no.such": 1}, {"mip": 1}, {"threads": 4}, {"mip.tolerances.lowercutoff": 2}, {"mip.limits.nodes": "x"}],
)
def test_unknown_and_unsafe_parameters_are_refused(parameters):
    with pytest.raises(reliopt.InputError, match=next(iter(parameters))):
        reliopt.solve(PROBLEM, "improved-cuts", cplex=CplexOptions(parameters=parameters))


def test_the_papers_gap_divides_by_the_reliability():
    result = reliopt.solve(reliopt.generate(50, 0.6, 1), "without-cuts", gap=0.5, paper_gap=True)
    assert result.status == "optimal" and result.gap > 0
    assert result.gap == pytest.approx((result.bound - result.reliability) / result.reliability)
