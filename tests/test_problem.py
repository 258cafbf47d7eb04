import math

import networkx as nx
import numpy as np
import pytest

import reliopt
from reliopt import Constraint, InputError, Link, Problem

AB = Link("ab", "a", "b", 0.9)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Link("x", 1, 2), "link 'x'.*neither"),
        (lambda: Link("x", 1, 2, 1.5), "link 'x'.*between 0 and 1, not 1.5"),
        (lambda: Link("x", 1, 2, math.nan), "finite"),
        (lambda: Link("x", 1, 2, "0.9"), "must be a number"),
        (lambda: Link("x", 1, 2, True), "must be a number"),
        (lambda: Link("x", 1, 2, 0.9, failure=0.2), "add up to 1"),
        (lambda: Link("x", 1, 2, 0.9, cost=-1), "cost must be at least 0"),
        (lambda: Link("x", 1, 2, 0.9, existing="no"), "true or false"),
        (lambda: Link("x", (0, 1), 2, 0.9), "string or an integer"),
        (lambda: Problem([AB, AB]), "two links have the id 'ab'"),
        (lambda: Problem([AB], nodes=["a"]), "link 'ab': unknown node 'b'"),
        (lambda: Problem([]), "no nodes"),
        (lambda: Problem([AB], budget=-1), "budget"),
        (lambda: Problem([AB], terminals=[]), "empty"),
        (lambda: Problem([AB], terminals="ab"), "list of node ids"),
        (lambda: Problem([AB], terminals=["c"]), "unknown node 'c'"),
        (lambda: Problem([AB], min_reliability=99.9), "min_reliability"),
        (lambda: Problem([AB], constraints=[Constraint({"abc": 1}, "<=", 1)]), "did you mean 'ab'"),
        (lambda: Constraint({"ab": 1}, "<", 1, "duct"), "'duct': sense"),
        (lambda: Problem.from_networkx(nx.DiGraph([(0, 1)]), reliability=0.9), "directed"),
        (lambda: Problem.from_networkx(nx.path_graph(2)), "neither"),
        (lambda: reliopt.evaluate(Problem([AB]), ["zz"]), "unknown link 'zz'"),
        (lambda: reliopt.solve(Problem([AB]), "improved"), "did you mean 'improved-cuts'"),
        (lambda: reliopt.solve(Problem([AB]), time_limit=-1), "time limit"),
        (lambda: reliopt.solve(Problem([AB]), cplex=reliopt.CplexOptions(benders=False)), "Benders"),
        (lambda: reliopt.generate(0), "number of edges"),
    ],
)
def test_bad_values_are_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_failure_probability_keeps_its_digits():
    problem = Problem([Link("x", 0, 1, failure=1e-20)])
    assert reliopt.evaluate(Problem.from_networkx(problem.to_networkx())).unreliability == pytest.approx(1e-20, abs=0)


def test_numpy_values_are_taken():
    link = Link(np.int64(1), np.int64(0), np.str_("b"), np.float32(0.5), cost=np.int32(2), existing=np.True_)
    assert link == Link(1, 0, "b", 0.5, cost=2, existing=True)


def test_a_design_becomes_a_graph_on_all_nodes():
    problem = Problem([AB, Link("ab2", "a", "b", 0.5), Link("bc", "b", "c", 0.9)], budget=1, terminals=["a", "b"])
    graph = reliopt.solve(problem).to_networkx()
    assert (set(graph), list(graph.edges(keys=True))) == ({"a", "b", "c"}, [("a", "b", "ab")])
