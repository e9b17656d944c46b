"""Strokes given by trajectories: their modes, what is refused, and the named stroke A."""

import numpy as np
import pytest
from numpy.polynomial import legendre

import fem_squirm as fs
from fem_squirm import fourier
from fem_squirm.strokes import projection, stretching


def ripple(mu0, t, amplitude=1 / 3, wavenumber=1):
    return mu0 + amplitude * (1 - mu0**2) * np.cos(wavenumber * mu0 - t)


def plain_amplitudes(paths, t, modes):
    """α_n = −½ ∫ ∂ξ/∂t dL_n(ξ) by the trapezoidal rule, which shares nothing with `projection`."""
    labels = -np.cos(np.linspace(0, np.pi, 8001))
    rate = (paths(labels, t + 1e-5) - paths(labels, t - 1e-5)) / 2e-5
    steps = np.diff(legendre.legvander(paths(labels, t), modes)[:, 1:], axis=0)
    return -(rate[1:] + rate[:-1]) @ steps / 4


@pytest.mark.parametrize(("amplitude", "wavenumber"), [(1 / 3, 1), (0.1, 7), (0.2, -3), (0.4, 0)])
def test_a_wave_swims_at_its_closed_form(amplitude, wavenumber):
    speed = fs.strokes.wave(amplitude, wavenumber).mean_speed
    assert speed == pytest.approx(4 * amplitude**2 * wavenumber / 15, abs=1e-12)


def test_a_boost_of_the_sphere_is_pure_mode_one():
    # artanh μ moves at one rate f'(t) everywhere, so u_θ = −f' sin θ, and K_1 = 3/2 sin θ.
    def boost(mu0, t):
        shift = np.tanh(0.5 * np.sin(t))
        return (mu0 + shift) / (1 + mu0 * shift)

    stroke, t = fs.strokes.from_trajectories(boost), np.array([0.3, 2.0])
    assert stroke.speed(t) == pytest.approx(-np.cos(t) / 3, abs=1e-10)
    assert stroke.power == pytest.approx(1 / 18, rel=1e-10)
    assert stroke.max_angle == pytest.approx(np.degrees(np.arcsin(np.tanh(0.5))), abs=1e-4)


def test_fast_sums_are_the_legendre_sums_and_have_their_gradient():
    rng = np.random.default_rng(0)
    xi, stretching, seed = (
        rng.uniform(-1, 1, (3, 50)),
        rng.normal(size=(3, 50)),
        rng.random((40, 3)),
    )
    plain = np.einsum("tpn,tp->nt", legendre.legvander(xi, 40)[..., 1:], stretching) / 2
    assert projection.amplitudes(xi, stretching, 40) == pytest.approx(plain, abs=1e-11)
    by_xi, by_stretching = projection.amplitudes_pullback(xi, stretching, seed)
    series = np.r_[0, seed[:, 1]] / 2
    assert by_stretching[1] == pytest.approx(legendre.legval(xi[1], series), abs=1e-11)
    slope = legendre.legval(xi[1], legendre.legder(series))
    assert by_xi[1] == pytest.approx(slope * stretching[1], abs=1e-9)


def test_a_formula_a_table_and_the_wave_agree():
    t, mu0 = np.meshgrid(fourier.times(16) / np.pi, np.linspace(-1, 1, 81)[1:-1])
    order = np.random.default_rng(0).permutation(t.size)
    columns = (each.ravel()[order] for each in (t, mu0, ripple(mu0, np.pi * t)))
    table = fs.strokes.from_trajectory_samples(*columns, period=2)
    wave = fs.strokes.named("B")
    for stroke in (table, fs.strokes.from_trajectories(ripple)):
        assert stroke.alpha(0.7)[:8] == pytest.approx(wave.alpha(0.7)[:8], abs=1e-8)
        assert stroke.power == pytest.approx(wave.power, rel=1e-8)
    assert wave.alpha(0.7)[:8] == pytest.approx(
        plain_amplitudes(wave.trajectories, 0.7, 8), abs=1e-7
    )


FAULTS = [
    (lambda mu0, t: ripple(mu0, t, amplitude=0.8), "cross"),
    (lambda mu0, t: mu0 + 0.05 * (1 + mu0) * np.sin(t), "pole mu0 = 1"),
    (lambda mu0, t: mu0 + (1 - mu0**2) * t / 20, "periodic"),
    (lambda mu0, t: mu0 + 0 * t, "does not move"),
    (lambda mu0, t: np.where(t > 3, np.nan, mu0), "finite"),
]


@pytest.mark.parametrize(("xi", "message"), FAULTS)
def test_impossible_trajectories_are_refused(xi, message):
    with pytest.raises(fs.InputError, match=message):
        fs.strokes.from_trajectories(xi)
    t, mu0 = np.linspace(0, 2 * np.pi, 33), np.linspace(-1, 1, 21)
    with pytest.raises(fs.InputError, match=message):
        fs.strokes.from_trajectory_samples(t, mu0, xi(mu0, t[:, None]))


def test_a_wave_that_crosses_and_a_table_with_a_hole_are_refused():
    with pytest.raises(fs.InputError, match=r"cross.*0\.2"):
        fs.strokes.wave(0.21, 5)
    t, mu0 = (each.ravel()[1:] for each in np.meshgrid(fourier.times(8), np.linspace(-1, 1, 9)))
    with pytest.raises(fs.InputError, match="exactly one row"):
        fs.strokes.from_trajectory_samples(t, mu0, ripple(mu0, t))


def test_a_violent_metachronal_stroke_is_drawn_in_and_does_not_cross():
    parameters = np.array([[0, 0, 40.0, 0], [0, 2, 0, 0]])
    stroke = stretching.stroke(parameters, 20, "violent")
    assert 19.99 < stroke.max_angle <= 20
    assert np.diff(fourier.synthesise(stroke.trajectories.harmonics, 512), axis=0).min() > 0


def test_stroke_a_has_the_papers_efficiency_by_an_independent_sum():
    stroke = fs.strokes.named("a")
    alpha = np.array([plain_amplitudes(stroke.trajectories, t, 200) for t in fourier.times(25)])
    n = np.arange(2, 201)
    power = np.mean(alpha**2, axis=0) @ np.r_[1, (2 * n + 1) ** 2 / (3 * n * (n + 1))]
    assert stroke.power == pytest.approx(power, rel=1e-4)
    assert stroke.mean_speed == pytest.approx(alpha[:, 0].mean(), rel=1e-5)
    assert stroke.efficiency == pytest.approx(0.22, abs=5e-4)
    assert stroke.truncation < 1e-6


@pytest.mark.parametrize(("pe", "printed"), [(5, 1.97), (30, 3.98)])
def test_stroke_a_feeds_like_the_papers(pe, printed):
    assert fs.solve("A", pe=pe, tol=1e-4).mean_uptake == pytest.approx(printed, rel=0.02)
