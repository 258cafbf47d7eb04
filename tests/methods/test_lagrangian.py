import pytest

import reliopt
from reliopt import Constraint, Link, Problem
from reliopt.engines.cplex.model import edition
from scripts.families import regional_rows, three_budgets

community_only = pytest.mark.skipif("Community" not in edition(), reason="a full licence has no size limit")


def test_a_cardinality_row_gives_the_answer_of_the_budget():
    for seed in range(1, 6):
        problem = reliopt.generate(100, 0.6, seed)
        row = Constraint({link.id: 1 for link in problem.links}, "=", 60)
        result = reliopt.solve(problem.replace(budget=None, constraints=[row]))
        assert result.method == "lagrangian"
        assert result.reliability == pytest.approx(reliopt.solve(problem).reliability, rel=1e-12)


@pytest.mark.parametrize("make", [regional_rows, three_budgets])
def test_several_rows_against_the_papers_method(make):
    pairs = [[reliopt.solve(make(24, seed), method) for method in ("lagrangian", "improved-cuts")] for seed in range(3)]
    assert any(ours.edges for ours, _ in pairs)
    for ours, theirs in pairs:
        assert ours.status == theirs.status
        assert not ours.edges or ours.unreliability == pytest.approx(theirs.unreliability, rel=1e-4)


def test_infeasibility_that_no_row_shows_alone():
    problem = reliopt.generate(100, seed=1)
    halves = [{link.id: 1 for link in problem.links[side::2]} for side in (0, 1)]
    rows = [Constraint(half, "<=", (len(problem.nodes) - 2) // 2) for half in halves]
    assert reliopt.solve(problem.replace(constraints=rows), "lagrangian").status == "infeasible"


@community_only
@pytest.mark.parametrize("method", ["lagrangian", "improved-cuts"])
def test_the_community_limit_is_explained(method):
    with pytest.raises(reliopt.UnsupportedError, match=r"Community Edition.*docplex config --upgrade.*frontier"):
        reliopt.solve(reliopt.generate(1000), method)


@community_only
def test_auto_goes_on_without_cplex_where_the_licence_is_too_small():
    links = [Link(i, i, i + 1, 0.999, existing=True) for i in range(1000)]
    links += [Link("x", 0, 1000, 0.9), Link("y", 1, 1000, 0.99)]  # on one route, dp would take them
    result = reliopt.solve(Problem(links, constraints=[Constraint({"x": 1, "y": 1}, "<=", 1)]))
    assert (result.method, result.status, result.edges[-1]) == ("frontier", "optimal", "y")


def test_it_stops_once_the_gap_is_met():
    problem = three_budgets(100, 1)
    loose, exact = (reliopt.solve(problem, "lagrangian", gap=gap) for gap in (0.2, 0))
    assert loose.status == "optimal" and loose.nodes < exact.nodes / 2
    assert all(point.gap is None or point.gap > 0.2 for point in loose.trace[:-1])
