import json
from pathlib import Path

import numpy as np
import pytest

from fem_squirm import fourier, strokes
from fem_squirm.case import Resolution
from fem_squirm.errors import InputError
from fem_squirm.io.case_file import case_from_mapping, load_case

DATA = Path(__file__).parents[1] / "data"
FULL = """
epsilon = 5
tol = 1e-6
[stroke]
kind = "modes"
alpha = [1, 0.5]
[body]
shape = "spheroid"
aspect = 2
damkohler = 3
[resolution]
cells = [8, 6]
"""


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8", **overrides):
        (tmp_path / "case.toml").write_bytes(text.encode(encoding))
        return load_case(tmp_path / "case.toml", **overrides)

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_every_section_is_read(load, encoding):
    case = load(FULL.replace("\n", "\r\n"), encoding)
    assert (case.epsilon, case.tol, case.body.aspect, case.body.damkohler) == (5, 1e-6, 2, 3)
    assert case.stroke.alpha(0).tolist() == [1, 0.5]
    assert case.resolution == Resolution(cells=(8, 6))


def test_overrides_displace_the_file(load):
    case = load(FULL, pe=2, stroke="b", degree=3, tol=None, **{"body.damkohler": 7})
    assert (case.pe, case.epsilon, case.tol, case.stroke.name) == (2, None, 1e-6, "B")
    assert (case.body.aspect, case.body.damkohler) == (2, 7)
    assert case.resolution == Resolution(cells=(8, 6), degree=3)


@pytest.mark.parametrize(
    "text",
    ['stroke = "B"', '[stroke]\nname = "B"', '[stroke]\nkind = "wave"\nname = "B"\nwavenumber = 1'],
)
def test_ways_to_say_stroke_b(load, text):
    stroke = load("pe = 1\n" + text).stroke
    assert stroke.name == "B" and stroke.mean_speed == pytest.approx(4 / 135)


def test_reference_cases_have_their_speed_and_power():
    for entry in json.loads((DATA / "cases.json").read_text()).values():
        stroke = case_from_mapping(entry["case"], DATA).stroke
        for key in entry["expect"].keys() & {"mean_speed", "power"}:
            assert getattr(stroke, key) == pytest.approx(entry["expect"][key], abs=1e-9)


def test_a_sparse_table_in_other_units_beside_the_case_file(load, tmp_path):
    (tmp_path / "modes.csv").write_text("alpha_3,t,alpha_1\n2,0,2\n2,0.333,0.5\n2,0.667,0.5\n")
    stroke = load('pe = 1\n[stroke]\nkind = "table"\nfile = "modes.csv"\nperiod = 1').stroke
    assert stroke.coefficients == pytest.approx(np.array([[1, 0.5], [0, 0], [2, 0]]))


@pytest.mark.parametrize("header", ["", "t,mu0,mu"])
@pytest.mark.parametrize("period", [None, 1])
def test_a_stroke_file_is_known_for_trajectories(tmp_path, header, period):
    t, mu0 = (x.ravel() for x in np.meshgrid(fourier.times(7), np.linspace(-1, 1, 41)))
    mu = mu0 + (1 - mu0**2) * np.cos(mu0 - t) / 3
    t = (t / (2 * np.pi) if period else t).round(3)
    np.savetxt(tmp_path / "wave.txt", np.c_[t, mu0, mu], header=header)
    stroke = load_case(None, stroke=tmp_path / "wave.txt", pe=1, period=period).stroke
    assert stroke.power == pytest.approx(strokes.named("B").power, rel=1e-7)


def test_a_stroke_file_of_three_columns_is_known_for_amplitudes(tmp_path):
    t = fourier.times(6)
    np.savetxt(tmp_path / "modes.txt", np.c_[t, np.cos(t), np.sin(t)])
    stroke = load_case(None, stroke=tmp_path / "modes.txt", pe=1).stroke
    assert stroke.trajectories is None and stroke.alpha(1) == pytest.approx([np.cos(1), np.sin(1)])


@pytest.mark.parametrize(
    "text", ["2,0\n0,1\n-2,0", "Rho (µm),Z (µm)\n0,2\n1,0\n0,-2", "r,z\n0,2\n1,0\n0,-2"]
)
def test_a_profile(load, tmp_path, text):
    (tmp_path / "cell.csv").write_text(text)
    body = load('pe = 1\nstroke = "B"\n[body]\nshape = "profile"\nfile = "cell.csv"').body
    assert body.profile.tolist() == [[2, 0], [0, 1], [-2, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ('stroke = "B"', "no Péclet number"),
        ("pe = 1", "no stroke"),
        ('pe = nan\nstroke = "B"', "pe must be finite"),
        ('pe = -1\nstroke = "B"', "pe must not be negative"),
        ('pe = 1\nepsilon = 1\nstroke = "B"', "exactly one"),
        ('Pe = 1\nstroke = "B"', "did you mean 'pe'"),
        ('pe = 1\nstroke = "tredmill"', "did you mean 'treadmill'"),
        ('pe = 1\nstroke = "gone.csv"', "there is no file"),
        (FULL.replace("damkohler", "damkoehler"), "did you mean 'damkohler'"),
        (FULL + "tol = 1e-3", "belongs above the first section"),
        ("damkohler = 1" + FULL, r"belongs in the section \[body\]"),
        (FULL.replace('"modes"', '"wave"'), "`alpha` does not belong"),
        (FULL.replace("alpha = [1, 0.5]", ""), "needs `alpha`"),
        (FULL.replace("[1, 0.5]", "[0, 0]"), "all zero"),
        (FULL.replace('"modes"', "modes"), "put text in quotes"),
        (FULL.replace("= 5", "= 1/3"), "write a fraction as a decimal"),
        ('pe = 1\nstroke = "B"\nbody = "sphere"', "must be a section"),
    ],
)
def test_a_bad_case_is_refused_with_the_cause(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_the_wave_of_a_named_stroke_can_be_changed():
    changed = load_case(None, stroke="c", amplitude=0.1, pe=1).stroke
    assert np.array_equal(changed.coefficients, strokes.wave(0.1, 0).coefficients)
    assert changed.name == "C with amplitude 0.1"
    with pytest.raises(InputError, match="not a wave: use stroke B or C"):
        load_case(None, stroke="treadmill", amplitude=0.1, pe=1)


@pytest.mark.parametrize("centre", [0, 2, 10])
def test_a_profile_with_swapped_columns_is_told_so(load, tmp_path, centre):
    angle = np.linspace(0, np.pi, 30)
    np.savetxt(tmp_path / "p.csv", np.column_stack([np.sin(angle), centre + 2 * np.cos(angle)]))
    with pytest.raises(InputError, match="swapped"):
        load('pe = 1\nstroke = "B"\n[body]\nshape = "profile"\nfile = "p.csv"')


def test_a_transposed_table_is_told_so(tmp_path):
    t = fourier.times(12)
    np.savetxt(tmp_path / "a.csv", [t, 1 + np.cos(t), np.sin(t)])
    with pytest.raises(InputError, match="transposed"):
        load_case(None, stroke=tmp_path / "a.csv", pe=1)


def test_a_key_of_two_sections_is_asked_for_with_its_section():
    with pytest.raises(InputError, match=r"write body\.file or stroke\.file"):
        load_case(None, stroke="treadmill", pe=1, file="egg.geo")
