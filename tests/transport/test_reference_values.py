"""The values in data/cases.json, from a Legendre–Chebyshev–Fourier code that is not ours."""

import json
from decimal import Decimal
from pathlib import Path

import pytest

import fem_squirm as fs
from fem_squirm.io.case_file import case_from_mapping

DATA = Path(__file__).parents[1] / "data"
CASES = json.loads((DATA / "cases.json").read_text())


@pytest.mark.parametrize("tol", [1e-4, 1e-6])
@pytest.mark.parametrize("name", CASES)
def test_the_value_is_met_and_the_estimate_covers_the_error(name, tol):
    entry = CASES[name]
    result = fs.solve(case_from_mapping(entry["case"], DATA), tol=tol)
    expected = dict(entry["expect"])
    mean = expected.pop("mean_uptake")
    error = abs(result.mean_uptake / mean - 1)
    assert result.converged
    assert result.error_estimate <= tol
    assert error <= max(tol, entry["uncertainty"])
    assert error <= result.error_estimate + entry["uncertainty"]
    if spread := expected.pop("uptake_range", 0):  # given to five digits
        assert abs(result.uptake_range - spread) <= 2 * result.uptake_error * mean + 5e-5 * spread
    for key, value in expected.items():
        assert getattr(result, key) == pytest.approx(value, rel=tol / 10, abs=1e-9), key


# Bodies by boundary integrals and curved triangles, and ways of life by hp elements, likewise.
WIDER = {
    name: entry
    for file in ("shapes.json", "lives.json")
    for name, entry in json.loads((DATA / file).read_text()).items()
}
QUICK = ("cone-1.5", "spindle-3-swims", "cap-held", "strain-swimmer", "capture-900")


@pytest.mark.parametrize(
    ("name", "tol"),
    [
        *((name, 1e-4) for name in QUICK),
        *(
            pytest.param(name, tol, marks=pytest.mark.validate)
            for name in WIDER
            for tol in (1e-4, 1e-5, 1e-6)
            if name not in QUICK or tol < 1e-4
        ),
    ],
)
def test_other_bodies_and_lives_are_inside_their_estimates(name, tol):
    entry = WIDER[name]
    result = fs.solve(case_from_mapping(entry["case"], DATA), tol=tol)
    assert result.converged
    assert result.error_estimate <= tol
    allowed = result.error_estimate + entry["uncertainty"]
    for key, value in entry["expect"].items():
        digits = Decimal(repr(value)).as_tuple()  # a few values are given to six digits only
        rounding = 10.0**digits.exponent / 2 * (len(digits.digits) > 5)
        assert abs(getattr(result, key) - value) <= allowed * abs(value) + rounding + 1e-12, key
