"""Every envelope and cut overestimates on its box, and touches where it should."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliopt.methods.paper import envelopes as e
from reliopt.methods.paper.local_cuts import deepest_f3_plane

unit = st.sampled_from([0.0, 1.0]) | st.floats(1e-9, 1)
interval = st.tuples(unit, unit).map(sorted) | unit.map(lambda value: [value, value])
boxes = st.tuples(interval, interval).map(lambda sides: (*sides[0], *sides[1]))
EXACT = {
    1: lambda x, y: x * y,
    2: lambda x, y: x + y - x * y,
    3: lambda x, y: x * y / (x + y - x * y) if x and y else 0,
}


def f(number, x, y):
    return float(EXACT[number](Fraction(x), Fraction(y)))


def inside(box, s, t):
    return min(box[1], box[0] + s * (box[1] - box[0])), min(box[3], box[2] + t * (box[3] - box[2]))


def overestimates(plane, number, box):
    points = [inside(box, s, t) for s, t in itertools.product([0, 1e-4, 0.1, 0.37, 0.5, 0.8, 1], repeat=2)]
    return all(e.height(plane, x, y) >= f(number, x, y) - 1e-13 for x, y in points)


def touches(value):
    return pytest.approx(value, rel=1e-9, abs=1e-13)


@given(unit, unit)
def test_the_three_functions(x, y):
    assert [e.f1(x, y), e.f2(x, y), e.f3(x, y)] == [touches(f(number, x, y)) for number in (1, 2, 3)]


@given(boxes, unit)
def test_mccormick_planes_overestimate_and_are_exact_on_the_border(box, s):
    for number, planes, envelope in ((1, e.f1_planes, e.f1_envelope), (2, e.f2_planes, e.f2_envelope)):
        assert all(overestimates(plane, number, box) for plane in planes(*box))
        for x, y in (inside(box, 0, s), inside(box, 1, s), inside(box, s, 0), inside(box, s, 1)):
            assert envelope(x, y, *box) == touches(f(number, x, y))


@given(unit, unit, unit, unit)
def test_theorem_1_is_exact_on_the_far_edges_and_linear_on_rays(ux, uy, s, shrink):
    for x, y in ((ux, s * uy), (s * ux, uy)):
        assert e.f3_envelope(shrink * x, shrink * y, ux, uy) == touches(shrink * f(3, x, y))


@given(unit, unit, unit, unit, unit, unit)
def test_a_tangent_touches_the_envelope_and_stays_above_it(ux, uy, s, t, s2, t2):
    plane = e.f3_tangent(s * ux, t * uy, ux, uy)
    assert overestimates(plane, 3, (0, ux, 0, uy))
    assert e.height(plane, s * ux, t * uy) == touches(e.f3_envelope(s * ux, t * uy, ux, uy))
    assert e.height(plane, s2 * ux, t2 * uy) >= e.f3_envelope(s2 * ux, t2 * uy, ux, uy) - 1e-13


@given(unit, unit)
def test_the_tangent_for_a_fixed_argument(fixed, y):
    plane = e.f3_fixed_tangent(fixed, y)
    assert overestimates(plane, 3, (0, fixed, 0, 1))
    assert e.height(plane, fixed, y) == touches(f(3, fixed, y))


@given(boxes)
def test_the_corner_planes(box):
    for plane in e.f3_corner_planes(*box):
        assert overestimates(plane, 3, box)
        assert e.height(plane, box[0], box[2]) == touches(f(3, box[0], box[2]))


@given(boxes, unit, unit)
def test_the_chosen_plane_is_valid_even_for_a_point_outside_the_box(box, x, y):
    plane, _ = deepest_f3_plane(x, y, *box)
    assert np.isfinite(plane).all() and overestimates(plane, 3, box)
