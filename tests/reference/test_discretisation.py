"""The parts of the spectral solver: tensors, operator, factors, rates and the bound on work."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.polynomial import Legendre

import fem_squirm as fs
from fem_squirm.fields import ConformalMap
from fem_squirm.reference.spectral import angular
from fem_squirm.reference.spectral.banded import BlockLU, frozen_blocks
from fem_squirm.reference.spectral.control import gap, refine
from fem_squirm.reference.spectral.equations import Equations
from fem_squirm.reference.spectral.flow import Flow, SphereParts
from fem_squirm.reference.spectral.ladder import Ladder
from fem_squirm.reference.spectral.metric import Metric, Opening
from fem_squirm.reference.spectral.periodic import periodic_state
from fem_squirm.reference.spectral.problem import Problem, Size
from fem_squirm.reference.spectral.table import Detail


def on_sphere(alpha, epsilon, damkohler=None, **rigid):
    return Problem(Flow.of(SphereParts(), np.asarray(alpha), **rigid), epsilon, damkohler)


B_AT_5 = on_sphere(fs.strokes.named("B").coefficients, 27.66782937)
EGG_MAP = ConformalMap(np.array([1, 0, 0.2, 0.05]))
EGG = Metric(EGG_MAP, Opening(EGG_MAP), Detail(1e-8))


@pytest.mark.parametrize("n", [1, 2, 5])
def test_the_tensors_are_the_integrals_that_define_them(n):
    mu, weights = np.polynomial.legendre.leggauss(20)
    for m, p in np.ndindex(8, 8):
        lm, ln, lp = (Legendre.basis(degree) for degree in (m, n, p))
        measure = (2 * p + 1) * (2 * n + 1) / 2 * weights * lp(mu)
        a = measure @ (lm(mu) * ln(mu))
        b = measure @ ((1 - mu**2) * lm.deriv()(mu) * ln.deriv()(mu)) / (n * (n + 1))
        assert angular.tensors(*np.array([m, n, p])) == pytest.approx((a, b), abs=1e-11)


@pytest.mark.parametrize(
    "problem",
    [
        on_sphere([[-0.7], [0.4], [0.3]], 6.0),
        on_sphere([[-0.7], [0.4], [0.3]], 6.0, damkohler=2.0),
        on_sphere([[0]], 6.0, towing=-0.7),
        on_sphere([[1]], 6.0, towing=-0.4, strain=0.3),
        replace(on_sphere([[0.5], [0.4]], 6.0, damkohler=2.0), metric=EGG),
    ],
)
def test_the_factors_of_the_tensors_invert_the_products_on_the_grid(problem):
    equations = Equations(problem, Size(12, 9, 2, 8.0))
    steady, shape = problem.flow.amplitudes.real, equations.distortion
    factors = BlockLU(
        frozen_blocks(equations, steady, equations.modes, shape, equations.rates, complex)
    )
    c = np.random.default_rng(0).normal(size=(10, len(equations.mass), 3, 2)) @ [1, 1j]
    c[..., 0] = c[..., 0].real
    solved = factors.solve(equations(c).transpose(2, 0, 1)).transpose(1, 2, 0)
    assert solved == pytest.approx(c, abs=1e-9)


@pytest.mark.parametrize(
    ("axis", "values"),
    [("radial", (10, 20, 40)), ("angular", (4, 8, 16)), ("harmonics", (2, 4, 8))],
)
def test_the_error_falls_faster_than_any_power(axis, values):
    fine = Size(56, 20, 11, 25.0)
    exact = periodic_state(B_AT_5, fine, 1e-12)
    errors = [
        gap(periodic_state(B_AT_5, replace(fine, **{axis: value}), 1e-12), exact)[0]
        for value in values
    ]
    orders = -np.diff(np.log2(errors))
    assert orders[1] > 1.3 * orders[0] > 0
    assert errors[-1] < 1e-8


@pytest.mark.parametrize(("epsilon", "most"), [(27.7, 20), (553.0, 65)])
def test_the_iteration_is_short(epsilon, most):
    state = periodic_state(replace(B_AT_5, epsilon=epsilon), Size(32, 20, 8, 6.0), 1e-8)
    assert state.krylov_error <= 1e-8
    assert state.iterations <= most


@pytest.mark.parametrize("work", [1e7, 2e9, 6e9])
def test_running_out_of_work_is_told_with_an_estimate_that_holds(work):
    problem = replace(B_AT_5, epsilon=166.0069762)
    estimate = refine(Ladder(problem, 1e-9), work)
    assert "bound on work" in estimate.obstacle
    assert estimate.errors[0] > 1e-9
    assert abs(estimate.state.uptake[0] / 2.167432754 - 1) <= estimate.errors[0] + 1e-8


def test_a_steady_grid_fits_only_with_all_its_strong_modes():
    size = Size(200, 450, 0, 3.0)
    weak, strong = (Ladder(on_sphere([[1], [0], [0], [last]], 5e3), 1e-6) for last in (0.01, 1))
    assert weak.fits(size)
    assert not strong.fits(size)
    assert strong.fits(replace(size, angular=200))
