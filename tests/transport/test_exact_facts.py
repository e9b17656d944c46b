"""Properties of the continuous problem, on seeded random strokes."""

import numpy as np
import pytest

import fem_squirm as fs
from fem_squirm.strokes import from_fourier, random

TOL = 1e-5
STROKES = [random.eulerian(7, 0), random.eulerian(7, 1), random.lagrangian(7, 0)]
each_stroke = pytest.mark.parametrize("stroke", STROKES, ids=lambda stroke: stroke.name)


def agree(first, second):
    gap = abs(first.mean_uptake / second.mean_uptake - 1)
    return gap <= first.error_estimate + second.error_estimate <= 2 * TOL


@each_stroke
def test_the_mean_is_unchanged_by_reversal_delay_and_mirroring(stroke):
    c = stroke.coefficients
    n, k = np.indices(c.shape)
    own = fs.solve(stroke, pe=8, tol=TOL)
    reversal, delay, mirror = (
        fs.solve(from_fourier(other), pe=8, tol=TOL)
        for other in (-c.conj(), c * np.exp(-1j * k), c * (-1) ** (n + 1))
    )
    assert agree(own, reversal) and agree(own, delay) and agree(own, mirror)
    t = np.linspace(0, 6, 13)
    assert delay.uptake(t + 1) == pytest.approx(own.uptake(t), rel=20 * TOL)
    assert mirror.mean_speed == -own.mean_speed


@each_stroke
@pytest.mark.parametrize("pe", [0.01, 20])
def test_no_flow_feeds_worse_than_still_fluid(stroke, pe):
    c = np.array(stroke.coefficients)
    c[:, 0] = 0
    result = fs.solve(from_fourier(c), pe=pe, tol=1e-4)
    assert result.converged
    assert result.mean_uptake > 1


@each_stroke
def test_the_adjoint_is_the_concentration_in_the_reversed_flow(stroke):
    g = fs.solve(stroke, pe=3, tol=1e-6, adjoint=True).fields["adjoint"]
    c = fs.solve(from_fourier(-stroke.coefficients.conj()), pe=3, tol=1e-6).fields["concentration"]
    z, rho = np.array([1.1, -1.2, 0.3, 2]), np.array([0.2, 0.5, 1.3, 0.1])
    assert g.at(z, rho)[:, :3] == pytest.approx(c.at(z, rho)[:, :3].conj(), abs=2e-5)


@pytest.mark.parametrize("damkohler", [None, 0.01, 3, 1e9])
def test_a_sphere_at_rest(damkohler):
    result = fs.solve("B", pe=0, tol=1e-8, body=fs.Body(damkohler=damkohler))
    exact = 1 if damkohler is None else damkohler / (1 + damkohler)
    assert result.converged
    assert result.mean_uptake == pytest.approx(exact, rel=result.error_estimate)
    assert result.concentration_at(2, 0.3) == pytest.approx(exact / 2, rel=1e-6)
    assert result.uptake_range == 0


def test_the_treadmill_at_low_and_high_pe():
    slow = fs.solve("treadmill", pe=0.002, tol=1e-10)
    assert (slow.mean_uptake - 1.001) / 0.002**2 == pytest.approx(-13 / 80, rel=0.01)
    fast = fs.solve("treadmill", pe=1e4, tol=1e-6)
    assert fast.mean_uptake - np.sqrt(2e4 / np.pi) == pytest.approx(0.41, abs=0.01)


@pytest.mark.parametrize("aspect", [0.3, 5])
def test_any_body_at_low_pe(aspect):
    body = fs.Body(shape="spheroid", aspect=aspect)
    result = fs.solve(fs.strokes.steady([1, 0.4]), pe_swim=1e-3, tol=1e-7, body=body)
    assert (result.mean_uptake - 1) / 1e-3 == pytest.approx(result.capacitance / 2, rel=5e-3)
