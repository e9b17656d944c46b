"""The spectral method off the sphere: its own flow, its map, and what it refuses."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

import fem_squirm as fs
from fem_squirm import fourier
from fem_squirm.io.case_file import case_from_mapping

DATA = Path(__file__).parents[1] / "data"
REFERENCE = {
    name: entry
    for file in ("cases.json", "shapes.json")
    for name, entry in json.loads((DATA / file).read_text()).items()
}
TIMES = fourier.times(32)


def spectral(problem, **keywords):
    return fs.solve(problem, method="spectral", **keywords)


def spheroid(aspect, **more):
    return fs.Body(shape="spheroid", aspect=aspect, **more)


def egg(**more):
    def outline(t):
        return 1.4 * np.cos(t), np.sin(t) * (1 - np.cos(t) / 4)

    return fs.Body(shape="profile", profile=outline, **more)


@pytest.mark.parametrize(
    "name",
    [
        *("spheroid-2", "spheroid-0.5", "spheroid-towed-2", "spheroid-towed-0.5"),
        *("red-cell", "red-cell-swims", "trumpet-swims"),
    ],
)
def test_meets_the_reference_values_within_its_estimate(name):
    entry = REFERENCE[name]
    result = spectral(case_from_mapping(entry["case"], DATA), tol=1e-6)
    assert result.converged
    for key, value in entry["expect"].items():
        error = abs(getattr(result, key) / value - 1)
        assert error <= min(1e-6, result.error_estimate + entry["uncertainty"]), key


@pytest.mark.parametrize("aspect", [0.25, 5])
@pytest.mark.parametrize("tol", [1e-2, 1e-7])
def test_a_spheroid_at_rest_matches_the_closed_forms(aspect, tol):
    """Oberbeck's drag, and potential flow, in the ellipsoidal integrals χ and α."""
    a2, b2 = aspect ** (4 / 3), aspect ** (-2 / 3)
    chi, alpha = (
        quad(lambda x, p=p: (a2 + x) ** -p / (b2 + x), 0, np.inf, epsrel=1e-13)[0]
        for p in (0.5, 1.5)
    )
    result = spectral("treadmill", pe=0, body=spheroid(aspect), tol=tol)
    found = np.array([result.capacitance, result.drag, result.mean_speed])
    exact = [2 / chi, 8 / 3 / (chi + a2 * alpha), 0.75 * (2 - alpha)]
    assert result.converged
    assert np.abs(found / exact - 1).max() <= result.motion.error_estimate <= tol
    # The flux comes from the transport and the capacitance from the rings, so this is no identity.
    assert abs(result.mean_uptake - 1) <= result.error_estimate


@pytest.mark.parametrize(
    ("aspect", "best", "drag"), [(1.962176, 1.111299, 0.955513), (3.886529, 2.517108, 1.002602)]
)
def test_the_greatest_efficiency_is_the_published_one(aspect, best, drag):
    """Values of Ruowen Liu and co-authors, arXiv:2405.00656."""
    result = spectral("optimal-slip", pe=1, body=spheroid(aspect))
    assert (result.efficiency, result.drag) == pytest.approx((best, drag), rel=1e-5)
    assert result.mean_speed == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("aspect", [0.25, 5])
def test_an_unsteady_stroke_reaches_six_digits_and_a_loose_solve_knows_its_error(aspect):
    better, loose = (spectral("B", pe=5, body=spheroid(aspect), tol=tol) for tol in (1e-6, 1e-3))
    assert better.converged
    assert abs(loose.mean_uptake / better.mean_uptake - 1) <= loose.error_estimate
    assert np.abs(loose.uptake(TIMES) - better.uptake(TIMES)).max() <= loose.uptake_error


@pytest.mark.parametrize(
    ("stroke", "body"),
    [
        (fs.strokes.from_fourier([[0.3, 0, 0.2j], [0.4, 0, 0.1]]), egg(damkohler=3)),
        (fs.strokes.from_slip(lambda s, t: np.sin(np.pi * s) * (1 + s * s * np.cos(t))), egg()),
        (fs.strokes.named("optimal-slip"), egg()),
    ],
)
def test_agrees_with_the_finite_elements_in_the_fields_too(stroke, body):
    own, other = (fs.solve(stroke, pe=3, body=body, method=m) for m in ("spectral", "fem"))
    allowed = own.error_estimate + other.error_estimate
    for key in ("mean_uptake", "mean_speed", "power"):
        assert getattr(own, key) == pytest.approx(getattr(other, key), rel=allowed), key
    z, rho = np.array([1.6, 0.1, -1.5, -3.0]), np.array([0.3, 1.1, 0.6, 1.0])
    for name in ("concentration", "stream"):
        one, two = (fourier.evaluate(r.fields[name].at(z, rho), TIMES) for r in (own, other))
        assert one == pytest.approx(two, abs=2e-3), name


def test_a_round_spheroid_is_the_sphere():
    general, exact = (spectral("B", pe=5, body=b, tol=1e-6) for b in (spheroid(1), fs.Body()))
    assert general.uptake(TIMES) == pytest.approx(exact.uptake(TIMES), rel=1e-6)
    assert general.power == pytest.approx(exact.power, rel=1e-8)


def test_a_slip_along_the_sphere_is_its_modes():
    sine = fs.strokes.from_slip(lambda s, t: 1.5 * np.sin(np.pi * s))
    expected = REFERENCE["treadmill-5"]["expect"]["mean_uptake"]
    assert spectral(sine, pe=5, tol=1e-7).mean_uptake == pytest.approx(expected, rel=1e-7)


def test_a_small_bump_does_not_hide_from_the_estimate():
    def bumpy(t):
        r = 1 + 0.003 * (np.exp(-((t / 0.05) ** 2)) + np.exp(-(((np.pi - t) / 0.05) ** 2)))
        return 1.3 * r * np.cos(t), r * np.sin(t)

    body = fs.Body(shape="profile", profile=bumpy, drive="towed")
    better, *others = (spectral("treadmill", pe=20, body=body, tol=t) for t in (1e-8, 1e-6, 1e-4))
    for result in others:
        error = abs(result.mean_uptake / better.mean_uptake - 1)
        assert result.converged
        assert error <= result.error_estimate


def test_fewer_modes_carry_nutrient_but_all_cost_power():
    stroke, body = fs.strokes.steady([1, 1]), spheroid(2)
    cut = spectral(stroke, epsilon=4, body=body, resolution=fs.Resolution(modes=1))
    whole, first = (spectral(s, epsilon=4, body=body) for s in (stroke, "treadmill"))
    assert cut.mean_uptake == pytest.approx(first.mean_uptake, rel=1e-5)
    assert cut.power == whole.power
    assert "fixed by hand" in cut.reason
    assert cut.error_estimate >= abs(cut.mean_uptake / whole.mean_uptake - 1)


def test_a_symmetric_body_does_not_swim_by_rounding():
    with pytest.raises(fs.InputError, match="no net swimming"):
        spectral(fs.strokes.steady([0, 1]), pe_swim=1, body=spheroid(4), tol=1e-3)


def test_too_few_points_are_blamed():
    t = np.linspace(0, np.pi, 13)
    points = np.column_stack([1.4 * np.cos(t), np.sin(t) * (1 - np.cos(t) / 4)])
    result = spectral("treadmill", pe=5, tol=1e-7, body=fs.Body(shape="profile", profile=points))
    exact = spectral("treadmill", pe=5, tol=1e-7, body=egg())
    assert "give more points" in result.reason
    assert abs(result.mean_uptake / exact.mean_uptake - 1) <= result.error_estimate


def test_the_result_survives_saving(tmp_path):
    result = spectral("B", pe=1, tol=1e-3, body=egg())
    loaded = fs.load(result.save(tmp_path / "run"))
    assert loaded.summary() == result.summary()
    assert loaded.concentration_at(1.8, 0.2, 1) == result.concentration_at(1.8, 0.2, 1)


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([[1, 0, 0], [1, 1, 1], [-1, 1, 1], [-1, 0, 0]], "has an edge at s = 0.25"),
        (lambda t: (3 - 6 * t / np.pi, np.sin(t)), "has a tip at s = 0"),
    ],
)
def test_a_profile_that_is_not_smooth_is_refused(points, cause):
    with pytest.raises(fs.InputError, match=cause):
        spectral("treadmill", pe=1, body=fs.Body(shape="profile", profile=points, drive="towed"))


def test_a_kink_in_the_slip_is_refused_off_the_sphere_and_converges_on_it():
    band = fs.strokes.from_slip(lambda s, t: np.maximum((s - 0.2) * (0.6 - s), 0))
    with pytest.raises(fs.InputError, match=r"has a kink at s = 0\.2"):
        spectral(band, pe=5, body=spheroid(2))
    own, other = (fs.solve(band, pe=5, tol=1e-4, method=m) for m in ("spectral", "fem"))
    assert own.converged
    assert abs(own.mean_uptake / other.mean_uptake - 1) <= own.error_estimate + other.error_estimate
