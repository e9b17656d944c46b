"""`fem-squirm optimize`: what it prints, what it saves, and how it resumes."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fem_squirm as fs
from fem_squirm.cli import main
from fem_squirm.optimization import search
from fem_squirm.optimization.eulerian import EulerianSpace

SWIM = "optimize --objective swimming --max-angle 15 --sharpness 4 --tol 1e-4 --iterations 120"
STEADY = "optimize --space steady --tol 1e-3"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    assert main([*SWIM.split(), "--out", str(folder)]) == 0
    return folder


def printed(capfd, command, *more):
    assert main([*command.split(), *map(str, more), "--json"]) == 0
    return json.loads(capfd.readouterr().out)


def test_solve_gets_the_same_figures_from_stroke_csv(unbroken, capfd):
    found = printed(capfd, SWIM, "--out", unbroken)
    solved = printed(capfd, "solve --pe 5 --tol 1e-4 --stroke", unbroken / "stroke.csv")
    assert found.keys() >= {*solved, "max_angle"}
    for key in ("mean_uptake", "mean_speed", "power"):
        assert solved[key] == pytest.approx(found[key], rel=1e-5)

    table = pd.read_csv(unbroken / "stroke.csv")
    assert list(table) == ["t", "mu0", "mu"]
    mu = table.pivot(index="t", columns="mu0", values="mu").to_numpy()
    assert np.diff(mu).min() > 0
    assert np.abs(mu[:, [0, -1]] - [-1, 1]).max() < 1e-14
    swing = np.degrees(np.ptp(np.arccos(mu), axis=0)).max() / 2
    assert swing == pytest.approx(found["max_angle"], abs=0.05) and swing <= 15


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_search_resumes_to_the_same_stroke(stop, unbroken, capfd):
    command = [sys.executable, "-m", "fem_squirm", *SWIM.split(), "--out", "run"]

    def heed_ctrl_c():  # which a shell's background jobs are born ignoring
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, stderr=subprocess.PIPE, preexec_fn=heed_ctrl_c) as process:
        while not Path("run/history.csv").exists() and process.poll() is None:
            time.sleep(0.002)
        process.send_signal(stop)
        said = process.communicate()[1].decode()
    assert not Path("run/result.json").exists()
    assert stop == signal.SIGKILL or ("resumes from run" in said and "Traceback" not in said)

    assert main([*SWIM.split(), "--out", "run"]) == 0
    progress = capfd.readouterr().err
    assert "swimming: 120 iterations" in progress and "swimming: 0 iter" not in progress
    for name in ("history.csv", "stroke.csv"):
        pd.testing.assert_frame_equal(pd.read_csv(f"run/{name}"), pd.read_csv(unbroken / name))


def test_feeding_resumes_in_its_second_stage(monkeypatch):
    settings = {"max_angle": 10, "sharpness": 3, "iterations": 18, "tol": 1e-3}
    monkeypatch.setattr(search, "ROUND", 3)
    whole, advance = fs.optimize(**settings), search.advance

    def interrupted(state, *more):
        if len(state.history) == 15:
            raise KeyboardInterrupt
        return advance(state, *more)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(search, "advance", interrupted)
        fs.optimize(**settings, out="run")
    assert pd.read_csv("run/history.csv")["stage"].tolist() == [1] * 12 + [2] * 3
    resumed = fs.optimize(**settings, out="run")
    assert resumed.result.mean_uptake == pytest.approx(whole.result.mean_uptake, rel=1e-6)


def test_a_search_cut_short_says_so_and_goes_on_when_asked(capfd):
    assert main([*STEADY.split(), "--iterations", "3", "--out", "run"]) == 0
    assert "has not settled: raise --iterations" in capfd.readouterr().err
    first = fs.load("run").mean_uptake
    summary = printed(capfd, STEADY, "--out", "run")
    assert summary["settled"] and summary["mean_uptake"] > first
    assert len(pd.read_csv("run/history.csv")) == summary["iterations"]
    solved = printed(capfd, "solve --pe 5 --tol 1e-3 --stroke run/stroke.csv")
    assert solved["mean_uptake"] == pytest.approx(summary["mean_uptake"], rel=1e-9)

    assert printed(capfd, STEADY, "--out", "run") == summary  # even its seconds: nothing was solved
    assert printed(capfd, STEADY, "--out", "run", "--tol", "1e-6")["error_estimate"] < 1e-6


def test_a_case_file_gives_the_body(capfd):
    Path("case.toml").write_text("pe = 2\n[body]\ndamkohler = 1")
    assert main([*STEADY.split(), "case.toml", "--quiet"]) == 0
    out, err = capfd.readouterr()
    expected = fs.solve("treadmill", pe=2, body=fs.Body(damkohler=1)).mean_uptake
    assert float(out.splitlines()[1].split()[2]) == pytest.approx(expected, rel=1e-3)
    assert "in other modes" in out and err == "The stroke was not saved: give --out DIR.\n"


def test_two_ranks_find_what_one_does(capfd):
    short = f"{STEADY} --iterations 1"
    launch = [Path(sys.executable).with_name("mpiexec"), "-n", "2", sys.executable, "-m"]
    command = [*launch, "fem_squirm", *short.split(), "--out", "run", "--json"]
    shared = json.loads(subprocess.check_output(command, timeout=300))
    assert shared["mean_uptake"] == pytest.approx(printed(capfd, short)["mean_uptake"], rel=1e-8)


def test_a_missed_tolerance_has_status_3(capfd):
    assert main([*STEADY.split(), "--pe", "1", "--tol", "1e-16", "--json"]) == 3
    assert not json.loads(capfd.readouterr().out)["converged"]


def test_folders_and_cases_that_do_not_fit_are_refused(unbroken, capfd):
    Path("notes").mkdir()
    Path("notes/mine.txt").touch()
    Path("damaged").mkdir()
    Path("damaged/checkpoint.npz").write_text("not an archive")
    Path("case.toml").write_text("epsilon = 2")
    for arguments, message in (
        (["--out", str(unbroken), "--seed", "1"], "different search (seed: 0, not 1)"),
        (["--out", "notes"], "holds other files"),
        (["--out", "damaged"], "checkpoint.npz"),
        (["case.toml"], "give pe"),
    ):
        assert main([*SWIM.split(), *arguments]) == 2
        assert message in capfd.readouterr().err


@pytest.mark.parametrize(
    ("flags", "other"),
    [
        ("--pe 7", "Péclet number"),
        ("--stroke treadmill", "stroke"),
        ("--method spectral", "method"),
        ("--degree 4", "resolution"),
        ("", "body"),
    ],
)
def test_another_solve_in_the_folder_is_neither_reported_nor_lost(flags, other, capfd):
    found = printed(capfd, STEADY, "--iterations", 3, "--out", "run")
    if other == "body":
        case = Path("run/case.toml")
        case.write_text(case.read_text().replace("[body]", "[body]\ndamkohler = 2"))
    main(["solve", "run/case.toml", *flags.split(), "--out", "run", "--overwrite"])
    theirs = Path("run/result.json").read_text()
    for iterations in ("3", "9"):
        assert main([*STEADY.split(), "--iterations", iterations, "--out", "run"]) == 2
        assert f"it has another {other}." in capfd.readouterr().err
    assert Path("run/result.json").read_text() == theirs
    Path("run/result.json").unlink()
    again = printed(capfd, STEADY, "--iterations", 3, "--out", "run")
    assert again["mean_uptake"] == pytest.approx(found["mean_uptake"], rel=1e-9)


def test_a_backward_feeder_is_reported_swimming_forward(monkeypatch, capfd):
    monkeypatch.setattr(EulerianSpace, "start", lambda *_: np.r_[-1, 0.5, np.zeros(22)])
    found = printed(capfd, STEADY, "--iterations", 2, "--out", "run")
    last = pd.read_csv("run/history.csv").iloc[-1]
    assert found["mean_speed"] == pytest.approx(-last["mean_speed"]) and found["mean_speed"] > 0
    assert found["mean_uptake"] == pytest.approx(last["mean_uptake"], rel=2e-3)
    assert printed(capfd, STEADY, "--iterations", 2, "--out", "run") == found
