"""Bodies that change shape: exact facts, a series for the speed, and refusals."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.polynomial.legendre import Legendre, leggauss

import fem_squirm as fs
from fem_squirm.errors import InputError
from fem_squirm.io.case_file import case_from_mapping

DATA = Path(__file__).parents[1] / "data"
CASES = json.loads((DATA / "deforming.json").read_text())
RADIAL = fs.strokes.wave(1 / 3, 1, radial=0.1, phase=1.5)


def outlines(z, rho):
    """The stroke with z(θ, t) and ρ(θ, t), where θ is π times the label."""
    return fs.strokes.from_outlines(lambda label, t: (z(np.pi * label, t), rho(np.pi * label, t)))


def spheroid(aspect):
    return outlines(
        lambda x, t: aspect(t) ** (2 / 3) * np.cos(x),
        lambda x, t: aspect(t) ** (-1 / 3) * np.sin(x),
    )


@pytest.fixture(scope="module")
def radial():
    return fs.solve(RADIAL, pe=5, tol=1e-3, adjoint=True)


def test_the_radial_wave_meets_its_reference(radial):
    assert radial.converged
    for key, value in CASES["B-radial-lead"]["expect"].items():
        assert getattr(radial, key) == pytest.approx(value, rel=radial.error_estimate / 10)


@pytest.mark.validate
@pytest.mark.parametrize("tol", [1e-3, 1e-5])
@pytest.mark.parametrize("name", CASES)
def test_the_values_by_multipoles_and_collocation_are_inside_the_estimate(name, tol):
    result = fs.solve(case_from_mapping(CASES[name]["case"], DATA), tol=tol)
    allowed = result.error_estimate + CASES[name]["uncertainty"]
    assert result.converged
    for key, value in CASES[name]["expect"].items():
        assert getattr(result, key) == pytest.approx(value, rel=allowed, abs=1e-9), key


def test_stroke_b_in_a_shaken_frame_and_other_units_is_stroke_b():
    def xi(x, t):
        return np.cos(x) + np.sin(x) ** 2 * np.cos(np.cos(x) - t) / 3

    stroke = outlines(
        lambda x, t: 7 * (xi(x, t) + 2 + 0.4 * np.sin(t)),
        lambda x, t: 7 * np.sqrt(np.maximum(1 - xi(x, t) ** 2, 0)),
    )
    moving, fixed = (fs.solve(each, pe=3, tol=1e-3) for each in (stroke, "B"))
    t, s = np.linspace(0, 6, 5), np.linspace(0.1, 0.9, 5)
    assert moving.uptake(t) == pytest.approx(fixed.uptake(t), rel=1e-4)
    assert moving.power == pytest.approx(fixed.power, rel=1e-4)
    assert moving.speed(t) == pytest.approx(fixed.speed(t) - 0.4 * np.cos(t), abs=1e-4)
    assert moving.surface_flux(s, t) == pytest.approx(fixed.surface_flux(s, t), rel=3e-3)
    here, there = {"z": s + 0.4 * np.sin(t), "rho": 1.1, "t": t}, {"z": s, "rho": 1.1, "t": t}
    assert moving.concentration_at(**here) == pytest.approx(
        fixed.concentration_at(**there), abs=moving.field_error + fixed.field_error
    )
    shaken = fixed.velocity_at(**there) + np.outer([1, 0], 0.4 * np.cos(t))
    assert moving.velocity_at(**here) == pytest.approx(shaken, abs=1e-3)


def test_a_pulsing_sphere_has_its_exact_power_and_capacitance():
    def radius(t):
        return (1 + 0.5 * np.cos(t)) ** (1 / 3)

    stroke = outlines(lambda x, t: radius(t) * np.cos(x), lambda x, t: radius(t) * np.sin(x))
    motion, t = fs.swim(stroke, tol=1e-4), np.arange(64) * np.pi / 32
    rate = -np.sin(t) / (6 * radius(t) ** 2)
    assert motion.power == pytest.approx(np.mean(4 / 3 * radius(t) * rate**2), rel=1e-4)
    assert motion.capacitance == pytest.approx(np.mean(radius(t)), rel=1e-6)


def test_a_stretching_spheroid_has_the_power_that_jefferys_solution_gives():
    motion, t = fs.swim(spheroid(lambda t: 2 + np.cos(t) / 2), tol=1e-5), np.arange(32) * np.pi / 16
    aspect = 2 + np.cos(t) / 2
    e, strain = np.sqrt(1 - aspect**-2), np.sin(t) / (3 * aspect)
    stresslet = 8 / 15 * e**5 / ((3 - e**2) * 2 * np.arctanh(e) - 6 * e)
    exact = np.mean((20 * aspect**2 * stresslet - 8) * strain**2) / 24
    assert motion.power == pytest.approx(exact, rel=min(motion.error_estimate, 1e-6))


def test_a_motion_that_retraces_itself_does_not_swim():
    def radius(x, t):
        return 1 + np.cos(t) * (0.15 * np.cos(2 * x) + 0.1 * np.cos(3 * x))

    stroke = outlines(lambda x, t: radius(x, t) * np.cos(x), lambda x, t: radius(x, t) * np.sin(x))
    motion = fs.swim(stroke, tol=1e-2)
    assert abs(motion.mean_speed) < 1e-9 < 1e-2 < abs(motion.speed(1.0))


def second_order_speed(a, k, b, phase):
    """⟨U⟩ of `wave` at small amplitude, from the first-order flow around the sphere.

    That flow is u_r = Σ F_n P_n/r² and u_θ = −Σ F_n' sin θ P_n'/(n(n+1) r), with two powers of r in
    each F_n. At second order the sphere has the velocity −(δ·∇)u, for the displacement δ, and by
    the reciprocal theorem swims at minus the mean of that.
    """
    mu, weights = leggauss(40)
    theta, sine = np.arccos(mu), np.sqrt(1 - mu**2)
    along, out = -a * sine * np.exp(1j * k * mu), b * sine**2 * np.exp(1j * (k * mu + phase))

    def axial(r, theta):
        x, total = np.cos(theta), 0
        for n in range(16):
            p = Legendre.basis(n)
            value = -1j * (n + 0.5) * weights @ (out * p(mu))
            slope = 1j * (n + 0.5) * weights @ (along * sine * p.deriv()(mu))
            powers = np.array([(0, 1), (2, -1), (2 - n, -n)][min(n, 2)])
            c = np.linalg.solve([[1, 1], powers], [value, slope])
            total += c @ r**powers / r**2 * p(x) * x
            total += (
                (c * powers) @ r**powers / (r**2 * max(n * (n + 1), 1)) * (1 - x**2) * p.deriv()(x)
            )
        return total

    h = 1e-5
    change = out.conj() * (axial(1 + h, theta) - axial(1 - h, theta))
    change += along.conj() * (axial(1.0, theta + h) - axial(1.0, theta - h))
    return weights @ change.real / (8 * h)


def test_the_speed_at_small_amplitude_is_that_of_the_series():
    assert second_order_speed(0.1, 1, 0, 0) == pytest.approx(4 * 0.1**2 / 15)
    motion = fs.swim(fs.strokes.wave(0.004, 2, radial=0.006, phase=0.7), tol=1e-4)
    assert motion.mean_speed == pytest.approx(second_order_speed(0.004, 2, 0.006, 0.7), rel=5e-4)


def test_the_flux_integrates_to_the_uptake_and_all_is_saved(radial, tmp_path):
    loaded, (x, weights) = fs.load(radial.save(tmp_path / "run")), leggauss(60)
    s = (x + 1) / 2
    (z, rho), step = (
        loaded.outline(s, 1.0),
        loaded.outline(s + 1e-6, 1) - loaded.outline(s - 1e-6, 1),
    )
    flux = (loaded.surface_flux(s, 1.0) * rho * np.hypot(*step) / 2e-6) @ weights
    assert flux / (4 * loaded.capacitance) == pytest.approx(radial.uptake(1.0), rel=1e-4)
    assert loaded.concentration_at(z=z, rho=rho, t=1.0) == pytest.approx(1, abs=1e-6)
    assert loaded.case.stroke.pattern == RADIAL.pattern


def test_the_adjoint_is_the_field_of_the_motion_reversed_in_time(radial):
    reversed_ = fs.solve(fs.strokes.wave(1 / 3, -1, radial=0.1, phase=-1.5), pe=5, tol=1e-3)
    z, rho = np.array([1.5, -1.4, 0.2]), np.array([0.3, 0.5, 1.6])
    g = radial.fields["adjoint"].instant(1.0).at(z, rho)
    assert reversed_.mean_uptake == pytest.approx(radial.mean_uptake, rel=1e-4)
    assert fs.fourier.evaluate(g, 1.0) == pytest.approx(
        reversed_.concentration_at(z=z, rho=rho, t=-1.0), abs=2e-3
    )


@pytest.mark.validate
@pytest.mark.parametrize(
    "body",
    [fs.Body(), fs.Body(damkohler=2), fs.Body(absorbs=[0.2, 0.6], damkohler=5)],
    ids=["perfect", "partial", "mouth"],
)
def test_marching_agrees(body):
    direct = fs.solve(RADIAL, pe=10, body=body, tol=1e-3)
    marched, t = fs.solve(direct.case, method="marching", tol=3e-3), np.linspace(0, 6, 7)
    assert direct.converged and marched.converged
    assert direct.uptake(t) == pytest.approx(marched.uptake(t), rel=marched.uptake_error)


@pytest.mark.validate
@pytest.mark.parametrize("body", [fs.Body(drive="held"), fs.Body(damkohler=2), fs.Body(force=0.1)])
def test_a_vanishing_radial_motion_leaves_the_wave_as_it_was(body):
    moving, fixed = (
        fs.solve(fs.strokes.wave(radial=radial), pe=3, body=body, tol=1e-4) for radial in (1e-9, 0)
    )
    for key in ("mean_uptake", "enhancement", "power", "force", "mean_speed"):
        assert (getattr(moving, key) or 0) == pytest.approx(getattr(fixed, key) or 0, rel=1e-4)


@pytest.mark.validate
@pytest.mark.parametrize("motion", ["swing", "bulge"])
def test_large_motions_converge_within_their_estimate(motion):
    def bulge(x, t):
        return np.sin(x) * (
            1 + np.exp(-8 * (np.cos(x) - 0.5 * np.cos(t)) ** 2) * (1 + np.sin(t)) / 2
        )

    stroke = spheroid(lambda t: 1.5**0.5 * 6 ** (np.cos(t) / 2))
    stroke = stroke if motion == "swing" else outlines(lambda x, t: 4 * np.cos(x), bulge)
    loose, tight = (fs.solve(stroke, pe=5, tol=tol) for tol in (1e-2, 1e-4))
    assert loose.converged and tight.converged
    assert loose.mean_uptake == pytest.approx(tight.mean_uptake, rel=loose.error_estimate)


@pytest.mark.parametrize(
    "z, rho, words",
    [
        (
            lambda x, t: np.cos(x),
            lambda x, t: np.sin(x) * (1 - 1.2 * np.sin(x) ** 8 * np.cos(t)),
            "crosses the axis at label 0.* when t = ",
        ),
        (
            lambda x, t: np.cos(x + 0.7 * np.sin(2 * x) * np.cos(t)),
            lambda x, t: np.sin(x + 0.7 * np.sin(2 * x) * np.cos(t)),
            "labels pass each other near label 0.* when t = ",
        ),
        (
            lambda x, t: np.cos(x) - 0.6 * np.sin(x) ** 2 * np.sin(4 * x) * np.cos(t),
            lambda x, t: np.sin(x),
            "crosses itself when t = .* label",
        ),
        (lambda x, t: np.cos(x) * (1 + t / 20), lambda x, t: np.sin(x), "not periodic"),
        (lambda x, t: np.cos(x), lambda x, t: np.sin(x) + 0.1 + 0.05 * np.cos(t), "on the axis"),
        (lambda x, t: -np.cos(x) * (2 + np.cos(t)), lambda x, t: np.sin(x), "front pole"),
        (lambda x, t: (1 - 2 * x / np.pi) * (3 + np.cos(t)), lambda x, t: np.sin(x), "point"),
    ],
)
def test_a_bad_motion_is_refused_with_its_time_and_place(z, rho, words):
    with pytest.raises(InputError, match=words):
        outlines(z, rho)


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: fs.solve(RADIAL, pe=1, method="spectral"), "changes shape"),
        (lambda: fs.solve(RADIAL, pe=1, method="asymptotic"), "changes shape"),
        (lambda: fs.solve(RADIAL, pe=1, strain=1), "`strain`"),
        (lambda: fs.solve(RADIAL, pe=1, body=fs.Body(capture=0.1)), "`capture`"),
        (lambda: fs.solve(RADIAL, pe=1, body=fs.Body(drive="towed")), "rigid"),
        (lambda: fs.solve(RADIAL, pe=1, body=fs.Body(shape="cone", aspect=1)), "smooth body"),
        (lambda: fs.gradient(RADIAL, pe=1), "changes shape"),
        (lambda: RADIAL.mean(), "changes the shape"),
        (
            lambda: fs.solve(
                spheroid(lambda t: 2 + np.cos(t)), pe=1, body=fs.Body(shape="spheroid", aspect=2)
            ),
            "its own body",
        ),
    ],
)
def test_what_does_not_apply_is_refused_by_name(call, words):
    with pytest.raises(InputError, match=words):
        call()
