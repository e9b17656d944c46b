"""The flux along the body, the error of c, and the field in (z, ρ)."""

from mpi4py import MPI  # noqa: F401

import numpy as np
import pytest
import ufl
from dolfinx import fem

import fem_squirm as fs

SPHEROID = fs.Body(shape="spheroid", aspect=2)
X, WEIGHTS = np.polynomial.legendre.leggauss(400)
S = (X + 1) / 2


def integral(result, t):
    """J(t), from the flux along the surface."""
    (_, rho), ahead, behind = (result.outline(S + h, t, absorbing=True) for h in (0, 1e-6, -1e-6))
    length = np.hypot(*(ahead - behind)) / 2e-6
    return (result.surface_flux(S, t) * rho * length) @ WEIGHTS / (4 * result.capacitance)


def test_the_flux_onto_a_spheroid_at_rest_is_that_of_a_charged_conductor():
    result = fs.solve("none", epsilon=0, body=SPHEROID, field_tol=1e-5)
    (z, rho), a, b = result.outline(np.r_[0, S, 1]), 2 ** (2 / 3), 2 ** (-1 / 3)
    exact = result.capacitance / (a * b**2 * np.hypot(z / a**2, rho / b**2))
    assert np.abs(result.surface_flux(np.r_[0, S, 1]) - exact).max() < 1e-4 * exact.max()


@pytest.mark.parametrize(
    "body",
    [SPHEROID, fs.Body(damkohler=2), fs.Body(capture=0.3)],
    ids=["spheroid", "Da", "capture"],
)
def test_the_flux_integrates_to_the_uptake(body):
    result = fs.solve("B", pe=3, body=body, tol=1e-4)
    assert integral(result, 0.7) == pytest.approx(result.uptake(0.7), rel=1e-6)


def test_nothing_is_absorbed_outside_a_mouth():
    result = fs.solve("treadmill", pe=3, body=fs.Body(absorbs=[0.2, 0.5]), tol=1e-3)
    assert (result.surface_flux([0.1, 0.6, 1]) == 0).all()
    assert result.surface_flux(0.201) > 3 * result.surface_flux(0.35) > 0


@pytest.mark.parametrize("stroke, pe", [("treadmill", 700), ("B", 10)])
def test_field_error_bounds_the_error_and_field_tol_is_met(stroke, pe):
    loose, tight = (fs.solve(stroke, pe=pe, field_tol=tol) for tol in (None, 1e-5))
    r, theta = np.meshgrid(1 + np.geomspace(1e-4, 4, 60), np.pi * np.sqrt(np.linspace(0, 1, 200)))
    gap = np.subtract(*(x.concentration_at(r, np.cos(theta), 1.0) for x in (loose, tight)))
    assert tight.converged and tight.field_error <= 1e-5
    assert loose.field_error / 1000 < np.abs(gap).max() < loose.field_error


def test_a_missed_field_tol_is_named():
    fixed = fs.Resolution(cells=(8, 8), degree=4)
    result = fs.solve("treadmill", pe=30, tol=1e-2, field_tol=1e-5, resolution=fixed)
    assert "over field_tol" in result.reason


def test_the_velocity_is_blakes_and_meets_the_slip():
    result = fs.solve("treadmill", pe=1)
    assert result.velocity_at(2, [1, 0, -1])[0] == pytest.approx([-7 / 8, -17 / 16, -7 / 8])
    assert np.isnan(result.velocity_at(z=0.2, rho=0.2)).all()
    for stroke in ("B", "optimal-slip"):
        result, s = fs.solve(stroke, pe=0, body=SPHEROID), np.linspace(0.05, 0.95, 7)
        (z, rho), step = result.outline(s), result.outline(s + 1e-6) - result.outline(s - 1e-6)
        expected = result.slip(s, 2.0) * step / np.hypot(*step)
        assert result.velocity_at(z=z, rho=rho, t=2.0) == pytest.approx(expected, abs=1e-4)


def test_the_physical_function_obeys_the_energy_identity():
    result = fs.solve("treadmill", pe=0, body=SPHEROID, tol=1e-7)
    c = result.concentration(physical=True)
    rho = ufl.SpatialCoordinate(c.function_space.mesh)[1]
    energy = fem.assemble_scalar(fem.form(ufl.grad(c) ** 2 * rho * ufl.dx(degree=16)))
    beyond = 2 * result.capacitance**2 / (result.resolution.radius * 1.19)
    assert energy + beyond == pytest.approx(2 * result.mean_flux, rel=1e-6)


def test_the_surface_is_saved_and_loaded(tmp_path):
    result = fs.solve("B", pe=1, tol=1e-3)
    loaded = fs.load(result.save(tmp_path / "run"))
    assert loaded.surface_flux(S, 1.0) == pytest.approx(result.surface_flux(S, 1.0), rel=1e-14)
    assert loaded.field_error == result.field_error
    rows = np.genfromtxt(tmp_path / "run" / "surface.csv", delimiter=",", names=True)
    assert rows["flux"] == pytest.approx(result.surface_flux(rows["s"], rows["t"]))
    assert rows["slip"] == pytest.approx(result.slip(rows["s"], rows["t"]))
