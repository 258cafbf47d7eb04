"""No cut removes the true point of any design that its node allows."""

import itertools
import math

import numpy as np
import pytest

from reliopt.methods.paper.benders import lower_cut, upper_cut
from reliopt.methods.paper.circuit import build_circuit, propagate
from reliopt.methods.paper.local_cuts import FAMILIES, separate
from reliopt.search.instance import Instance
from tests.support.problems import random_problem


def circuits():
    for seed in range(60):
        problem, oracle = random_problem(seed, general=False, rows=False, target=False, max_links=7)
        if problem.links and oracle.reliability(oracle.masks[-1]):
            instance = Instance(problem.replace(budget=None))
            circuit = build_circuit(instance, instance.sequence)
            designs = [np.array(bits[::-1]) for bits in itertools.product([False, True], repeat=instance.size)]
            yield oracle, circuit, designs, np.array([propagate(circuit.gates, circuit.scales, x) for x in designs])


def test_the_last_column_is_the_reliability():
    for oracle, circuit, _, points in circuits():
        exact = [float(oracle.reliability(mask)) for mask in oracle.masks]
        assert points[:, -1] * math.exp(-circuit.least_loss) == pytest.approx(exact, rel=1e-10, abs=0)


def test_local_cuts_hold_in_their_node_and_cut_off_their_point():
    rng, families = np.random.default_rng(0), set()
    for _, (gates, scales, _, _), designs, points in circuits():
        for improved in [True] * 8 + [False]:
            fixing, point = rng.integers(0, 4, len(designs[0])), rng.random(points.shape[1])
            lower, upper = fixing == 1, fixing != 0
            allowed = points[[(lower <= x).all() and (x <= upper).all() for x in designs]]
            found, planes = separate(gates, scales, lower, upper, point, improved, 1e-6)
            for (gate, family), (a, b, c) in zip(found, planes, strict=True):
                x, y, z = *gates[gate, 1:], len(lower) + 1 + gate
                assert (allowed[:, z] <= a * allowed[:, x] + b * allowed[:, y] + c + 1e-10).all()
                assert point[z] > a * point[x] + b * point[y] + c
                families.add(FAMILIES[family])
    assert families == set(FAMILIES)


def test_benders_cuts_hold_everywhere_and_are_tight_at_their_design():
    for _, _, designs, points in circuits():
        for index in range(0, len(designs), 11):
            for column in range(len(designs[0]) + 1, points.shape[1]):
                for make in (upper_cut, lower_cut):
                    (columns, values), sense, rhs = make(column, points[index, column], designs[index])
                    slack = (rhs - points[:, columns] @ values) * (1 if sense == "L" else -1)
                    assert slack.min() > -1e-12 and abs(slack[index]) < 1e-12
