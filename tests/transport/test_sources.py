"""Terms with sources, with time and with the velocity, and terms that are refused."""

import numpy as np
import pytest
import ufl

import fem_squirm as fs
from fem_squirm.errors import InputError


def pulsing_decay(c, v, chart):
    return chart.volume((1 + ufl.cos(chart.t)) * (c - ufl.exp(-chart.r)) * v)


def test_a_term_that_varies_in_time_agrees_with_marching():
    direct = fs.solve("treadmill", pe=2, terms=[pulsing_decay], tol=1e-4)
    marched = fs.solve(direct.case, method="marching", tol=1e-3)
    t = np.linspace(0, 6, 7)
    assert direct.converged and direct.uptake_range > 0.1
    assert direct.uptake(t) == pytest.approx(marched.uptake(t), abs=3 * marched.uptake_error)


def test_more_advection_by_the_velocity_is_a_larger_epsilon_and_has_its_gradient():
    def advection(c, v, chart):
        return chart.volume(ufl.dot(chart.velocity, chart.grad(c)) * v)

    found = fs.gradient("treadmill", epsilon=5, terms=[advection], tol=1e-4, check=True)
    assert found.result.mean_uptake == pytest.approx(fs.solve("treadmill", pe=6).mean_uptake, 1e-4)
    assert found.passed


@pytest.mark.parametrize(
    "term, remedy",
    [
        (lambda c, v, chart: 4 * c * v * ufl.dx, "chart.volume"),
        (lambda c, v, chart: chart.volume(c * v) + c * v * ufl.ds(3), "chart.body"),
        (lambda c, v, chart: c * v * ufl.dx(1), "chart.volume"),
        (lambda c, v, chart: chart.volume(c.dx(0) * v), "chart.grad"),
        (lambda c, v, chart: chart.volume(sum(map(chart.constant, range(16))) * c * v), "at most"),
        (lambda c, v, chart: chart.volume(c * c * v), "linear"),
        (lambda c, v, chart: chart.volume(c * v) + chart.volume(chart.z), "linear"),
        (lambda c, v, chart: chart.volume(c * v + chart.z), "linear"),
        (lambda c, v, chart: c * v, "chart.volume"),
    ],
)
def test_a_term_that_cannot_mean_what_was_meant_is_refused(term, remedy):
    with pytest.raises(InputError, match=remedy):
        fs.solve("treadmill", pe=0, terms=[term])


def test_a_term_that_is_not_periodic_is_refused():
    def slow(c, v, chart):
        return chart.body(ufl.cos(chart.constant(0.5) * chart.t) * v)

    with pytest.raises(InputError, match="period 2π"):
        fs.solve("treadmill", pe=1, terms=[slow], tol=1e-2)
