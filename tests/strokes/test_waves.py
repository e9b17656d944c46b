"""The metachronal wave, and the mean of a stroke."""

import re

import numpy as np
import pytest

import fem_squirm as fs
from fem_squirm.errors import InputError

LONG = fs.Body(shape="spheroid", aspect=3)


def test_a_material_point_that_follows_the_slip_moves_as_the_wave_says():
    result = fs.solve(fs.strokes.metachronal(1.5, 0.1), pe=0, body=LONG, tol=1e-2)
    length = np.hypot(*np.diff(result.outline(np.linspace(0, 1, 4001)))).sum()
    t = np.linspace(0, 6, 13)
    angle = 2 * np.pi * 0.45 * length / 1.5 + t
    slip = result.slip(0.45 + 0.1 / length * np.cos(angle), t)
    assert slip == pytest.approx(-0.1 * np.sin(angle), abs=1e-5)


def test_short_waves_swim_as_taylors_sheet_does_and_the_way_that_they_travel():
    k, a = 12, 0.005
    forward, rearward = (
        fs.swim(fs.strokes.metachronal(2 * np.pi / k, a, way), tol=1e-3).mean_speed
        for way in ("antiplectic", "symplectic")
    )
    # The mean slip is k A² T²/2, and a sphere swims at ½ ∫ slip sin²θ dθ.
    theta = np.linspace(0, np.pi, 2001)
    slip = k * (a * np.tanh(3 * np.sin(theta)) / np.tanh(3)) ** 2 / 2
    assert forward == pytest.approx(np.trapezoid(slip * np.sin(theta) ** 2, theta) / 2, rel=1e-3)
    assert rearward == pytest.approx(-forward, rel=1e-5)


def test_the_refusal_of_crossing_gives_an_amplitude_that_does():
    with pytest.raises(InputError, match="trajectories cross") as refusal:
        fs.strokes.metachronal(0.5, 0.1)
    most = float(re.search(r"greatest amplitude is ([\d.]+\d)", str(refusal.value))[1])
    assert 0.999 < most * 2 * np.pi / 0.5 < 1


@pytest.mark.parametrize(
    "make", [lambda: fs.strokes.named("B"), lambda: fs.strokes.metachronal(2, 0.1, mean_slip=0.1)]
)
def test_the_mean_stroke_has_the_mean_slip_on_any_body_and_is_saved(make, tmp_path):
    whole, mean = (fs.solve(x, pe=0, body=LONG, tol=1e-3) for x in (make(), make().mean(LONG)))
    s, t = np.linspace(0, 1, 9)[:, None], np.arange(64) * np.pi / 32
    assert mean.slip(s)[:, 0] == pytest.approx(whole.slip(s, t).mean(axis=1), abs=1e-9)
    assert mean.mean_speed == pytest.approx(whole.mean_speed, rel=1e-3)
    assert fs.load(mean.save(tmp_path / "run")).slip(s) == pytest.approx(mean.slip(s))


@pytest.mark.validate
@pytest.mark.parametrize("wavelength, aspect, epsilon", [(0.281, 4.3, 360), (0.15, 1, 1000)])
def test_many_wavelengths_converge_within_their_estimate(wavelength, aspect, epsilon):
    stroke = fs.strokes.metachronal(wavelength, wavelength / (4 * np.pi), mean_slip=0.1)
    case = fs.Case(stroke, epsilon=epsilon, body=fs.Body(shape="spheroid", aspect=aspect))
    loose, tight = (fs.solve(case, tol=tol) for tol in (1e-4, 1e-6))
    assert loose.converged and tight.error_estimate < 3e-6
    assert loose.mean_uptake == pytest.approx(tight.mean_uptake, rel=loose.error_estimate)
