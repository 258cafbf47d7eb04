"""Every plane, cover row and discount holds for every design, and the checks notice when one does not."""

import contextlib
import itertools
import math
import random
from collections import Counter
from unittest import mock

import numpy as np
import pytest

import reliopt
from reliopt.methods.cuts import separation, summands
from reliopt.methods.cuts.covers import cover_rows
from reliopt.methods.cuts.envelope import OUT_OF_RANGE
from reliopt.methods.cuts.listing import light_cuts, weighted_graph
from reliopt.methods.cuts.mesh import holding, mesh_of
from reliopt.methods.cuts.planes import Links, Terms, summed_planes
from tests.support.differential import without_heuristics
from tests.support.extras import some_extras
from tests.support.oracle import Oracle, exact_loss
from tests.support.problems import random_problem

ONE_CUT = np.array([[0, 1]], np.uint8)


def random_cut(rng):
    """Parallel links at an LP point, the designs on them, and the most chance to fail that is allowed."""
    count, scale = rng.randint(1, 11), rng.choice([0.5, 0.1, 1e-3, 1e-6])
    down = np.array([scale * rng.choice([1, rng.uniform(0.05, 1)]) for _ in range(count)])
    x = np.array([rng.choice([0, 0, 1, 0.5, rng.random(), rng.random()]) for _ in range(count)], float)
    columns = np.array([-1 if value == 1 and rng.random() < 0.3 else place for place, value in enumerate(x)])
    designs = np.array(list(itertools.product(*[(1,) if column < 0 else (0, 1) for column in columns])))
    links = Links(np.array([[0, 1]] * count), down, (1 - down) / down, x, columns)
    return links, designs, scale ** rng.choice([1, 2, 3]) * rng.uniform(0.1, 1.5)


def dense(rows, width):
    matrix = np.zeros((len(rows.rhs), width))
    np.add.at(matrix, (np.repeat(np.arange(len(rows.rhs)), np.diff(rows.starts)), rows.columns), rows.values)
    return matrix


def test_a_plane_is_under_the_worth_of_every_design():
    rng, touching = random.Random(0), 0
    for _ in range(1500):
        links, designs, most = random_cut(rng)
        discount, unreliability, exact = rng.uniform(0.3, 1), rng.choice([0, most]), rng.random() < 0.3
        terms = Terms(
            ONE_CUT, np.array([1 / most]), np.array([most]), np.array([discount]), float(unreliability), exact
        )
        chance, odds = np.prod(links.down**designs, axis=1), designs @ links.odds
        with np.errstate(divide="ignore"):
            second = np.where(unreliability > chance, chance - (unreliability - chance) / odds, 0)
            worth = (-np.log1p(-chance) if exact else np.maximum(discount * chance, second)) / most
        worth = np.where(chance > most, OUT_OF_RANGE, worth)
        row = summed_planes(links, terms, np.array([0]), np.array([len(links.x)]))
        room = worth - (row.rhs[0] - designs @ dense(row, len(links.x) + 1)[0, :-1])
        assert room.min() >= -1e-12
        touching += room.min() < 1e-3
    assert touching > 1400


def test_a_cover_keeps_every_design_that_is_safe_enough_and_cuts_the_point_off():
    rng, count = random.Random(1), 0
    for _ in range(1500):
        links, designs, most = random_cut(rng)
        rows = cover_rows(links, ONE_CUT, np.array([most]), 1, len(links.x))
        for row, rhs in zip(dense(rows, len(links.x) + 1)[:, :-1], rows.rhs, strict=True):
            assert (designs[np.prod(links.down**designs, axis=1) <= most] @ row >= rhs).all() and links.x @ row < rhs
            count += 1
    assert count > 200


def test_the_light_cuts_are_those_of_enumeration():
    rng = random.Random(2)
    for _ in range(150):
        nodes = rng.randint(2, 9)
        pairs = [(v, rng.randrange(v)) for v in range(1, nodes)] + [rng.sample(range(nodes), 2) for _ in range(nodes)]
        ends, weights, limit = np.array(pairs), np.array([rng.uniform(0.1, 1) for _ in pairs]), rng.uniform(0.5, 2.5)
        sides = np.array([(0, *side) for side in itertools.product((0, 1), repeat=nodes - 1)][1:])
        expected = sides[(sides[:, ends[:, 0]] != sides[:, ends[:, 1]]) @ weights < limit]
        found = light_cuts(weighted_graph(nodes, ends, weights), limit, 1000)
        assert sorted((found ^ found[:, :1]).tolist()) == expected.tolist()


def chance_to_hold(nodes, ends, down):
    """That the links that work have the components of all of them."""
    outcomes = {tuple(range(nodes)): 1.0}
    for (u, v), failure in zip(ends, down, strict=True):
        before, outcomes = outcomes, Counter()
        for piece, chance in before.items():
            outcomes[piece] += chance * failure
            low, high = sorted((piece[u], piece[v]))
            outcomes[tuple(low if one == high else one for one in piece)] += chance * (1 - failure)
    return outcomes[min(outcomes, key=lambda piece: len(set(piece)))]


def test_cycles_bound_the_chance_to_hold_and_are_exact_on_a_ring():
    rng = np.random.default_rng(3)
    for _ in range(300):
        nodes, count = rng.integers(2, 8), rng.integers(0, 13)
        ends = np.array([rng.choice(nodes, 2, replace=False) for _ in range(count)], np.int64).reshape(-1, 2)
        down, side = rng.random(count) ** 3, (rng.random(nodes) < 0.2).astype(np.uint8)
        kept = side[ends[:, 0]] == side[ends[:, 1]]
        assert holding(mesh_of(nodes, ends, down), side)[0] <= chance_to_hold(nodes, ends[kept], down[kept]) + 1e-15
    ring = mesh_of(5, np.array([(v, (v + 1) % 5) for v in range(5)]), np.full(5, 0.1))
    assert holding(ring, np.zeros(5, np.uint8)) == pytest.approx((0.9**5 + 0.5 * 0.9**4, 1))


def test_a_discount_is_at_most_the_chance_that_nothing_else_falls_apart():
    forests, checked = summands.forests, []

    def check(model, lower, upper, money):
        found, rng = forests(model, lower, upper, money), np.random.default_rng(len(checked))
        for _ in range(10):
            design, side = lower & upper | upper & (rng.random(len(upper)) < 0.6), rng.integers(0, 2, model.nodes)
            kept = design & model.joins & (side[model.ends[:, 0]] == side[model.ends[:, 1]])
            up = chance_to_hold(model.nodes, model.ends[kept], model.instance.down[kept])
            if model.cost @ (design & ~lower) <= money and side.min() < side.max() and up > 1e-6:
                checked.append(summands.discounts(found, side[None].astype(np.uint8))[0])
                assert checked[-1] <= up + 1e-15
        return found

    with mock.patch.object(summands, "forests", check), without_heuristics():
        for seed in range(120):
            reliopt.solve(random_problem(seed, general=True, rows=False)[0], "cuts")
    assert sum(discount > 0.5 for discount in checked) > 100


def false_bounds(problem, oracle):
    """Solve, and hold the rows of every round to all designs of its node. Returns the rounds, and those that fail."""
    separate, verdicts, allowed = separation.Separator.separate, [], oracle.allowed(problem)

    def check(self, *arguments):
        found, model = separate(self, *arguments), self._model
        matrix, holds = dense(found.rows, model.columns), True
        for taken in itertools.product(
            *[range(low, high + 1) for low, high in zip(self._lower.tolist(), self._upper.tolist(), strict=True)]
        ):
            design = model.steps.design_of(np.array(taken, bool))
            mask = None if design is None else sum(1 << int(link) for link in np.flatnonzero(design))
            if mask not in allowed or allowed[mask] > self._limits.cost:
                continue
            loss = exact_loss(oracle.reliability(mask)) - model._unavoidable
            if loss <= self._limits.loss * (1 - 1e-9) and self._limits.loss > 1e-9 * model._unavoidable:
                holds &= least_loss(model, matrix, found.rows.rhs, taken) <= loss / model.scale.loss + 1e-6
        verdicts.append(holds)
        return found

    with (
        mock.patch.object(separation.Separator, "separate", check),
        without_heuristics(),
        contextlib.suppress(reliopt.SolverError),
    ):
        reliopt.solve(problem, "cuts")
    return len(verdicts), verdicts.count(False)


def least_loss(model, matrix, rhs, taken):
    """The least value of the loss column that the rows leave to a design."""
    values, needs = np.zeros(model.columns), rhs - matrix[:, : model.size] @ taken
    if (needs[matrix[:, model.slack_column] > 0] > 1e-9).any():
        return math.inf
    for column in [*range(model.first_star, model.columns), model.loss_column]:
        rows = matrix[:, column] > 0
        values[column] = (needs[rows] - matrix[rows] @ values).max(initial=0)
    return max(values[model.loss_column], model.offset + values[model.first_scenario :].sum())


@pytest.mark.parametrize("with_extras", [False, True])
def test_no_row_of_a_search_overstates_the_loss_of_a_design(with_extras):
    problems = (random_problem(seed, extras=some_extras(seed) if with_extras else ()) for seed in range(30))
    rounds, faults = np.sum([false_bounds(*pair) for pair in problems], axis=0)
    assert rounds > 15 and faults == 0


def flattened_planes(*arguments):
    rows = summed_planes(*arguments)
    return rows._replace(values=np.where(rows.columns == 0, 0.9, 1) * rows.values)


def false_bounds_on_five_sites(seed):
    rng = random.Random(seed)
    pairs = itertools.combinations(range(5), 2)
    links = [reliopt.Link(f"{u}-{v}", u, v, rng.uniform(0.7, 0.9), cost=rng.randint(2, 5)) for u, v in pairs]
    problem = reliopt.Problem(links, budget=20)
    return false_bounds(problem, Oracle(problem))[1]


def test_the_rows_hold_where_broken_ones_are_caught():
    assert not any(map(false_bounds_on_five_sites, range(2)))


@pytest.mark.parametrize(
    ("module", "name", "broken"),
    [
        pytest.param(separation, "summed_planes", flattened_planes, id="one link's coefficient is a tenth too small"),
        pytest.param(summands, "discounts", lambda forests, sides: np.ones(len(sides)), id="no discount"),
    ],
)
def test_a_broken_row_is_caught(module, name, broken):
    with mock.patch.object(module, name, broken):
        assert any(map(false_bounds_on_five_sites, range(20)))
