import statistics

import reliopt
from reliopt.structure.network import index_network
from reliopt.structure.sequence import replay_sequence
from tests.support.commands import ROOT


def test_instances_follow_algorithm_2():
    problem = reliopt.generate(4000, 0.29, seed=3)
    values = [link.reliability for link in problem.links]
    series = sum(kind == "series" for kind, _, _ in problem.sequence)
    assert problem.budget == 1160
    assert min(values) >= 0.9 and abs(statistics.mean(values) - 0.95) < 0.002
    assert abs(series - 2000) < 130 and len(problem.nodes) == series + 2
    assert replay_sequence(index_network(problem), problem.sequence)


def test_the_committed_instances_come_from_their_seeds():
    paths = list(ROOT.glob("instances/sp-*/*.json"))
    assert len(paths) >= 80
    for path in paths:
        _, edges, alpha, seed = path.stem.split("-")
        assert reliopt.read(path) == reliopt.generate(int(edges), float(alpha), int(seed))
