"""A user's own tables. The spectral solver plays the user's code."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

import fem_squirm as fs
from fem_squirm.cli import main
from fem_squirm.strokes.rounding import coordinate_rounding

TIMES = 2 * np.pi * np.arange(16) / 16
R, MU, T = (x.ravel() for x in np.meshgrid([1, 1.1, 2, 4], [-1, -0.5, 0.25, 1], [0, 1, 4]))


@cache
def theirs(stroke, **keywords):
    return fs.solve(stroke, tol=1e-9, method="spectral", **keywords)


@pytest.fixture
def table(tmp_path):
    def write(header, *columns, form="%.8f"):
        file = tmp_path / "mine.csv"
        np.savetxt(file, np.column_stack(columns), form, ",", header=header, comments="")
        return file

    return write


@pytest.fixture
def typed(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "typed.csv").write_text(text, encoding=encoding)
        return tmp_path / "typed.csv"

    return write


def mixups(outcome):
    assert outcome.agree is False
    return [match.names for match in outcome.mixups]


def test_the_papers_table_agrees_in_one_row_and_not_in_the_other(typed, capfd, tmp_path):
    file = typed("Pe,mean uptake\n5,1.33\n30,2.19\n")
    out = tmp_path / "out"
    command = ["compare", "--stroke", "B", "--method", "spectral", "--against", str(file)]
    assert main([*command, "--json", "--out", str(out)]) == 1
    summary = json.loads(capfd.readouterr().out)
    assert [row["agree"] for row in summary["rows"]] == [True, False]
    assert summary["mixups"] == []
    assert pd.read_csv(out / "compare.csv").ours[1] == pytest.approx(2.167433, rel=1e-5)
    assert main([*command, "--accuracy", "0.01"]) == 0


@pytest.mark.parametrize(
    ("value", "agree"),
    [("2.3", True), ("2.30", False), ("2.283", True), ("2.284", False), ("0.22833D+01", True)],
)
def test_the_digits_given_set_the_allowance(typed, value, agree):
    assert fs.compare("treadmill", against=typed(f"pe,mean_uptake\n5,{value}\n")).agree is agree


@pytest.mark.parametrize(
    ("stroke", "key", "factor", "scale", "expected"),
    [
        ("treadmill", "pe", 1 / 2, 1, ("pe-on-diameter",)),
        ("treadmill", "pe", 2, 1, ("pe-halved",)),
        ("treadmill", "pe", 1, 2, ("sh-on-diameter",)),
        ("treadmill", "pe", 1 / 2, 2, ("pe-on-diameter", "sh-on-diameter")),
        ("treadmill", "pe", 2 / 3, 1, ("b1-for-u",)),
        ("treadmill", "pe", 1, 4 * np.pi, ("flux",)),
        ("B", "epsilon", 1, 1, ("epsilon-for-pe",)),
        ("B", "pe_swim", 1, 1, ("pe_swim-for-pe",)),
    ],
)
def test_mixups_in_mean_uptakes_are_named(table, stroke, key, factor, scale, expected):
    pe = [1, 2]
    values = [scale * theirs(stroke, **{key: factor * each}).mean_uptake for each in pe]
    outcome = fs.compare(stroke, against=table("pe,mean_uptake", pe, values, form="%.4f"))
    assert mixups(outcome) == [expected]
    assert "known mix-up" in str(outcome)


def test_blakes_amplitudes_are_named_despite_the_users_own_error(table):
    alpha = fs.strokes.steady([2 / 3, 2 * 2 / 5])
    value = 1.0003 * theirs(alpha, pe=10).mean_uptake
    outcome = fs.compare(fs.strokes.steady([1, 2]), against=table("pe,mean_uptake", 10, value))
    assert mixups(outcome) == [("blake-amplitudes",)]


def test_a_signal_agrees_and_one_wrong_row_does_not(table):
    values = theirs("B", pe=5).uptake(TIMES)
    assert fs.compare("B", pe=5, against=table("t,uptake", TIMES, values)).agree
    values[3] += 3e-4
    outcome = fs.compare("B", pe=5, against=table("t,uptake", TIMES, values))
    assert mixups(outcome) == [] and "1 of 16 rows" in outcome.verdict


def test_rounded_times_are_allowed_for_and_said(table):
    file = table("t,uptake", TIMES, theirs("B", pe=5).uptake(TIMES), form=["%.2f", "%.8f"])
    outcome = fs.compare("B", pe=5, against=file)
    assert outcome.agree and "rounding of t" in outcome.notes[0]


@pytest.mark.parametrize(
    ("written", "true", "expected"),
    [
        (TIMES / (2 * np.pi), TIMES, "time-unit"),
        (TIMES, -TIMES, "time-reversed"),
        (TIMES, TIMES + 0.7, "time-shift"),
    ],
)
def test_mixups_in_time_are_named_and_never_assumed(table, written, true, expected):
    file = table("t,uptake", written, theirs("B", pe=5).uptake(true))
    assert mixups(fs.compare("B", pe=5, against=file)) == [(expected,)]


def test_pe_for_epsilon_is_named_in_a_signal(table):
    file = table("t,uptake", TIMES, theirs("B", epsilon=5).uptake(TIMES))
    assert mixups(fs.compare("B", pe=5, against=file)) == [("epsilon-for-pe",)]


def test_a_field_agrees_and_dropped_zeros_hide_nothing(table):
    c = theirs("B", pe=5).concentration_at(R, MU, T)
    outcome = fs.compare("B", pe=5, tol=1e-3, against=table("r,mu,t,c", R, MU, T, c, form="%.6g"))
    assert outcome.agree and outcome.allowed.max() < 3e-3
    c[R == 1.1] = 1  # written as `1`, which must not pass for 1 ± 0.5
    outcome = fs.compare("B", pe=5, tol=1e-3, against=table("r,mu,t,c", R, MU, T, c, form="%.6g"))
    assert "12 of 48 rows" in outcome.verdict


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        (lambda c: (R, MU, T, 1 - c), ("one-minus-c",)),
        (lambda c: (R / 2, MU, T, c), ("r-in-diameters",)),
        (lambda c: (R, -MU, T, 1 - c), ("one-minus-c", "mirrored")),
    ],
)
def test_mixups_in_a_field_are_named(table, columns, expected):
    file = table("r,mu,t,c", *columns(theirs("B", pe=5).concentration_at(R, MU, T)))
    assert mixups(fs.compare("B", pe=5, tol=1e-3, against=file)) == [expected]


def test_points_beyond_the_usual_domain_are_checked_and_those_in_the_body_are_not(table):
    far = fs.solve(
        "treadmill", pe=1, tol=1e-9, method="spectral", resolution=fs.Resolution(radius=1000)
    )
    r, mu = np.array([0.5, 2, 150]), np.array([0, 0, -1])
    c = np.nan_to_num(far.concentration_at(r, mu), nan=1)
    outcome = fs.compare("treadmill", pe=1, tol=1e-4, against=table("r,mu,c", r, mu, c))
    assert outcome.agree and list(outcome.table.points["r"]) == [2, 150]
    assert "1 of the 3 points" in outcome.notes[0]
    c[-1] *= 1.2
    assert fs.compare("treadmill", pe=1, tol=1e-4, against=table("r,mu,c", r, mu, c)).agree is False


def test_files_without_a_header_are_told_apart_or_refused(table, typed):
    signal = table("", TIMES, theirs("B", pe=5).uptake(TIMES))
    assert fs.compare("B", pe=5, against=signal).summary()["quantity"] == "uptake"
    means = typed("1;1,3928\r\n5;2,2833\r\n", "utf-16")
    assert fs.compare("treadmill", against=means).agree
    with pytest.raises(fs.InputError, match="ambiguous"):
        fs.compare("treadmill", pe=5, against=means)


@pytest.mark.parametrize(
    ("text", "pe", "message"),
    [
        ("t,uptake\n0,1.3\n", None, "needs the case's pe"),
        ("pe,mean_uptake\n-1,1.3\n", None, "negative"),
        ("pe,mean_uptake\n1,nan\n", None, "line 2"),
        ("r,mu,t,c\n2,3.14,0,0.5\n", 5, "is it θ"),
        ("r,mu,c\n2,0,0.5\n", 5, "unsteady"),
        ("x,y\n1,2\n", 5, "pe, mean_uptake"),
    ],
)
def test_bad_tables_are_refused_before_any_solve(monkeypatch, typed, text, pe, message):
    monkeypatch.delattr("fem_squirm.api.solve")
    with pytest.raises(fs.InputError, match=message):
        fs.compare("B", pe=pe, against=typed(text))


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([0.1, 1, 12.5, 100], [0, 0, 0, 0]),
        ([1.01, 1.02, 1.03], [0, 0, 0]),
        ([0.316, 1, 31.6], [5e-4, 0, 5e-2]),
    ],
)
def test_chosen_coordinates_are_exact_and_computed_ones_are_not(values, expected):
    assert coordinate_rounding(np.array(values, dtype=float)) == pytest.approx(expected)


def test_the_users_final_zeros_are_shown(typed, capfd):
    file = typed("pe,mean_uptake\n0,1.000\n5,2.000\n")
    main(["compare", "--stroke", "treadmill", "--method", "spectral", "--against", str(file)])
    rows = capfd.readouterr().out.splitlines()[2:4]
    assert [row.split()[1] for row in rows] == ["1.000", "2.000"]
