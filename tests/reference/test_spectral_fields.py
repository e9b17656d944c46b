"""The spectral method's surface flux and its bound on the error of c."""

import numpy as np
import pytest

import fem_squirm as fs

S = np.linspace(0, 1, 401)
SPHEROID = fs.Body(shape="spheroid", aspect=2)


def spectral(stroke, **keys):
    return fs.solve(stroke, method="spectral", **keys)


def test_the_flux_onto_a_spheroid_at_rest_is_that_of_a_charged_conductor():
    result = spectral("none", epsilon=0, body=SPHEROID, field_tol=1e-7)
    (z, rho), a, b = result.outline(S), 2 ** (2 / 3), 2 ** (-1 / 3)
    exact = result.capacitance / (a * b**2 * np.hypot(z / a**2, rho / b**2))
    assert result.converged
    assert result.surface_flux(S) == pytest.approx(exact, abs=1e-6)


def test_the_flux_in_a_thin_wake_is_right():
    flux = spectral("treadmill", pe=1000).surface_flux(np.arccos(-0.9972) / np.pi)
    assert flux == pytest.approx(0.152801, abs=1e-5)


@pytest.mark.parametrize(
    "stroke, keys",
    [
        ("treadmill", {"pe": 300}),
        (fs.strokes.from_fourier([[1, 0, 0.4j]]), {"pe": 4, "field_radius": 12}),
        (
            fs.strokes.from_slip(lambda s, t: np.sin(np.pi * s) * (1 + np.cos(t) / 2)),
            {"pe": 2, "body": fs.Body(shape="spheroid", aspect=2, damkohler=3)},
        ),
    ],
    ids=["thin wake", "repeats", "slip"],
)
def test_both_methods_have_the_same_field_within_their_bounds(stroke, keys):
    loose = spectral(stroke, tol=1e-3, **keys)
    tight, fem = (fs.solve(stroke, field_tol=1e-4, method=m, **keys) for m in ("spectral", "fem"))
    assert tight.converged and tight.field_error <= 1e-4
    radii = np.geomspace(1, tight.case.field_radius, 40)[:, None]
    z, rho = radii * fem.outline(S)[:, None] / (1 if "body" not in keys else radii**0.3)
    for result in (loose, tight):
        c, exact = (each.concentration_at(z=z, rho=rho, t=1.0) for each in (result, fem))
        assert np.abs(c - exact).max() < result.field_error + fem.field_error
    flux = fem.surface_flux(S, 1.0)
    assert np.abs(tight.surface_flux(S, 1.0) - flux).max() < 1e-3 * flux.max()


def test_a_missed_field_tol_is_named():
    result = spectral("B", pe=5, tol=0.1, field_tol=1e-3, resolution=fs.Resolution(harmonics=1))
    assert result.field_error > 1e-3 and "exceeds field_tol" in result.reason
