from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

import fem_squirm as fs
from fem_squirm.flow.flow import Points
from fem_squirm.flow.select import flows

ANGLES = np.linspace(0, np.pi, 200)
ELLIPSE = np.column_stack([2 * np.cos(ANGLES), np.sin(ANGLES)])
ASPECT_2 = 2.816436079  # data/cases.json: mode 1 at pe_swim = 10


def spheroid(aspect, **more):
    return fs.Body(shape="spheroid", aspect=aspect, **more)


def profile(points, **more):
    return fs.Body(shape="profile", profile=points, **more)


@pytest.mark.parametrize("aspect", [0.2, 0.7, 3, 10])
def test_spheroids_match_the_closed_forms(aspect):
    """Oberbeck's drag, and potential flow, in the ellipsoidal integrals χ and α."""
    a2, b2 = aspect ** (4 / 3), aspect ** (-2 / 3)
    chi, alpha = (
        quad(lambda x, p=p: (a2 + x) ** -p / (b2 + x), 0, np.inf, epsrel=1e-12)[0]
        for p in (0.5, 1.5)
    )
    motion = fs.swim("treadmill", body=spheroid(aspect))
    found = np.array([motion.capacitance, motion.drag, motion.mean_speed])
    error = np.abs(found / [2 / chi, 8 / 3 / (chi + a2 * alpha), 0.75 * (2 - alpha)] - 1).max()
    assert motion.converged
    assert error <= min(1e-6, motion.error_estimate)


@pytest.mark.parametrize(
    ("aspect", "best", "drag", "keller_wu"),
    [
        (1, 0.5, 1, 0.5),
        (1.962176, 1.111299, 0.955513, 1.090),
        (3.886529, 2.517108, 1.002602, 2.375),
    ],
)
def test_the_greatest_efficiency_is_the_published_one(aspect, best, drag, keller_wu):
    """Values of Ruowen Liu and co-authors, arXiv:2405.00656."""
    motion = fs.swim(fs.strokes.optimal_slip(), body=spheroid(aspect))
    assert (motion.efficiency, motion.drag) == pytest.approx((best, drag), rel=1e-5)
    assert fs.swim("treadmill", body=spheroid(aspect)).efficiency == pytest.approx(keller_wu, 1e-3)


@pytest.mark.parametrize("drive", ["free", "towed"])
def test_a_sphere_on_the_general_path(drive):
    stroke = fs.strokes.named("B")
    general, exact = spheroid(1, drive=drive), fs.Body(drive=drive)
    w = np.random.default_rng(0).random((200, 2)) @ [1.5, np.pi * 1j]
    streams = [
        flows(fs.Case(stroke, pe=5, body=b), 1e-6)[1].streams(Points(w, np.exp(w)), 4)
        for b in (general, exact)
    ]
    assert streams[0] == pytest.approx(streams[1], abs=1e-6)
    found, expected = (fs.solve(stroke, pe=5, tol=1e-6, body=body) for body in (general, exact))
    for key in ("mean_uptake", "mean_speed", "epsilon", "drag", "capacitance", "uptake_range"):
        assert getattr(found, key) == pytest.approx(getattr(expected, key), rel=1e-5)
    assert found.power == (None if drive == "towed" else pytest.approx(expected.power, rel=1e-5))


@pytest.mark.parametrize(
    ("points", "gap"),
    [
        (ELLIPSE, 1e-5),
        (ELLIPSE[::-1] * [1e-6, -1e-6] + [3e-5, 0], 1e-5),
        (lambda angle: (2 * np.cos(angle), np.sin(angle)), 1e-5),
        (np.round(100 * ELLIPSE), 1e-3),
        ([(2 * z, np.sqrt(1 - z**2)) for z in np.linspace(-1, 1, 200)], 1e-5),
    ],
    ids=["points", "reversed in metres", "function", "pixels", "equal steps in z"],
)
def test_a_spheroid_as_a_profile(points, gap):
    result = fs.solve("treadmill", pe_swim=10, body=profile(points))
    assert result.converged
    assert result.mean_uptake == pytest.approx(ASPECT_2, rel=gap)
    assert any("smoothed" in note for note in result.notes) == (gap > 1e-5)


def red_cell(angle):
    """Evans & Fung, Microvasc. Res. 4 (1972)."""
    x = np.sin(angle)
    return np.cos(angle) * (0.207 + 2.003 * x**2 - 1.123 * x**4) / 2, x


def test_the_estimate_holds_on_a_concave_body():
    loose, tight = (fs.solve("B", pe=3, tol=tol, body=profile(red_cell)) for tol in (1e-3, 1e-6))
    assert tight.converged
    assert tight.mean_uptake > 1
    assert abs(loose.mean_uptake / tight.mean_uptake - 1) <= loose.error_estimate


@pytest.mark.parametrize("depth", [0.7, -0.75], ids=["waist", "dimples"])
def test_the_estimate_holds_where_the_map_crowds(depth, monkeypatch):
    radius = 1 + depth * np.cos(2 * ANGLES)
    points = np.column_stack([radius * np.cos(ANGLES), radius * np.sin(ANGLES)])
    motions = []
    for panels in (8, 200):
        monkeypatch.setattr("fem_squirm.geometry.conformal._MOST_PANELS", panels)
        motions.append(fs.swim("treadmill", tol=1e-3, body=profile(points * panels)))
    short, long = motions
    assert abs(short.power / long.power - 1) <= short.error_estimate < 0.2


@pytest.mark.parametrize("inside", [0, 1, 3])
def test_a_straight_side_needs_few_points(inside):
    def capsule(inside):
        cap = 2 + np.exp(1j * np.linspace(0, np.pi / 2, 40))
        x = np.r_[cap, np.linspace(2, -2, inside + 2)[1:-1] + 1j, -cap[::-1].conj()]
        body = profile(np.column_stack([x.real, x.imag]))
        return fs.solve("treadmill", pe=5, tol=1e-3, body=body)

    sparse, dense = capsule(inside), capsule(98)
    assert sparse.power == pytest.approx(dense.power, rel=1e-3)
    assert sparse.mean_uptake == pytest.approx(dense.mean_uptake, rel=1e-3)
    assert "taken as straight" in sparse.notes[0]
    assert not dense.notes


def test_a_body_with_a_front_and_a_back():
    """Mode 2 swims on an egg, and reversing the egg and the stroke reverses only the speed."""
    egg = np.column_stack([1.4 * np.cos(ANGLES), np.sin(ANGLES) * (1 + 0.25 * np.cos(ANGLES))])
    one, other = (
        fs.solve(fs.strokes.steady([0, 1]), pe=5, body=profile(egg * [sign, 1])) for sign in (1, -1)
    )
    assert abs(one.mean_speed) > 0.05
    assert other.mean_speed == pytest.approx(-one.mean_speed, rel=1e-5)
    assert other.mean_uptake == pytest.approx(one.mean_uptake, rel=2e-5)


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        (ELLIPSE + np.array([0, 0.5]), "misses the axis"),
        (ELLIPSE[:150], "misses the axis"),
        (ELLIPSE - [0, 0.4], "crosses the axis"),
        (
            ELLIPSE
            + np.outer(1.5 * np.sin(4 * ANGLES), [1, 0])
            + np.outer(np.sin(ANGLES) * np.cos(4 * ANGLES) / 2, [0, 1]),
            "crosses itself",
        ),
        (ELLIPSE[[0, 100, 199]], "at least 5"),
        (ELLIPSE * [1, 0], "no volume"),
    ],
)
def test_a_bad_outline_is_refused(points, cause):
    with pytest.raises(fs.InputError, match=cause):
        fs.swim("treadmill", body=profile(points))


@pytest.mark.parametrize(
    "file", sorted(Path(__file__).parents[2].glob("meshes/*.toml")), ids=lambda file: file.name
)
def test_the_examples_solve(file):
    result = fs.solve(fs.load_case(file))
    assert result.converged
    assert 1.2 < result.mean_uptake < 3


def test_a_band_of_cilia_converges_on_a_body_with_a_shallow_waist():
    def peanut(t):
        r = 1 + 0.15 * np.cos(2 * t) - 0.055 * np.cos(4 * t)
        return 1.3 * r * np.cos(t), r * np.sin(t)

    band = fs.strokes.from_slip(lambda s, _: np.maximum((s - 0.21) * (0.81 - s), 0))
    motion = fs.swim(band, body=fs.Body(shape="profile", profile=peanut), tol=2e-6)
    assert motion.converged, motion.reason


def test_the_best_slip_converges_through_a_narrow_neck():
    rows = np.loadtxt(
        Path(__file__).parents[1] / "data" / "dumbbell.csv", delimiter=",", skiprows=1
    )
    motion = fs.swim("optimal-slip", body=fs.Body(shape="profile", profile=rows), tol=1e-6)
    assert motion.converged and motion.drag == pytest.approx(
        1.0831948, rel=1e-7
    )  # data/shapes.json
