"""Python takes what users of NumPy and pandas pass, and reads named data by its names."""

import json

import numpy as np
import pandas as pd
import pytest

import fem_squirm as fs
from fem_squirm.cli import main
from fem_squirm.strokes.random import RandomStroke

T = 2 * np.pi * np.arange(8) / 8
FRAME = pd.DataFrame({"alpha_2": 1 + np.cos(T), "t": T, "Alpha 1": np.full(8, 0.5)})


@pytest.mark.parametrize(
    ("alpha", "means"),
    [
        (FRAME[["alpha_2"]], [0, 1]),
        (FRAME.alpha_2, [0, 1]),
        (FRAME, [0.5, 1]),
        (FRAME.set_index("t"), [0.5, 1]),
        (FRAME.convert_dtypes(), [0.5, 1]),
        (FRAME.to_dict("list"), [0.5, 1]),
        (FRAME.to_records(index=False), [0.5, 1]),
        (pd.DataFrame(FRAME[["alpha_2", "Alpha 1"]].to_numpy()), [1, 0.5]),
        (FRAME.alpha_2.rename("speed"), [1]),
    ],
)
def test_amplitudes_are_read_by_their_names(alpha, means):
    stroke = fs.strokes.from_samples(FRAME.t, alpha)
    assert stroke.coefficients[:, 0] == pytest.approx(means)


def test_steady_amplitudes_are_read_by_their_names():
    for alpha in ({"alpha_2": 2, "alpha_1": 0.5}, FRAME.iloc[0], FRAME.iloc[:1]):
        assert fs.strokes.steady(alpha).coefficients[:, 0] == pytest.approx([0.5, 2])
    stroke = fs.strokes.from_function(lambda t: {"alpha_2": 1 + np.cos(t)})
    assert stroke.coefficients[:, 0] == pytest.approx([0, 1])


def test_columns_that_are_not_amplitudes_are_refused_or_reported(tmp_path):
    with pytest.raises(fs.InputError, match="unknown column 'alpah_3'"):
        fs.strokes.from_samples(T, FRAME.assign(alpah_3=1.0))
    FRAME.assign(phase="power").to_csv(tmp_path / "a.csv")
    from_file = fs.load_case(None, stroke=tmp_path / "a.csv", pe=1).stroke
    for stroke in (from_file, fs.strokes.from_samples(T, FRAME.assign(phase="power"))):
        assert stroke.notes == ("The column `phase` was not used.",)
    unknown = fs.strokes.from_samples(T, pd.DataFrame({"b": 1 + 0 * T, "a": np.cos(T)}))
    assert "b, a were taken for alpha_1, alpha_2" in unknown.notes[0]


def test_a_profile_is_read_by_its_names(caplog):
    angle = np.linspace(0, np.pi, 9)
    rows = np.column_stack([2 * np.cos(angle), np.sin(angle)])
    frame = pd.DataFrame({"ρ (um)": rows[:, 1], "label": "a", "Z (um)": rows[:, 0]})
    assert np.array_equal(fs.Body(shape="profile", profile=frame).profile, rows)
    assert "`label` was not used" in caplog.text
    with pytest.raises(fs.InputError, match="z is in mm, but rho is in um"):
        fs.Body(shape="profile", profile=frame.rename(columns={"Z (um)": "z (mm)"}))
    with pytest.raises(fs.InputError, match="call them z and rho"):
        fs.Body(shape="profile", profile=pd.DataFrame(rows[:, ::-1], columns=["rho", "axial"]))


def test_numbers_and_lists_may_be_those_of_numpy_and_pandas():
    body = fs.Body(
        shape=np.str_("spheroid"),
        aspect=np.float32(2),
        flip=np.False_,
        absorbs=pd.Series([0, 0.5]),
    )
    for cells in (np.array([4, 6]), pd.Series([4, 6]), np.array([4.0, 6.0])):
        resolution = fs.Resolution(cells=cells, degree=np.float64(3), modes=np.array(2))
        case = fs.Case("B", pe=np.array(5), body=body, resolution=resolution)
        assert repr(case.resolution) == repr(fs.Resolution(cells=(4, 6), degree=3, modes=2))
    assert type(case.pe) is float and type(body.shape) is str and body.absorbs == ((0, 0.5),)
    with pytest.raises(fs.InputError, match="whole number"):
        fs.Resolution(degree=2.5)


def test_results_take_empty_arrays_and_series():
    result = fs.solve("optimal-slip", pe=5, tol=1e-2)
    assert result.concentration_at([], []).shape == result.uptake([]).shape == (0,)
    values = result.concentration_at(pd.Series([2, 3], index=[5, 4]), 0)
    assert values[0] == pytest.approx(result.concentration_at(2, 0))


def test_python_has_every_key_that_the_commands_print(capsys):
    for command, call, keys in [
        ("swim", fs.swim, {}),
        ("solve --pe 1", fs.solve, {"pe": 1}),
        ("gradient --pe 1", fs.gradient, {"pe": 1}),
    ]:
        assert main([*command.split(), *["--stroke", "treadmill", "--tol", "1e-2", "--json"]]) == 0
        found = call("treadmill", tol=1e-2, **keys)
        printed = json.loads(capsys.readouterr().out)
        assert printed.keys() == found.summary().keys()
        holder = getattr(found, "result", found)
        assert [key for key in printed if not (hasattr(found, key) or hasattr(holder, key))] == []


def test_strokes_may_be_named_as_on_the_command_line(tmp_path):
    FRAME.to_csv(tmp_path / "mine.csv", index=False)
    for stroke in (tmp_path / "mine.csv", str(tmp_path / "mine.csv")):
        assert fs.swim(stroke).mean_speed == pytest.approx(0.5)
    with pytest.raises(fs.InputError, match="load_case"):
        fs.solve("case.toml")
    drawn = RandomStroke("eulerian", 3, 14).draw()
    assert fs.swim(drawn.name).power == drawn.power


def test_the_labels_of_a_sweep_come_back_as_they_were_given(tmp_path):
    names = ["007", "1_0", "-B", "1e3", "True", " two  words", "'=A"]
    cases = [fs.Case(fs.strokes.steady([1], name=name), pe=0.01, tol=0.1) for name in names]
    for _ in ("solved", "resumed"):
        rows = fs.sweep(np.array(cases), tmp_path / "a.csv", method="asymptotic", workers=1)
        assert [row["stroke"] for row in rows] == names
