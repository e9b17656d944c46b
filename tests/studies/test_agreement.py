"""The finite elements against the independent methods."""

import numpy as np
import pytest

import fem_squirm as fs
from fem_squirm.reference import laws

# U(t) has a mean and three harmonics, so J(t) has six.
SPEED = np.array([1, 0.5 + 0.2j, -0.3 + 0.3j, 0.1 - 0.25j])
EPSILONS = (4e-3, 1e-3, 2.5e-4)


@pytest.mark.parametrize("stroke", ["B", "C"])
@pytest.mark.parametrize("pe", [5, 30])
def test_finite_elements_and_the_spectral_solver_agree_to_seven_digits(stroke, pe):
    outcome = fs.compare(stroke, pe=pe, tol=1e-7, methods=["fem", "spectral"])
    (pair,) = outcome.pairs
    assert outcome.agree and outcome.converged
    assert pair.mean_uptake.size < 1e-7
    assert pair.uptake.size < 1e-6
    assert pair.field.size < pair.field.allowed < 2e-2


def test_marching_meets_stroke_b_to_four_digits():
    marched = fs.solve("B", pe=5, tol=1e-4, method="marching")
    exact = fs.solve("B", pe=5, tol=1e-8, method="spectral")
    assert marched.converged
    assert abs(marched.mean_uptake / exact.mean_uptake - 1) <= marched.error_estimate <= 1e-4


@pytest.fixture(scope="module")
def harmonics():
    """Of J(t) by each of the two methods: a row for each ε."""
    stroke = fs.strokes.from_fourier([SPEED])
    return {
        method: np.array(
            [
                fs.solve(stroke, epsilon=epsilon, tol=1e-10, method=method).uptake_harmonics[:7]
                for epsilon in EPSILONS
            ]
        )
        for method in ("fem", "asymptotic")
    }


def orders(gaps):
    return np.log(gaps[:-1] / gaps[1:]) / np.log(4)


@pytest.mark.parametrize("harmonic", range(7))
def test_the_gap_to_the_asymptotic_law_falls_as_epsilon_squared(harmonics, harmonic):
    gaps = np.abs(harmonics["fem"] - harmonics["asymptotic"])[:, harmonic]
    assert orders(gaps) == pytest.approx(2, abs=0.1)
    assert gaps[-1] < EPSILONS[-1] ** 2


@pytest.mark.parametrize("harmonic", [1, 2])
def test_the_sign_that_the_paper_prints_leaves_a_gap_of_lower_order(harmonics, harmonic):
    printed = np.array([laws.printed_fluctuations(SPEED, epsilon) for epsilon in EPSILONS])
    gaps = np.abs(harmonics["fem"] - printed)[:, harmonic]
    assert orders(gaps)[-1] == pytest.approx(1.5, abs=0.2)
