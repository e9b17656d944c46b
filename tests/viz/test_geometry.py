"""Frames, streamlines and markers, before anything is rendered."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import fem_squirm as fs
from fem_squirm import fourier, strokes
from fem_squirm.case import Body, Case
from fem_squirm.viz import markers
from fem_squirm.viz.framing import Frame, body_and_wake, boundary_layer
from fem_squirm.viz.scene import Scene
from fem_squirm.viz.sheet import Sheet
from fem_squirm.viz.streamlines import Streamlines, arrowheads, stream_levels

BOX = Frame(-4, 3, -2, 2)


def paths_of(stream, t):
    sheet = Sheet.of(stream, BOX)
    return Streamlines(sheet, stream_levels([(sheet, np.array([t]))], BOX)).paths(t)


@pytest.mark.parametrize("aspect", [0.2, 1, 10])
@pytest.mark.parametrize("strength", [2, -2, 200, 0])
def test_the_frame_holds_the_body_and_leans_towards_the_wake(handmade, aspect, strength):
    field = handmade(aspect=aspect, strength=strength).fields["concentration"]
    body, frame = Frame.around(field.outline(101)), body_and_wake(field, 1.9)
    assert frame.left < body.left and body.right < frame.right and body.top < frame.top
    assert max(body.width / frame.width, body.height / frame.height) > 0.3
    assert np.sign(round(frame.centre[0], 6)) == -np.sign(strength)


def test_the_frame_hides_the_far_boundary_unless_that_hugs_the_body(handmade):
    frame = body_and_wake(handmade(radius=4).fields["concentration"], 1.9)
    assert 3.8 < np.hypot(frame.left, frame.top) < 4
    frame = body_and_wake(handmade(radius=1.2).fields["concentration"], 1.9)
    assert frame.extent == pytest.approx((-1.2, 1.2, -1.2, 1.2))


@pytest.mark.parametrize("strength", [4, 40])
def test_a_zoom_is_a_few_times_as_high_as_the_layer(handmade, strength):
    frame = boundary_layer(handmade(strength=strength).fields["concentration"], 0.5, 2)
    assert frame.centre[0] == pytest.approx(0, abs=1e-6) and frame.bottom < 1
    assert 2 < (frame.top - 1) * strength / 2 < 6  # in lengths over which the plume falls by e


@pytest.mark.parametrize("speed", [1, -1])
def test_streamlines_keep_psi_and_run_with_the_flow(handmade, speed):
    stream = handmade(strokes.steady([speed])).fields["stream"]
    paths = paths_of(stream, 0)
    assert len(paths) == 8
    for path in paths:
        z, rho = path.T
        assert np.ptp(rho**2 * (1 - np.hypot(z, rho) ** -3)) < 0.01
        assert np.all(speed * np.diff(z) <= 0)
    darts = arrowheads(paths, BOX, 0.1)
    assert len(darts) == 8 and all(speed * (dart[0, 0] - dart[2, 0]) < 0 for dart in darts)


def test_an_instant_of_rest_has_no_streamlines(handmade):
    stream = handmade(strokes.from_fourier([[0, 0.5j]])).fields["stream"]
    assert paths_of(stream, np.pi) == []


def test_streamlines_go_on_through_a_capture_surface():
    result = fs.solve("none", pe_swim=5, tol=1e-2, body=Body(force=1, capture=1))
    paths = Scene.of(result, "concentration", 2, np.zeros(1)).paths(0)
    radii = [np.hypot(*path.T) for path in paths]
    assert min(r.min() for r in radii) < 1.5
    for path, r in zip(paths, radii, strict=True):  # Stokes's stream function
        assert np.ptp(path[:, 1] ** 2 * (1 - 1.5 / r + 0.5 / r**3)) < 0.01


def test_markers_carried_by_the_slip_agree_with_the_trajectories(handmade):
    wave = strokes.named("B")
    times = fourier.times(12)
    places, opacity = markers.follow(handmade(strokes.from_fourier(wave.coefficients)), times)
    labels = np.linspace(-1, 1, 2001)
    mu0 = np.interp(np.cos(np.pi * places[:, 0]), wave.trajectories(labels, 0.0), labels)
    assert np.cos(np.pi * places) == pytest.approx(wave.trajectories(mu0, times), abs=2e-3)
    assert np.all(opacity == 1)


def test_a_treadmill_keeps_markers_in_view_and_hides_their_return(handmade):
    places, opacity = markers.follow(handmade("treadmill"), fourier.times(36))
    assert np.all(np.sum((places > 0.1) & (places < 0.9), axis=0) >= 5)
    returning = np.diff(places) < 0
    assert returning.any() and opacity[:, 1:][returning].max() < 0.4
    with np.errstate(divide="ignore"):
        steps = np.diff(np.log(np.tan(np.pi * places / 2)))  # dθ/dt = 1.5 sin θ
    flank = (np.abs(places[:, 1:] - 0.5) < 0.4) & ~returning
    assert steps[flank] == pytest.approx(1.5 * 2 * np.pi / 36, rel=5e-3)


def test_the_surface_of_a_towed_body_is_at_rest(handmade):
    result = handmade(case=Case("B", pe=5, body=Body(drive="towed")))
    assert not np.diff(markers.follow(result, fourier.times(4))[0]).any()


def test_streamlines_are_whole_where_cells_share_no_points(handmade):
    stream = handmade("treadmill").fields["stream"]

    def apart(subdivisions):
        fine = stream.tessellate(min(subdivisions, 8))
        corners = fine.cells.ravel()
        cells = np.arange(corners.size).reshape(fine.cells.shape)
        noise = 1e-15 * np.random.default_rng(0).normal(size=(corners.size, 2))
        points = fine.points[corners] * (1 + noise)
        return replace(fine, points=points, cells=cells, harmonics=fine.harmonics[corners])

    field = SimpleNamespace(tessellate=apart, outline=stream.outline)
    paths = paths_of(field, 0)
    assert len(arrowheads(paths, BOX, 0.1)) == len(paths) == 8
