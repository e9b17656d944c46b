"""What the solver says about its own accuracy."""

import numpy as np
import pytest
import ufl

import fem_squirm as fs

B_AT_5 = 1.332702272  # data/cases.json


@pytest.mark.parametrize(
    "fixed",
    [
        {"cells": (3, 3), "degree": 2},
        {"radius": 2.5},
        {"harmonics": 1},
        {"harmonics": 0},
        {"modes": 1},
    ],
    ids=str,
)
def test_a_poor_setting_fixed_by_hand_is_kept_and_its_error_reported(fixed):
    result = fs.solve("B", pe=5, resolution=fs.Resolution(**fixed))
    for key, value in fixed.items():
        assert getattr(result.resolution, key) == pytest.approx(value)
    assert not result.converged
    assert "fixed by hand" in result.reason
    error = abs(result.mean_uptake / B_AT_5 - 1)
    assert error <= result.error_estimate <= 2 * error


@pytest.mark.parametrize("fixed", [{"degree": 2}, {"cells": (5, 4)}, {"harmonics": 12}], ids=str)
def test_the_other_settings_make_up_for_one_that_is_fixed(fixed):
    result = fs.solve("B", pe=5, tol=1e-4, resolution=fs.Resolution(**fixed))
    assert result.converged
    assert abs(result.mean_uptake / B_AT_5 - 1) <= result.error_estimate


def test_a_tolerance_below_round_off_is_reported_as_missed():
    result = fs.solve("treadmill", pe=1, tol=1e-15)
    assert not result.converged
    assert "over tol" in result.reason
    assert result.mean_uptake == pytest.approx(1.392785115, rel=1e-8)


def test_a_faint_oscillation_in_a_high_mode():
    c = np.zeros((12, 5))
    c[0, 0], c[11, 4] = 1, 1e-5
    result = fs.solve(fs.strokes.from_fourier(c), pe=5)
    assert abs(result.mean_uptake / 2.283338568 - 1) <= result.error_estimate <= 1e-5


def test_too_many_unknowns_are_refused():
    with pytest.raises(fs.InputError, match="the limit is"):
        fs.solve("B", pe=5, resolution=fs.Resolution(cells=(200, 200), harmonics=50))


def test_a_term_of_ones_own():
    """With decay at rate k², a sphere at rest has c = exp(−k(r − 1))/r, so J = 1 + k."""
    for k in (0.5, 3):
        result = fs.solve(
            "treadmill",
            pe=0,
            terms=[lambda c, v, chart, k=k: chart.volume(chart.constant(k**2) * c * v)],
        )
        assert abs(result.mean_uptake / (1 + k) - 1) <= result.error_estimate <= 1e-5


@pytest.mark.parametrize(
    ("term", "cause"),
    [
        (lambda c, v, chart: chart.volume(c), "linear in both"),
        (lambda c, v, chart: ufl.jump(c) * ufl.jump(v) * ufl.dS, "between cells"),
    ],
)
def test_a_term_that_cannot_be_used_is_refused(term, cause):
    with pytest.raises(fs.InputError, match=cause):
        fs.solve("treadmill", pe=1, terms=[term])


def test_the_concentration_is_a_dolfinx_function():
    result = fs.solve("B", pe=5, tol=1e-3)
    function = result.concentration(1.0)
    s, theta, _ = function.function_space.tabulate_dof_coordinates().T
    assert type(function).__module__.startswith("dolfinx.fem")
    expected = result.concentration_at(np.exp(s), np.cos(theta), 1.0)
    assert function.x.array == pytest.approx(expected, abs=1e-6)


def test_marching_settles_on_the_direct_solution_and_keeps_the_transient():
    result = fs.solve("treadmill", pe=5, tol=1e-4, method="marching")
    assert abs(result.mean_uptake / 2.283338568 - 1) <= result.error_estimate <= 1e-4
    t, uptake = result.transient.T
    assert np.all(np.diff(t) > 0)
    assert uptake[0] > 1.3 * uptake[-1] == pytest.approx(1.3 * result.mean_uptake, rel=1e-4)


def test_marching_does_not_take_a_slow_drift_for_convergence(monkeypatch):
    monkeypatch.setattr("fem_squirm.transport.marching._PERIODS", 30)
    result = fs.solve("C", pe=5, tol=3e-4, method="marching")
    assert not result.converged
    assert "drifting" in result.reason
    assert abs(result.mean_uptake / 1.006549272 - 1) <= result.error_estimate


def test_the_time_steps_are_of_third_order():
    from mpi4py import MPI

    from fem_squirm.transport.marching import Stepper
    from fem_squirm.transport.solve import estimated_solution

    case = fs.Case(fs.strokes.from_fourier([[1, 0.3]]), pe=5, tol=1e-3)
    discrete = estimated_solution(case, MPI.COMM_SELF).solution.discrete
    first = []
    for steps in (16, 32, 64):
        stepper = Stepper(discrete, steps, fresh=True)
        for _ in range(4):
            stepper.advance()
        first.append(stepper.harmonics[1])
    assert np.log2(abs((first[0] - first[1]) / (first[1] - first[2]))) == pytest.approx(3, abs=0.3)
