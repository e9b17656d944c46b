"""Slips that are given along the body, and edges that a slip may or may not turn."""

import numpy as np
import pytest

import fem_squirm as fs


def band(s, t=0):
    return np.sin(np.pi * (s - 0.3) / 0.3) * (s > 0.3) * (s < 0.6)


def test_a_table_in_time_is_the_stroke_of_the_same_modes(tmp_path):
    t, s = np.meshgrid(np.arange(8) * np.pi / 4, np.linspace(0, 1, 81))
    slip = 1.5 * np.sin(np.pi * s) * (1 + np.cos(t))
    rows = np.c_[t.ravel(), s.ravel(), slip.ravel()]
    np.savetxt(tmp_path / "slip.csv", rows, delimiter=",", header="t,s,slip", comments="")
    (tmp_path / "c.toml").write_text('pe = 1\n[stroke]\nkind = "slip"\nfile = "slip.csv"')
    motion = fs.swim(fs.load_case(tmp_path / "c.toml"))
    assert motion.converged
    assert (motion.speed(0), motion.power) == pytest.approx((2, 1.5), rel=1e-5)


def test_a_band_between_the_edges_of_a_cylinder_has_a_finite_power():
    rod = fs.Body(shape="cylinder", aspect=2)
    assert fs.swim(fs.strokes.from_slip(band), body=rod, tol=1e-3).converged
    over = fs.swim(fs.strokes.from_slip(lambda s, t: band(s + 0.25)), body=rod, tol=1e-3)
    assert "s = 0.1667" in over.reason and "`rounding`" in over.reason


def test_a_slip_that_jumps_is_not_converged():
    motion = fs.swim(fs.strokes.from_slip(lambda s, t: 1.0 * (band(s) > 0)), tol=1e-3)
    assert "the slip jumps" in motion.reason


def test_a_smooth_stroke_is_not_called_sharp():
    assert "loosen tol" in fs.swim("B", tol=1e-13).reason
