"""The commands solve, swim, gradient and mesh, called in this process."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fem_squirm.cli import main
from fem_squirm.display import with_error
from fem_squirm.result import load

DATA = Path(__file__).parents[1] / "data"
CASES = json.loads((DATA / "cases.json").read_text())
QUICK = ["--stroke", "treadmill", "--pe", "1", "--tol", "1e-3"]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_solve_prints_one_object_and_saves(capfd):
    Path("case.toml").write_text('epsilon = 9\ntol = 1e-3\nstroke = "B"')
    stroke = str(DATA / "front.csv")
    assert (
        main(["solve", "case.toml", "--stroke", stroke, "--pe", "5", "--json", "--out", "r"]) == 0
    )
    summary = json.loads(capfd.readouterr().out)
    for key, expected in CASES["front-5"]["expect"].items():
        assert summary[key] == pytest.approx(expected, rel=1e-2 if "range" in key else 1e-3)
    assert load("r").mean_uptake == summary["mean_uptake"]


def test_the_printed_interval_holds_the_truth(capfd):
    assert main(["solve", *QUICK]) == 0
    value, error = capfd.readouterr().out.splitlines()[1].removeprefix("  mean uptake").split("±")
    truth = CASES["treadmill-1"]["expect"]["mean_uptake"]
    assert abs(float(value) - truth) <= float(error) < 2e-3


@pytest.mark.parametrize(
    ("error", "text"),
    [(1e-3, "2.1674 ± 0.0023"), (0, "2.167432754000 ± 1e-12"), (float("inf"), "2.16743 (no")],
)
def test_digits_follow_the_error(error, text):
    assert with_error(2.167432754, error).startswith(text)


def test_a_missed_tolerance_gives_the_result_and_status_3(capfd):
    assert main(["solve", *QUICK, "--cells", "2", "2", "--degree", "1"]) == 3
    out = capfd.readouterr().out
    assert "mean uptake" in out and "NOT met" in out


def test_swim_needs_no_peclet_number(capfd):
    assert main(["swim", "--stroke", "B", "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["mean_speed"] == pytest.approx(4 / 135)
    assert main(["swim", "--stroke", "treadmill"]) == 0
    assert "efficiency        0.5\n" in capfd.readouterr().out


def test_gradient_is_checked_and_saved(capfd):
    case = ["--stroke", "B", "--pe", "1", "--tol", "1e-3"]
    assert main(["gradient", *case, "--json", "--out", "g"]) == 0
    summary = json.loads(capfd.readouterr().out)
    table = pd.read_csv("g/gradient.csv")
    assert list(table.t) == pytest.approx(summary["times"])
    assert list(table.gradient_1) == pytest.approx(summary["gradient"][0])
    assert "adjoint" in load("g").fields
    assert main(["gradient", *case, "--check"]) == 0
    assert "Taylor test passed" in capfd.readouterr().out


def test_a_failed_taylor_test_gives_status_1(capfd, monkeypatch):
    from fem_squirm.transport.gradient import Gradient

    monkeypatch.setattr(Gradient, "passed", False)
    assert main(["gradient", *QUICK, "--check"]) == 1
    assert "FAILED" in capfd.readouterr().out


def test_mesh_writes_a_mesh_and_a_picture_once(capfd):
    assert main(["mesh", "--stroke", "treadmill", "--tol", "1e-3", "--out", "m/a.msh"]) == 0
    assert Path("m/a.msh").read_bytes().startswith(b"$MeshFormat")
    assert Path("m/a.png").read_bytes().startswith(b"\x89PNG")
    assert main(["mesh", *QUICK, "--out", "m/a.msh"]) == 2
    assert "use --overwrite" in capfd.readouterr().err


@pytest.mark.parametrize("command", ["swim", "mesh"])
def test_a_body_alone_gets_the_treadmill_and_a_note(command, capfd):
    Path("body.toml").write_text("[body]\ndamkohler = 2")
    assert main([command, "body.toml", "--tol", "1e-2"]) == 0
    assert "no stroke, so the treadmill was used" in capfd.readouterr().out


def test_a_rounded_table_misses_a_tolerance_that_its_digits_cannot_meet(capfd):
    t, mu0 = np.meshgrid(np.linspace(0, 2 * np.pi, 101), np.linspace(-1, 1, 101))
    mu = mu0 + (1 - mu0**2) / 3 * np.cos(mu0 - t)
    np.savetxt("b.csv", np.reshape([t, mu0, mu], (3, -1)).T, "%.3f", header="t mu0 mu")
    assert main(["solve", "--stroke", "b.csv", "--pe", "5", "--tol", "1e-4", "--json"]) == 3
    found = json.loads(capfd.readouterr().out)
    truth = CASES["B-5"]["expect"]["mean_uptake"]
    assert abs(found["mean_uptake"] / truth - 1) < found["error_estimate"] < 1e-3
    assert main(["swim", "--stroke", "b.csv"]) == 3
    assert "NOT met: the estimated error" in capfd.readouterr().out


def test_taylor_orders_stand_clear_of_their_names(capfd):
    assert main(["gradient", *QUICK, "--check"]) == 0
    assert re.search(r"alpha_fixed_epsilon +\d\.\d\d", capfd.readouterr().out)
