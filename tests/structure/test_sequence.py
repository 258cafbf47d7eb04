import random

import networkx as nx
import pytest

import reliopt
from reliopt.structure.network import index_network
from reliopt.structure.sequence import NotSeriesParallel, find_sequence, replay_sequence
from tests.support.graphs import uniform


def test_exactly_the_graphs_of_treewidth_two_decompose():
    for graph in nx.graph_atlas_g()[3:]:
        if nx.is_connected(graph):
            # Eliminating by least degree is exact up to width 2.
            narrow = nx.approximation.treewidth_min_degree(graph)[0] <= 2
            try:
                steps = find_sequence(index_network(uniform(graph))).steps
            except NotSeriesParallel:
                assert not narrow
            else:
                assert narrow
                assert sorted(part for step in steps for part in step[1:]) == list(range(2 * graph.size() - 2))


@pytest.mark.parametrize("method", ["dp", "lagrangian", "improved-cuts", "scip"])
def test_the_part_that_does_not_reduce_is_named(method):
    graph = nx.complete_graph("wxyz")
    nx.add_path(graph, ["w", "tail", "end"])
    with pytest.raises(reliopt.UnsupportedError, match="nodes w, x, y, z does not reduce; use the method frontier"):
        reliopt.solve(reliopt.Problem.from_networkx(graph, reliability=0.9), method)


def test_a_long_cycle_gives_a_shallow_tree():
    depth = [0] * 4096
    for _, left, right in find_sequence(index_network(uniform(nx.cycle_graph(4096)))).steps:
        depth.append(1 + max(depth[left], depth[right]))
    assert depth[-1] <= 24


def test_a_damaged_sequence_never_changes_the_answer():
    rng = random.Random(1)
    for seed in range(150):
        problem = reliopt.generate(7, 1, seed)
        steps = [list(step) for step in problem.sequence]
        one, other = rng.sample(steps, 2)
        column = rng.randrange(3)
        one[column], other[column] = other[column], one[column]
        if replay_sequence(index_network(problem), steps):
            result = reliopt.solve(problem.replace(sequence=steps))
        else:
            with pytest.warns(reliopt.RelioptWarning, match="stored sequence"):
                result = reliopt.solve(problem.replace(sequence=steps))
        assert result.reliability == pytest.approx(reliopt.evaluate(problem).reliability, rel=1e-12)
