"""The asymptotic laws, against the spectral solver."""

import logging
from functools import cache

import numpy as np
import pytest

import fem_squirm as fs
from fem_squirm import fourier
from fem_squirm.reference import laws

SPEED = np.array([0.5, 0.4 - 0.1j, 0.2 + 0.3j, -0.25j])
BODIES = {"free": fs.Body(), "towed": fs.Body(drive="towed"), "partial": fs.Body(damkohler=2)}


def both(stroke, tol=1e-7, **keywords):
    return (fs.solve(stroke, method=m, tol=tol, **keywords) for m in ("asymptotic", "spectral"))


@cache
def harmonics(epsilon, body="free", sign=1):
    """J_0…J_6 by the law and by the solver."""
    stroke = fs.strokes.from_fourier([sign * SPEED])
    results = both(stroke, 1e-10, epsilon=epsilon, body=BODIES[body])
    return [fourier.resize(result.uptake_harmonics, 6) for result in results]


@pytest.mark.parametrize(("body", "sign"), [("free", 1), ("free", -1), ("partial", 1)])
def test_the_gap_in_each_harmonic_falls_as_epsilon_squared(body, sign):
    coarse, fine = (np.abs(np.subtract(*harmonics(e, body, sign))) for e in (1e-3, 1e-4))
    assert (np.log10(coarse / fine) > 1.9).all()
    assert fine.max() < 1e-8


def test_the_gap_of_a_towed_sphere_has_a_logarithm():
    coarse, fine = (abs(np.subtract(*harmonics(e, "towed"))[0]) / e**2 for e in (1e-3, 1e-4))
    assert 1.1 < fine / coarse < 1.6


def test_the_sign_that_the_paper_prints_does_not_fit():
    law, solved = harmonics(1e-5)
    printed = laws.printed_fluctuations(SPEED, 1e-5)
    assert np.abs(law[1:] / solved[1:] - 1).max() < 0.01
    assert np.abs(printed[1:3] / solved[1:3] - 1).min() > 0.1


def test_shaking_alone_feeds_as_epsilon_to_three_halves():
    law, solved = both(fs.strokes.from_fourier([[0, 0.5]]), 1e-10, epsilon=1e-4)
    assert law.mean_uptake - 1 == pytest.approx(1e-6 * 2**0.5 / 12)
    assert solved.mean_uptake - 1 == pytest.approx(law.mean_uptake - 1, rel=0.02)


@pytest.mark.parametrize("sign", [1, -1])
def test_uptake_trails_the_speed_by_an_eighth_of_a_period(sign):
    ripple = 0.1 * np.exp(0.3j)
    law, solved = both(fs.strokes.from_fourier([[sign, sign * ripple]]), 1e-10, epsilon=1e-4)
    assert np.angle(ripple / law.uptake_harmonics[1]) == pytest.approx(np.pi / 4)
    assert np.angle(ripple / solved.uptake_harmonics[1]) == pytest.approx(np.pi / 4, abs=0.02)
    assert any("π/4" in note for note in law.notes)


@pytest.mark.parametrize(
    ("drive", "pes", "name", "order"),
    [
        ("free", (0.1, 0.01), "treadmill's low-Pe law", 3),
        ("free", (30, 300), "treadmill's high-Pe law", 1 / 2),
        ("towed", (100, 1000), "towed sphere's high-Pe law", 1 / 3),
    ],
)
def test_each_steady_law_leaves_the_next_power_of_pe(drive, pes, name, order):
    gaps = []
    for pe in pes:
        law, solved = both("treadmill", 1e-9, pe=pe, body=fs.Body(drive=drive))
        assert name in " ".join(law.notes)
        gaps.append(abs(law.mean_uptake - solved.mean_uptake))
        assert 1 <= law.error_estimate * solved.mean_uptake / gaps[-1] < 5
    assert np.log10(gaps[0] / gaps[1]) == pytest.approx(order, abs=0.12)


def test_backward_swimming_and_modes_that_are_zero_keep_the_high_pe_law():
    result = fs.solve(fs.strokes.steady([-2, 0, 0]), pe=400, method="asymptotic")
    assert result.mean_uptake == pytest.approx(laws.treadmill_high_pe(400))


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize("pe", [0.001, 0.01, 0.2])
@pytest.mark.parametrize("stroke", ["B", "C", fs.strokes.steady([1, 2, -1])])
def test_the_estimate_covers_the_gap(stroke, pe, body):
    law, solved = both(stroke, 1e-9 if pe < 0.1 else 1e-6, pe=pe, body=BODIES[body])
    t, mean = fourier.times(32), solved.mean_uptake
    assert abs(law.mean_uptake / mean - 1) <= law.error_estimate
    assert np.abs(law.uptake(t) - solved.uptake(t)).max() <= mean * law.uptake_error


@pytest.mark.parametrize(
    ("stroke", "pe", "body", "inside"),
    [
        ("B", 0, "partial", True),
        ("B", 0.01, "free", True),
        ("B", 0.1, "free", False),  # Pe is low, but ε is not
        ("B", 30, "free", False),
        ("treadmill", 0.1, "free", True),
        ("treadmill", 3, "free", False),
        ("treadmill", 1000, "free", True),
        ("treadmill", 3, "towed", False),
        ("treadmill", 1000, "towed", True),
        ("treadmill", 1000, "partial", False),
    ],
)
def test_warns_outside_its_range_only(caplog, stroke, pe, body, inside):
    with caplog.at_level(logging.WARNING, "fem_squirm"):
        result = fs.solve(stroke, pe=pe, body=BODIES[body], tol=5e-3, method="asymptotic")
    assert ("outside the range" in caplog.text) != inside
    assert ("outside the range" in " ".join(result.notes)) != inside
    assert result.converged or not inside


def test_a_law_that_is_too_rough_for_the_tolerance_says_so():
    result = fs.solve("treadmill", pe=1000, tol=1e-6, method="asymptotic")
    assert "exceeds tol" in result.reason


def test_has_the_keys_of_the_other_methods_but_no_field():
    law, solved = both("B", 1e-3, pe=0.01)
    assert law.summary().keys() == solved.summary().keys()
    with pytest.raises(fs.InputError, match="no concentration field"):
        law.concentration_at(2, 0)
