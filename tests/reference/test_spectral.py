"""The spectral method as users call it."""

import json
from pathlib import Path

import numpy as np
import pytest

import fem_squirm as fs
from fem_squirm import fourier
from fem_squirm.io.case_file import case_from_mapping

DATA = Path(__file__).parents[1] / "data"
CASES = json.loads((DATA / "cases.json").read_text())
SPHERES = [
    name
    for name, entry in CASES.items()
    if "shape" not in entry["case"].get("body", {}) and entry["case"]["pe"] <= 1000
]
MIXED = np.array([[0.4, 0.3 - 0.2j, 0.1j], [0.2, -0.1j, 0.1], [-0.1, 0.05, 0]])
TIMES = fourier.times(64)


def spectral(problem, **keywords):
    return fs.solve(problem, method="spectral", **keywords)


def assert_within_estimates(result, better):
    mean = better.mean_uptake
    assert abs(result.mean_uptake / mean - 1) <= result.error_estimate
    assert np.abs(result.uptake(TIMES) - better.uptake(TIMES)).max() <= mean * result.uptake_error


@pytest.mark.parametrize("name", SPHERES)
def test_meets_the_reference_value_within_its_estimate(name):
    entry = CASES[name]
    result = spectral(case_from_mapping(entry["case"], DATA), tol=1e-6)
    error = abs(result.mean_uptake / entry["expect"]["mean_uptake"] - 1)
    assert result.converged
    assert error <= 1e-6
    assert error <= result.error_estimate + entry["uncertainty"]
    for key, value in entry["expect"].items():
        digits = 1e-4 if key == "uptake_range" else 1e-6
        assert getattr(result, key) == pytest.approx(value, rel=digits, abs=1e-12), key


@pytest.mark.parametrize("name", ["B-5", "B-30", "C-5", "C-30"])
def test_reaches_eight_digits(name):
    entry = CASES[name]
    case = case_from_mapping(entry["case"], DATA)
    result = spectral(case, tol=1e-8)
    assert result.converged
    error = abs(result.mean_uptake / entry["expect"]["mean_uptake"] - 1)
    assert error <= 1e-8 + entry["uncertainty"]
    # The table has fewer digits than that for stroke C, so a finer solve stands in for it.
    assert_within_estimates(result, spectral(case, tol=1e-9))


def test_stroke_c_converges_and_never_feeds_below_one():
    results = [spectral("C", pe=pe, tol=1e-6) for pe in (0.5, 2, 5, 11, 30, 100)]
    assert all(result.converged for result in results)
    assert (np.diff([1, *(result.mean_uptake for result in results)]) > 1e-5).all()


@pytest.mark.parametrize(
    ("stroke", "pe", "body"),
    [
        (fs.strokes.from_fourier(MIXED), 8, fs.Body()),
        (fs.strokes.from_fourier(MIXED), 0.05, fs.Body(damkohler=0.3)),
        (fs.strokes.from_fourier([[0.05, 0.5]]), 3, fs.Body(drive="towed")),
        (fs.strokes.steady([1, -3]), 150, fs.Body()),  # carries fluid along with it
        (fs.strokes.steady([0, 1, 1]), 200, fs.Body()),
        (fs.strokes.steady([1e-3, 1]), 30, fs.Body()),
        (fs.strokes.steady([1, *[0] * 28, 0.5]), 10, fs.Body()),  # beyond the first grid
        (fs.strokes.from_fourier([[1, 0.1, *[0] * 35, 0.3]]), 2, fs.Body()),  # likewise
    ],
)
def test_the_estimate_covers_the_error_at_any_tolerance(stroke, pe, body):
    better = spectral(stroke, pe=pe, body=body, tol=1e-7)
    assert better.converged
    for tol in (1e-2, 1e-3, 1e-4, 1e-5):
        result = spectral(stroke, pe=pe, body=body, tol=tol)
        assert result.converged
        assert_within_estimates(result, better)


@pytest.mark.parametrize("stroke", ["treadmill", "B", "C"])
@pytest.mark.parametrize(("damkohler", "uptake"), [(None, 1), (3, 0.75), (1e-6, 1e-6 / (1 + 1e-6))])
def test_still_fluid_is_exact(stroke, damkohler, uptake):
    result = spectral(stroke, pe=0, body=fs.Body(damkohler=damkohler), tol=1e-8)
    assert result.converged
    assert result.uptake(TIMES) == pytest.approx(uptake, rel=1e-9, abs=0)
    assert result.concentration_at(2.5, 0.3, 1.0) == pytest.approx(uptake / 2.5, rel=1e-9, abs=0)


def test_fast_absorption_tends_to_a_perfect_absorber():
    perfect = spectral("B", pe=5, tol=1e-7).mean_uptake
    slow, fast = (
        perfect - spectral("B", pe=5, tol=1e-7, body=fs.Body(damkohler=da)).mean_uptake
        for da in (1e3, 1e4)
    )
    assert slow / fast == pytest.approx(10, rel=0.01)


@pytest.mark.parametrize("drive", ["free", "towed"])
def test_swimming_backward_mirrors_the_field(drive):
    forward, backward = (
        spectral(fs.strokes.from_fourier(table), pe=4, tol=1e-6, body=fs.Body(drive=drive))
        for table in (MIXED, MIXED * [[-1], [1], [-1]])
    )
    assert backward.mean_speed == -forward.mean_speed
    assert backward.uptake(TIMES) == pytest.approx(forward.uptake(TIMES), rel=1e-7)
    behind, ahead = forward.concentration_at(2, [-0.9, 0.9], 1.0)
    assert behind > 2 * ahead
    assert backward.concentration_at(2, [0.9, -0.9], 1.0) == pytest.approx([behind, ahead])


def test_reversing_the_flow_in_space_and_time_keeps_the_mean():
    first, second = (
        spectral(fs.strokes.from_fourier(table), pe=6, tol=1e-7) for table in (MIXED, -MIXED.conj())
    )
    assert first.mean_uptake == pytest.approx(second.mean_uptake, rel=1e-7)
    assert np.abs(first.uptake(TIMES) - second.uptake(-TIMES)).max() > 1e-3


def test_a_stroke_that_repeats_is_solved_as_it_would_be_over_the_whole_period():
    repeating, whole = (
        spectral(fs.strokes.from_fourier([[1, trace, 0, 0.4j]]), pe=2, tol=1e-6)
        for trace in (0, 1e-10)
    )
    assert repeating.unknowns < whole.unknowns
    assert repeating.uptake(TIMES) == pytest.approx(whole.uptake(TIMES), rel=1e-5)
    point = (1.3, 0.2, TIMES)
    assert repeating.concentration_at(*point) == pytest.approx(whole.concentration_at(*point), 1e-4)
    streams = [r.fields["stream"].at(np.ones(1), np.ones(1))[0, :4] for r in (repeating, whole)]
    assert streams[0] == pytest.approx(streams[1], abs=1e-6)


def test_the_field_carries_the_uptake():
    result = spectral("B", pe=5, tol=1e-7)
    mu, weights = np.polynomial.legendre.leggauss(24)
    step = 1e-4
    c = result.concentration_at(1 + step * np.arange(3)[:, None], mu, 0.7)
    assert c[0] == pytest.approx(1, abs=1e-9)
    flux = (3 * c[0] - 4 * c[1] + c[2]) / (2 * step)
    assert flux @ weights / 2 == pytest.approx(result.uptake(0.7), rel=1e-5)


@pytest.mark.parametrize("setting", [{"modes": 2}, {"harmonics": 0}, {"radius": 1.5}])
def test_a_coarse_setting_is_obeyed_and_its_error_is_told(setting):
    result = spectral("B", pe=5, tol=1e-6, resolution=fs.Resolution(**setting))
    for key, value in setting.items():
        assert getattr(result.resolution, key) == value
    assert "fixed by hand" in result.reason
    error = abs(result.mean_uptake / CASES["B-5"]["expect"]["mean_uptake"] - 1)
    assert error <= result.error_estimate <= 1.1 * error


def test_settings_of_the_finite_elements_get_a_note():
    result = spectral("treadmill", pe=1, resolution=fs.Resolution(degree=2))
    assert result.converged
    assert any("ignored" in note for note in result.notes)


def test_a_tolerance_below_rounding_is_not_claimed():
    result = spectral("treadmill", pe=5, tol=1e-14)
    assert "rounding" in result.reason
    assert result.error_estimate < 1e-9


def test_the_result_survives_saving(tmp_path):
    result = spectral("B", pe=1, tol=1e-4)
    loaded = fs.load(result.save(tmp_path / "run"))
    assert loaded.summary() == result.summary()
    assert loaded.concentration_at(1.5, 0.2, 1) == pytest.approx(
        result.concentration_at(1.5, 0.2, 1)
    )


@pytest.mark.parametrize("method", ["spectral", "asymptotic"])
@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"body": fs.Body(shape="cone", aspect=2)}, 'is for spheres.*, not shape = "cone"'),
        ({"terms": [lambda c, v, chart: c * v]}, "cannot add UFL terms"),
        ({"adjoint": True}, "adjoint"),
    ],
)
def test_refuses_what_only_finite_elements_can_do(method, keywords, cause):
    with pytest.raises(fs.InputError, match=cause):
        fs.solve("treadmill", pe=1, method=method, **keywords)


def test_the_laws_refuse_a_spheroid():
    with pytest.raises(fs.InputError, match='is for spheres, not shape = "spheroid"'):
        fs.solve("treadmill", pe=1, method="asymptotic", body=fs.Body(shape="spheroid", aspect=2))
