"""Pictures, files and studies of a body that changes shape."""

import numpy as np
import pytest
import pyvista

import fem_squirm as fs
from fem_squirm.io.cards import result_card
from fem_squirm.io.case_writer import write_case
from fem_squirm.studies.report import describe
from fem_squirm.viz import labels


def radius(t):
    return (1 + 0.2 * np.cos(t)) / np.cbrt(1.06)  # whose mean cube is 1


def breathing(label, t):
    return radius(t) * np.cos(np.pi * label) + 0.3 * np.sin(t), radius(t) * np.sin(np.pi * label)


STROKE = fs.strokes.from_outlines(breathing)


@pytest.fixture(scope="module")
def result():
    return fs.solve(STROKE, pe=0.5, tol=1e-2, body=fs.Body(absorbs=[0, 0.25]))


def test_a_movie_follows_the_body_its_mouth_and_its_points(result):
    movie = result.plot("movie", frames=4, dpi=40)
    axes = movie.figure.axes[0]
    for frame, t in ((1, np.pi / 2), (2, np.pi)):
        movie.seek(frame)
        (body,), (mouth, _) = axes.patches, axes.lines
        for points in (body.get_xy(), mouth.get_xydata(), axes.collections[-1].get_offsets().data):
            distances = np.hypot(points[:, 0] - 0.3 * np.sin(t), points[:, 1])
            assert distances == pytest.approx(radius(t), abs=1e-3)
        assert mouth.get_xydata()[-1] == pytest.approx(breathing(0.25, t), abs=1e-3)


def test_the_charts_take_the_body_at_their_time(result):
    flux = result.plot("surface", t=2.0).figure.axes[0].lines[0]
    assert flux.get_ydata() == pytest.approx(result.surface_flux(flux.get_xdata(), 2.0))
    z, rho = result.plot("trajectories", t=np.pi).figure.axes[0].lines[8].get_data()
    assert np.hypot(z, rho) == pytest.approx(radius(np.pi), abs=1e-4)


def test_paraview_gets_a_mesh_that_moves(result, tmp_path):
    reader = pyvista.get_reader(result.save(tmp_path / "run") / "fields.pvd")
    for t in reader.time_values[4:9:4]:
        reader.set_active_time_value(t)
        (grid,) = reader.read()
        z, rho, _ = grid.points[::37].T
        assert np.hypot(z - 0.3 * np.sin(t), rho).min() == pytest.approx(radius(t), abs=1e-4)
        c = result.concentration_at(z=z, rho=rho, t=t)
        assert grid["concentration"][::37] == pytest.approx(c, abs=1e-5)


@pytest.mark.validate
def test_refine_measures_the_field_on_the_moving_mesh():
    def at_rest(z, rho, t):
        return radius(t) / np.hypot(z - 0.3 * np.sin(t), rho)

    study = fs.refine(STROKE, epsilon=0, tol=1e-4, levels=3, exact=at_rest)
    orders = study.observed_order, study.l2_order, study.h1_order
    assert orders == pytest.approx((4, 3, 2), abs=0.2)
    with pytest.raises(fs.InputError, match="no `modes`"):
        fs.refine(STROKE, pe=1, vary="modes")


def test_nothing_calls_outlines_a_sphere(result, tmp_path):
    keys = write_case(result.case, tmp_path)
    assert "shape" not in keys["body"]
    for words in (result_card(result).text(), labels.title(result), describe(result.case)):
        assert "body that changes shape" in words and "sphere" not in words.splitlines()[0]
    radial = fs.Case(fs.strokes.wave(0.1, radial=0.05), pe=1)
    assert "on a sphere that changes shape" in describe(radial)
