"""Outlines as they come from a microscope, against the exact bodies that were traced."""

import numpy as np
import pytest
from matplotlib.path import Path as Polygon

import fem_squirm as fs
from fem_squirm.outlines.shapes import shape_of

T = np.linspace(0, np.pi, 401)
EGG = fs.Body(shape="profile", profile=lambda t: (1.4 * np.cos(t), np.sin(t) * (1 - np.cos(t) / 4)))
CAPSULE = fs.Body(shape="capsule", aspect=2)


def side(body, length, points=401):
    x = shape_of(body).outline.position(np.linspace(0, 1, points))
    return x * length / np.ptp(x.real)


def mask(body, length, degrees, centre=0.3 + 0.2j):
    """The pixels whose centres lie in the body, which is turned anticlockwise as it is seen."""
    x, size = side(body, length), int(1.3 * length)
    loop = (
        np.r_[x, x[::-1].conj()] * np.exp(-1j * np.radians(degrees)) + size * (0.5 + 0.5j) + centre
    )
    pixels = np.indices((size, size))[::-1].reshape(2, -1).T
    return Polygon(np.c_[loop.real, loop.imag]).contains_points(pixels).reshape(size, size)


def rounded(body, length, points):
    x = side(body, length, points).round()
    return np.c_[x.real, x.imag]


def distance(profile, body, **keys):
    s = np.linspace(0, 1, 101)
    traced = shape_of(fs.Body(shape="profile", profile=profile, **keys))
    return np.abs(traced.outline.position(s) - shape_of(body).outline.position(s)).max()


@pytest.mark.parametrize(("degrees", "flip"), [(20, False), (100, False), (170, True), (-70, True)])
def test_the_front_is_to_the_right_or_above(degrees, flip):
    assert distance(mask(EGG, 120, degrees), EGG, flip=flip) < 0.02


def test_a_contour_may_start_anywhere_and_run_either_way():
    x = side(EGG, 200, 60)
    loop = np.roll(np.r_[x, x[-2:0:-1].conj()], 17)[::-1] * np.exp(0.4j) + 500 + 300j
    assert distance(np.c_[loop.real, loop.imag].round(), EGG) < 0.01


@pytest.mark.parametrize("off", [1, 3])
def test_a_half_outline_may_end_some_pixels_off_the_axis(off):
    rows = rounded(EGG, 280, 100)
    rows[-1, 1] = off
    assert distance(rows, EGG) < 0.01


@pytest.mark.parametrize(
    ("aspect", "length", "points"), [(3.17, 50, 25), (3.5, 101, 48), (2.9, 33, 17)]
)
def test_pixels_that_lie_on_lines_by_chance_make_no_corners(aspect, length, points):
    rows = rounded(fs.Body(shape="capsule", aspect=aspect), length, points)
    shape = shape_of(fs.Body(shape="profile", profile=rows))
    assert not len(shape.outline.edges) and "smoothed" in shape.notes[0]


@pytest.mark.parametrize(
    ("vertices", "turns"),
    [
        ([20, 20 + 4j, -20 + 4j, -20], [0, 90, 90, 0]),
        ([30, 10 + 20j, -10 + 20j, -10], [90, 45, 90, 0]),
    ],
)
def test_a_polygon_of_whole_numbers_is_exact(vertices, turns):
    x = np.interp(np.arange(13) / 4, range(4), vertices)
    outline = shape_of(fs.Body(shape="profile", profile=np.c_[x.real, x.imag])).outline
    assert np.degrees(outline.turns) == pytest.approx(turns, abs=1e-6)


def test_the_corners_of_a_traced_cylinder_are_found():
    rod = mask(fs.Body(shape="cylinder", aspect=2), 150, 25)
    edges = shape_of(fs.Body(shape="profile", profile=rod)).outline.edges
    assert edges == pytest.approx([1 / 6, 5 / 6], abs=3e-3)


@pytest.mark.parametrize(("body", "length", "points"), [(CAPSULE, 52, 70), (EGG, 280, 25)])
def test_pixels_on_straight_sides_and_few_clicks_do_not_spoil_the_power(body, length, points):
    traced = fs.Body(shape="profile", profile=rounded(body, length, points))
    found, exact = (fs.swim("treadmill", body=each, tol=1e-3) for each in (traced, body))
    assert found.efficiency == pytest.approx(exact.efficiency, rel=0.02)
    assert "smoothed" in found.notes[-1]


def test_a_mask_300_pixels_long_gives_half_a_per_cent_and_says_how_good_it_is():
    traced = fs.Body(shape="profile", profile=mask(EGG, 300, 33))
    found, exact = (fs.solve("treadmill", pe=5, tol=1e-4, body=each) for each in (traced, EGG))
    assert abs(found.mean_uptake / exact.mean_uptake - 1) < found.outline_error < 5e-3
    assert found.drag == pytest.approx(exact.drag, rel=5e-3)
    assert found.converged and exact.outline_error is None


@pytest.mark.validate
@pytest.mark.parametrize("seed", range(40))
def test_the_outline_error_covers_the_error_of_a_random_tracing(seed):
    """`pytest -m validate -s -k random_tracing` prints the figures of docs/bodies.md."""
    rng = np.random.default_rng(seed)
    aspect, taper, waist = rng.uniform(1.3, 4), rng.uniform(-0.3, 0.3), rng.uniform(-0.15, 0.3)
    rho = np.sin(T) * (1 + taper * np.cos(T) + waist * np.cos(2 * T))
    body = fs.Body(shape="profile", profile=np.c_[np.cos(T), rho], aspect=aspect)
    body = fs.Body(shape="capsule", aspect=aspect) if seed % 5 == 0 else body
    length, degrees = (50, 100, 300)[seed % 3], rng.uniform(-40, 130)
    clicks = rounded(body, length, min(int(rng.integers(25, 80)), length // 2))
    profile = clicks if seed % 2 else mask(body, length, degrees, complex(*rng.random(2)))
    stroke, pe = rng.choice(["treadmill", "optimal-slip", "B"]), 10 ** rng.uniform(0, 1.7)
    found, exact = (
        fs.solve(str(stroke), pe=pe, tol=1e-4, body=each)
        for each in (fs.Body(shape="profile", profile=profile), body)
    )
    error, drag = abs(found.mean_uptake / exact.mean_uptake - 1), abs(found.drag / exact.drag - 1)
    print(f"\n{length} pixels: error {error:.1e}, bound {found.outline_error:.1e}, drag {drag:.1e}")
    assert found.converged and error < found.outline_error + found.error_estimate
    assert length < 300 or max(error, drag) < 5e-3
