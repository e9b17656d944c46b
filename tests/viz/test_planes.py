import numpy as np
import pytest
from matplotlib import colormaps
from PIL import Image, ImageSequence

import fem_squirm as fs
from fem_squirm import fourier, viz
from fem_squirm.case import Body, Case
from fem_squirm.viz import planes
from fem_squirm.viz.silhouette import ABSORBER_COLOUR, BODY_COLOUR, CAPTURE_COLOUR


def pixels_at(picture, axes, z, rho, dpi=150):
    image = picture.pixels(dpi)
    x, y = axes.transData.transform(np.column_stack([z, rho])).T * dpi / picture.figure.dpi
    return image[(len(image) - y).astype(int), x.astype(int)].astype(int)


def read_off(colours, name):
    """The places on a colour map, from 0 to 1, of the colours nearest to these."""
    table = colormaps[name](np.arange(256), bytes=True)[:, :3].astype(int)
    return (np.abs(colours[:, None] - table).sum(axis=-1).argmin(axis=1) + 0.5) / 256


def without_lines(picture):
    for axes in picture.figure.axes:
        for collection in axes.collections:
            collection.set_visible(False)
    return picture


def fluid_points(axes, field, t):
    """Seeded points of a panel that are clear of the body, and the field there."""
    limits = 0.95 * np.array([axes.get_xlim(), axes.get_ylim()])
    z, rho = np.random.default_rng(0).uniform(*limits.T, (400, 2)).T
    clear = np.isfinite(field.at(0.85 * z, 0.85 * np.abs(rho))[:, 0])
    return z[clear], rho[clear], fourier.evaluate(field.at(z[clear], np.abs(rho[clear])), t)


@pytest.mark.parametrize(
    ("kind", "colours", "aspect"), [("concentration", "magma", 1), ("adjoint", "viridis", 0.2)]
)
def test_the_colours_read_back_as_the_field_on_both_sides(handmade, kind, colours, aspect):
    result = handmade(aspect=aspect)
    picture = without_lines(viz.plot(result, kind, t=1.0))
    axes = picture.figure.axes[0]
    z, rho, expected = fluid_points(axes, result.fields[kind], 1.0)
    assert len(z) > 200 and rho.min() < 0 < rho.max()
    assert read_off(pixels_at(picture, axes, z, rho), colours) == pytest.approx(expected, abs=0.015)
    assert tuple(pixels_at(picture, axes, [0], [0])[0]) == (0xD5, 0xD8, 0xDC)
    assert axes.child_axes[0].get_ylim() == (0, 1)


@pytest.mark.parametrize(
    "extent", [(-3, -1.2, 0.2, 1), (-3, -1.2, -1, -0.2), (1.2, 1.21, -0.002, 0.005)]
)
def test_the_user_chooses_the_extent_and_the_colours(handmade, extent):
    result = handmade()
    picture = without_lines(result.plot(extent=extent, cmap="cividis", clim=(0.2, 0.9)))
    axes = picture.figure.axes[0]
    assert (*axes.get_xlim(), *axes.get_ylim()) == extent
    shares = np.random.default_rng(0).uniform(0.05, 0.95, (2, 50))
    z, rho = np.interp(shares[0], (0, 1), extent[:2]), np.interp(shares[1], (0, 1), extent[2:])
    exact = fourier.evaluate(result.fields["concentration"].at(z, np.abs(rho)), 0.0)
    shown = 0.2 + 0.7 * read_off(pixels_at(picture, axes, z, rho), "cividis")
    assert shown == pytest.approx(exact.clip(0.2, 0.9), abs=0.012)


def test_a_mouth_and_a_capture_surface_are_marked_where_they_are(handmade):
    def marked(body, r, theta):
        picture = without_lines(handmade(case=Case("B", pe=5, body=body)).plot())
        colours = pixels_at(picture, picture.figure.axes[0], r * np.cos(theta), r * np.sin(theta))
        return ["#{:02x}{:02x}{:02x}".format(*colour) for colour in colours]

    colours = marked(Body(absorbs=[0.2, 0.4]), 1, np.pi * np.array([0.1, 0.3, -0.3, 0.5]))
    assert [colour == ABSORBER_COLOUR for colour in colours] == [False, True, True, False]
    # The field begins at r = 1, so the body lies that far inside.
    assert marked(Body(capture=0.4), np.array([0.5, 0.8]), 1.0) == [BODY_COLOUR, CAPTURE_COLOUR]


def test_with_physical_units_the_axes_are_in_micrometres():
    medium = fs.Physical(radius="20 um", speed="0.1 mm/s", diffusivity="1e-9 m^2/s")
    result = fs.solve("treadmill", physical=medium, tol=1e-3)
    picture = without_lines(result.plot(extent=(-60, 40, -30, 30)))
    axes = picture.figure.axes[0]
    assert "µm" in axes.get_xlabel() and axes.get_xlim() == pytest.approx((-60, 40))
    assert tuple(pixels_at(picture, axes, [19], [0])[0]) == (0xD5, 0xD8, 0xDC)
    shown = read_off(pixels_at(picture, axes, [-40], [10]), "magma")
    assert shown == pytest.approx(result.concentration_at(z=-2, rho=0.5), abs=0.015)


def test_snapshots_step_through_the_period(handmade):
    result = handmade()
    picture = without_lines(viz.plot(result, "snapshots", t=np.pi / 4))
    row = picture.figure.axes
    assert [axes.get_title().split()[2] for axes in row] == ["π/4,", "3π/4,", "5π/4,", "7π/4,"]
    for axes, t in zip(row, np.pi / 4 + fourier.times(4), strict=True):
        shown = read_off(pixels_at(picture, axes, [-2], [0.5]), "magma")
        exact = result.concentration_at(np.hypot(2, 0.5), -2 / np.hypot(2, 0.5), t)
        assert shown == pytest.approx(exact, abs=0.015)


def test_a_movie_loops_and_its_markers_follow_the_stroke(handmade, tmp_path):
    movie = viz.plot(handmade(), "movie", frames=4, file=tmp_path / "new" / "loop.gif")
    with Image.open(tmp_path / "new" / "loop.gif") as gif:
        assert gif.info["loop"] == 0
        frames = [np.array(frame.convert("RGB"), int) for frame in ImageSequence.Iterator(gif)]
    assert len(frames) == 4
    assert np.abs(frames[1] - frames[3]).mean() > 3
    assert np.array_equal(frames[1][:, -90:], frames[3][:, -90:])  # the colour bar stays still
    movie.seek(2)
    z, rho = movie.figure.axes[0].collections[-1].get_offsets()[11]  # the point μ0 = 0
    assert (z, rho) == pytest.approx((-1 / 3, np.sqrt(8) / 3), abs=1e-4)


def test_a_difference_is_on_a_scale_centred_on_zero(handmade):
    first, second = handmade(), handmade(strength=3, radius=4, method="spectral")
    picture = viz.plot_difference(first, second, t=1.0)
    axes = picture.figure.axes[2]
    assert axes.get_title() == "spectral − fem"
    axes.lines[-1].set_visible(False)  # the ring round the largest gap
    low, high = picture.figure.axes[3].child_axes[0].get_ylim()
    assert low == -high
    z, rho, values = fluid_points(axes, first.fields["concentration"], 1.0)
    gaps = fourier.evaluate(second.fields["concentration"].at(z, np.abs(rho)), 1.0) - values
    shown = high * (2 * read_off(pixels_at(picture, axes, z, rho), "RdBu_r") - 1)
    assert shown == pytest.approx(gaps, abs=0.04 * high)


def test_the_cutaway_shows_the_scale_from_its_level_up(handmade):
    picture = viz.plot(handmade(), "cutaway")
    axes = picture.figure.axes[0]
    level = float(axes.get_title().rpartition(">")[2])
    image = np.asarray(axes.images[0].get_array())[::4, ::4]
    table = colormaps["magma"](np.arange(256), bytes=True)[:, :3]
    colours, counts = np.unique(image.reshape(-1, 3), axis=0, return_counts=True)
    distance = np.abs(colours[:, None].astype(int) - table).max(axis=-1)
    on_scale = distance.min(axis=1) <= 1
    values = distance.argmin(axis=1)[on_scale & (counts > 20)] / 255
    assert counts[on_scale].sum() > 0.3 * counts.sum()
    assert values.min() == pytest.approx(level, abs=0.02)
    assert values.max() > 0.9


def test_the_mesh_has_ink_on_its_edges_and_none_between(handmade):
    field = handmade().fields["concentration"]
    picture = viz.plot_mesh(field)
    whole, _, wall = picture.figure.axes
    assert whole.get_title() == "96 cells" and whole.get_xlim()[1] > 1e5
    theta = np.pi / 8 * (np.arange(8) + 0.5)  # a chord would be far from the arc here
    ring = np.exp(field.grid.s[1])
    on, off = (pixels_at(picture, wall, r * np.cos(theta), r * np.sin(theta)) for r in (ring, 1.2))
    assert on.max() < 240 and off.min() == 255


def test_a_weak_field_gets_a_scale_of_its_own(handmade):
    result = handmade()
    result.fields["concentration"].values[...] *= 0.01
    assert planes.Scene.of(result, "concentration", 2, np.zeros(1)).scale.high == pytest.approx(
        0.01
    )
