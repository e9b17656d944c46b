"""A user's table is read by the names of its columns, in a file and in a data frame alike."""

import json

import numpy as np
import pandas as pd
import pytest

import fem_squirm as fs
from fem_squirm.cli import main
from fem_squirm.studies.compare.reading import Source, read

MEAN = {"pe": [5], "mean_uptake": [2.283]}


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "mine.csv").write_text(text.replace("/n", "\n") + "\n", encoding="utf-8")
        return tmp_path / "mine.csv"

    return write


def reading(data, columns=None, **keys):
    table, notes = read(Source(data, columns, {"stroke": "treadmill", "pe": 1} | keys, True))
    found = table.settings | table.points | {table.quantity: table.values}
    return {name: column.tolist() for name, column in found.items()}, " ".join(notes)


@pytest.mark.parametrize(
    ("text", "columns", "expected"),
    [
        *(
            (f"{header}/n5,2.283", None, MEAN)
            for header in ("Pe,Sh", "Péclet,Sherwood", "Pe [-],<J>")
        ),
        ("Peclet number,Sherwood number,CPU,time/n5,2.283,7,0.3", None, MEAN),
        ("Pe,epsilon,Sh,speed/n5,4,2.283,1", None, MEAN),
        ("Pe,coarse,fine/n5,2.1,2.283", "Pe,fine", MEAN),
        ("Pe,coarse,fine/n5,2.1,2.283", "mean_uptake=fine", MEAN),
        ("Pe,Sh,fine/n5,2.1,2.283", {"Sh": "fine"}, MEAN),
        ("Pe,coarse,fine/n5,2.1,2.283", "fine=mean_uptake", MEAN),
        ("N,x,y/n8,5,2.283", "pe=x,mean_uptake=y", MEAN),
        ("y,x/n2.283,5", "mean_uptake,pe", MEAN),
        ("Sh,Pe,aspect/n2.283,5,3", "pe,mean_uptake", MEAN),
        ("Sh,Pe,aspect/n2.283,5,3", "aspect=", MEAN),
        ("8,2.283,5", "pe=3,mean_uptake=2", MEAN),
        ("8,2.283,5", "_,Sh,Pe", MEAN),
        ("Pe,mean_flux/n5,2", None, {"pe": [5], "mean_flux": [2]}),
        (
            "Pe,Da,Sh/n5,2,1/n5,,2",
            None,
            {"body.damkohler": [2, None], "pe": [5, 5], "mean_uptake": [1, 2]},
        ),
        ("Pe,t,Sh/n5,0,1/n5,1,2", None, {"pe": [5, 5], "t": [0, 1], "uptake": [1, 2]}),
        ("rho,z,c/n1,2,0.5", None, {"z": [2], "rho": [1], "c": [0.5]}),
        ("r,z,C/n1,2,0.5", None, {"z": [2], "rho": [1], "c": [0.5]}),
        ("r,θ (deg),concentration/n2,180,0.5", None, {"r": [2], "theta": [np.pi], "c": [0.5]}),
    ],
)
def test_columns_are_known_by_their_names_or_by_choice(file, text, columns, expected):
    assert reading(file(text), columns)[0] == expected
    if text[0].isalpha():
        assert reading(pd.read_csv(file(text)), columns)[0] == expected


@pytest.mark.parametrize(
    "data",
    [
        MEAN,
        pd.DataFrame(MEAN).set_index("pe"),
        pd.DataFrame(MEAN).set_index("pe").mean_uptake,
        pd.DataFrame(MEAN).to_records(index=False),
        [{"mean_uptake": 2.283, "pe": 5}],
    ],
)
def test_python_may_hold_the_table_in_many_ways(data):
    assert reading(data)[0] == MEAN


def test_the_notes_say_what_was_taken_for_what_and_what_was_not_used(file):
    notes = reading(file(",Pe,Sh,cpu,name/n0,5,2.283,7,x"))[1]
    assert "`Sh` as mean_uptake" in notes and "`cpu`, `name` were not used" in notes


def test_a_key_takes_the_unit_of_its_header(file):
    physical = {"length": "9 um", "speed": "1 mm/s", "diffusivity": "1e-9 m^2/s"}
    source = Source(
        file("radius (um),Sh/n5,2/n2,1"), None, {"stroke": "treadmill", "physical": physical}, True
    )
    table = read(source)[0]
    assert [table.cases[n].pe_swim for n in table.which] == pytest.approx([5, 2])


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("Pe,Sh,Sherwood/n5,2,2", None, "`Sh` and `Sherwood` both"),
        ("Pe\tDa\tSh/n5\t1,000\t2.1", None, "both decimal commas"),
        ("Pe,mine/n5,2", None, "--columns"),
        ("Pe_d,Nu/n2,1.4/n6,1.9", None, r"not used \(`Pe_d`\).*--columns pe=Pe_d.*--columns Nu"),
        ("run,t,Sh/na,0,1/na,1,2/nb,0,3", None, "differ only in"),
        ("mine,Pe/n2,5", "pe,mean_uptake", "no column 'mean_uptake'"),
        ("Pe,mine/n5,2", "Sh=yours", "no column 'yours'"),
        ("Pe,mine/n5,2", "Shh=mine", "unknown column 'Shh'"),
        ("Pe,aspect,Sh/n5,2,2", None, "line 2: `aspect` belongs to"),
        ("Pe,Da,Sh/n5,2,2/n5,high,2", None, "line 3: damkohler must be a number"),
    ],
)
def test_a_doubtful_table_is_refused(file, text, columns, message):
    with pytest.raises(fs.InputError, match=message):
        reading(file(text), columns)


def test_rows_may_repeat_if_the_user_says_so_or_their_values_do(file):
    assert reading(file("N,Pe,Sh/n8,5,2.2/n16,5,2.3"), "Pe,Sh")[0]["pe"] == [5, 5]
    assert reading(file("Pe,aspect,Sh/n5,2,2.2/n5,3,2.3"), "aspect=")[0]["pe"] == [5, 5]
    assert reading(file("cpu,Pe,Sh/n8,5,2.2/n9,5,2.2"))[0]["pe"] == [5, 5]


def test_a_missing_peclet_number_is_looked_for_among_the_unused_columns(file):
    with pytest.raises(fs.InputError, match="--columns pe=Pe_d"):
        read(Source(file("Pe_d,Nu/n2,1.4"), None, {"stroke": "treadmill", "pe": 1}, False))


def test_a_peclet_number_on_another_speed_and_another_length_is_named():
    body = fs.Body(shape="spheroid", aspect=3)
    table = {"Pe": [1, 4], "Sh": [1.224673, 1.636100]}  # at pe_swim = 0.5 and 2
    outcome = fs.compare("treadmill", body=body, tol=1e-3, against=table)
    assert outcome.mixups[0].names == ("pe_swim-for-pe", "pe-on-diameter")


def test_each_row_is_solved_at_its_own_keys(file, capfd, tmp_path):
    table = file("aspect,pe_swim,mean_uptake,run/n3,2,1.636100,a/n2,2,1.645494,b")
    command = "compare --stroke treadmill --tol 1e-3 --set shape=spheroid --json"
    assert main([*command.split(), "--against", str(table), "--out", str(tmp_path / "out")]) == 0
    summary = json.loads(capfd.readouterr().out)
    assert [row["aspect"] for row in summary["rows"]] == [3, 2]
    assert "The column `run` was not used." in summary["notes"]


@pytest.mark.parametrize(
    ("pe", "values", "expected"),
    [
        ([1.040042, 4.160168], [1.224673, 1.636100], "pe_swim-on-semi-major-axis"),
        ([0.5, 2], [1.362494, 1.820222], "flux-over-sphere"),
    ],
)
def test_the_mixups_of_a_spheroid_are_named(pe, values, expected):
    body = fs.Body(shape="spheroid", aspect=3)
    table = pd.DataFrame({"pe_swim": pe, "Sh": values})
    outcome = fs.compare("treadmill", body=body, tol=1e-3, against=table)
    assert outcome.agree is False and outcome.mixups[0].names == (expected,)


def test_a_field_in_z_and_rho():
    z, rho = np.array([2.5, 0, -3, 0.3]), np.array([0, 1, 0.2, 2])
    r = np.hypot(z, rho)
    c = fs.solve("treadmill", pe=2, method="spectral").concentration_at(r, z / r).round(5)
    assert fs.compare("treadmill", pe=2, tol=1e-3, against={"z": z, "rho": rho, "c": c}).agree
    wrong = fs.compare("treadmill", pe=2, tol=1e-3, against={"z": -z, "rho": rho, "c": c})
    assert wrong.mixups[0].names == ("mirrored",)


@pytest.mark.validate
def test_the_table_of_a_sweep_can_be_checked(tmp_path):
    cases = [fs.Case(name, pe=1, tol=1e-2) for name in ("treadmill", "C")]
    rows = fs.sweep(cases, tmp_path / "a.csv", method="spectral", workers=1)
    for table in (tmp_path / "a.csv", rows):
        outcome = fs.compare(
            "B", against=table, columns=["stroke", "pe", "mean_uptake"], accuracy=1e-2, tol=1e-2
        )
        assert outcome.agree and [result.case.stroke.name for result in outcome.results] == [
            "treadmill",
            "C",
        ]
