"""The spectral method on held, forced and strained cells."""

import json
from pathlib import Path

import numpy as np
import pytest

import fem_squirm as fs
from fem_squirm.io.case_file import case_from_mapping

DATA = Path(__file__).parents[1] / "data"
LIVES = json.loads((DATA / "lives.json").read_text())
REFUSED = ("absorbs", "capture")


def egg(t):
    return 1.4 * np.cos(t), np.sin(t) * (1 - np.cos(t) / 4)


@pytest.mark.parametrize("name", LIVES)
def test_meets_the_reference_value_or_refuses_the_surface_by_name(name):
    entry = LIVES[name]
    case = case_from_mapping(entry["case"], DATA)
    if refused := [key for key in REFUSED if getattr(case.body, key)]:
        with pytest.raises(fs.InputError, match=f"cannot take `{refused[0]}`"):
            fs.solve(case, method="spectral")
        return
    result = fs.solve(case, tol=1e-6, method="spectral")
    error = abs(result.mean_uptake / entry["expect"]["mean_uptake"] - 1)
    assert result.converged
    assert error <= min(1e-6, result.error_estimate + entry["uncertainty"])
    assert result.mean_speed == pytest.approx(entry["expect"]["mean_speed"], abs=1e-12)


@pytest.mark.parametrize(
    ("stroke", "strain", "keys"),
    [
        ("none", 1.0, {}),  # an egg drifts in strain
        ("optimal-slip", -0.3, {"drive": "held"}),
        ("treadmill", 0.4, {"drive": "towed"}),
        (fs.strokes.from_fourier([[0.5, 0.2j], [0.3, 0.1]]), 0.0, {"force": -0.9}),
    ],
)
def test_agrees_with_the_finite_elements_on_an_egg(stroke, strain, keys):
    body = fs.Body(shape="profile", profile=egg, **keys)
    case = fs.Case(stroke, epsilon=3, strain=strain, body=body)
    own, other = (fs.solve(case, method=method) for method in ("spectral", "fem"))
    allowed = own.error_estimate + other.error_estimate
    assert own.converged
    assert own.mean_speed or own.force
    for key in ("mean_uptake", "mean_speed", "power", "force"):
        expected = getattr(other, key) or 0
        assert (getattr(own, key) or 0) == pytest.approx(expected, rel=allowed), key


@pytest.mark.parametrize("method", ["spectral", "asymptotic"])
def test_the_enhancement_of_a_partial_absorber_is_over_its_own_uptake_at_rest(method):
    result = fs.solve("treadmill", pe=0.01, tol=1e-3, body=fs.Body(damkohler=3), method=method)
    assert result.enhancement == pytest.approx(result.mean_uptake / 0.75, rel=1e-10)
