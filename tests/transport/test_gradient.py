import numpy as np
import pytest
from numpy.polynomial.legendre import leggauss

import fem_squirm as fs
from fem_squirm import fourier
from fem_squirm.flow.sphere import squirming_streams
from fem_squirm.strokes.stroke import power_weights
from fem_squirm.transport.taylor import taylor_order

UNSTEADY = fs.strokes.from_fourier([[0.6, 0.2 + 0.1j], [0.3, -0.2j], [0, 0.1]])
SPHEROID = fs.Body(shape="spheroid", aspect=2)
CASES = {
    "steady": (fs.strokes.steady([1, 0.5, -0.3]), fs.Body()),
    "stirring": (fs.strokes.steady([0, 1, 0.2]), fs.Body()),
    "backward": (fs.strokes.from_fourier(-UNSTEADY.coefficients), fs.Body()),
    "swimming": ("B", fs.Body()),
    "not swimming": ("C", fs.Body()),
    "partial absorber": ("B", fs.Body(damkohler=2)),
    "towed": (fs.strokes.from_fourier([[1, 0.4, 0.2]]), fs.Body(drive="towed")),
    "spheroid": (UNSTEADY, SPHEROID),
    "wave on a spheroid": ("B", SPHEROID),
}


@pytest.mark.parametrize("name", CASES)
def test_every_remainder_is_of_second_order(name):
    stroke, body = CASES[name]
    found = fs.gradient(stroke, pe=4, tol=1e-3, body=body, check=True)
    assert found.passed
    assert len(found.taylor_orders) == (4 if isinstance(stroke, str) else 3)
    assert list(found.taylor_orders.values()) == pytest.approx(
        [2] * len(found.taylor_orders), abs=0.1
    )


STEADY = fs.strokes.steady([1, 0.5, -0.3])
LIVES = {
    "held": (UNSTEADY, {"drive": "held"}, 0),
    "forced": (STEADY, {"force": -0.4}, 0),
    "strained": (STEADY, {}, 0.5),
    "mouth": (STEADY, {"absorbs": [0, 0.2]}, 0),
    "capture": (STEADY, {"capture": 0.3, "force": 1, "shape": "spheroid", "aspect": 2}, -0.2),
    "sinking": ("none", {"force": 1}, 0),
}


@pytest.mark.parametrize("name", LIVES)
def test_every_way_of_life_passes_the_taylor_test(name):
    stroke, body, strain = LIVES[name]
    found = fs.gradient(
        stroke, epsilon=4, tol=1e-3, body=fs.Body(**body), strain=strain, check=True
    )
    assert list(found.taylor_orders.values()) == pytest.approx([2, 2, 2], abs=0.1)


def test_it_is_exact_where_the_far_boundary_matters():
    near = fs.Resolution(radius=2)
    assert fs.gradient(UNSTEADY, pe=0.5, tol=1e-3, resolution=near, check=True).passed


def test_a_wrong_slope_shows_as_first_order():
    assert taylor_order(np.expm1, 1.0) == pytest.approx(2, abs=0.01)
    assert taylor_order(np.expm1, 1.01) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("body", [fs.Body(), SPHEROID], ids=["sphere", "spheroid"])
def test_it_predicts_the_change_between_separate_solves(body):
    found = fs.gradient(UNSTEADY, pe=4, tol=1e-7, body=body)
    step = 1e-3 * np.array([[1, 1j], [-2, 1], [1, 0.5]])
    up, down = (
        fs.solve(fs.strokes.from_fourier(UNSTEADY.coefficients + d), pe=4, tol=1e-7, body=body)
        for d in (step, -step)
    )
    predicted = np.mean(found.gradient * fs.strokes.from_fourier(step).alpha(found.times), 1).sum()
    assert (up.mean_uptake - down.mean_uptake) / 2 == pytest.approx(predicted, rel=1e-4)


def test_the_gradient_by_trajectories_predicts_a_larger_wave():
    found = fs.gradient(fs.strokes.wave(0.3, 1), pe=4, tol=1e-6)
    mu0, weights = leggauss(40)
    shift = (1 - mu0[:, None] ** 2) * np.cos(mu0[:, None] - found.times)
    predicted = weights @ np.mean(found.by_trajectories(mu0) * shift, axis=1)
    up, down = (fs.solve(fs.strokes.wave(a, 1), pe=4, tol=1e-6).mean_uptake for a in (0.301, 0.299))
    assert (up - down) / 0.002 == pytest.approx(predicted, rel=1e-4)


def test_it_matches_the_integrals_of_the_paper():
    """α*_n = (ε/4π) ∫ g ∇c·u_n dV and ℋ = ⟨∫ ∇c·∇g dV⟩/4π, by a quadrature of their own."""
    found = fs.gradient(UNSTEADY, pe=4, tol=1e-7)
    result, t, h = found.result, found.times, 1e-6
    x, weights = leggauss(60)
    w = np.add.outer(1.2 * (x + 1), 0.5j * np.pi * (x + 1)).ravel()  # log r + iθ
    weights = np.outer(1.2 * weights, np.pi / 2 * weights).ravel()

    def in_time(name):
        return lambda w: fourier.evaluate(result.fields[name].on_points(w), t)

    def slopes(f):
        return [(f(w + step) - f(w - step)) / (2 * h) for step in (h, 1j * h)]

    (c_s, c_theta), (g_s, g_theta) = slopes(in_time("concentration")), slopes(in_time("adjoint"))
    psi_s, psi_theta = slopes(lambda w: squirming_streams(np.exp(w.real), w.imag, 3))
    g = weights[:, None] * in_time("adjoint")(w)
    star = result.epsilon / 2 * (psi_theta.T @ (g * c_s) - psi_s.T @ (g * c_theta))
    big_h = (weights * np.exp(w).imag) @ np.mean(c_s * g_s + c_theta * g_theta, axis=1) / 2
    cost = power_weights(3)[:, None] * UNSTEADY.alpha(t) / result.power
    assert found.at_fixed_epsilon == pytest.approx(star, abs=1e-4)
    assert found.by_pe * 4 == pytest.approx(result.mean_uptake - big_h, rel=1e-4)
    assert found.gradient == pytest.approx(star - cost * (result.mean_uptake - big_h), abs=2e-4)
