import fcntl
import json
import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

from fem_squirm import api, strokes
from fem_squirm.case import Body, Case
from fem_squirm.cli import main
from fem_squirm.errors import InputError
from fem_squirm.strokes.random import RandomStroke
from fem_squirm.studies.sweep import Job, grid, sweep

CASES = json.loads((Path(__file__).parents[1] / "data" / "cases.json").read_text())
MPIEXEC = Path(sys.executable).with_name("mpiexec")
COMMAND = "sweep --stroke B --random-eulerian 2 --pe log:0.1:1:6 --tol 1e-3 --out".split()  # noqa: SIM905
TREADMILL = Case("treadmill", pe=1, tol=1e-3)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    file = tmp_path_factory.mktemp("sweep") / "unbroken.csv"
    assert main([*COMMAND, str(file), "--workers", "2"]) == 0
    return file


def assert_same_rows(first, second):
    tables = (pd.read_csv(file).drop(columns="seconds") for file in (first, second))
    pd.testing.assert_frame_equal(*tables, rtol=1e-9, atol=1e-10)


def test_pandas_reads_tidy_rows_with_the_keys_of_solve(unbroken):
    table = pd.read_csv(unbroken)
    assert list(table.case) == list(range(18))
    assert list(table.stroke[::6]) == ["B", "eulerian-0-0", "eulerian-0-1"]
    assert table.converged.dtype == bool and table.converged.all()
    assert table.mean_uptake[0] == pytest.approx(CASES["B-0.1"]["expect"]["mean_uptake"], rel=1e-3)
    summary = api.solve(RandomStroke("eulerian", 0, 1).draw(), pe=1, tol=1e-3).summary()
    for key in summary.keys() - {"resolution", "notes", "reason", "seconds"}:
        expected = float("nan") if summary[key] is None else summary[key]
        assert table[key][17] == pytest.approx(expected, abs=1e-9, nan_ok=True)


def test_a_killed_sweep_resumes_to_the_rows_of_an_unbroken_one(unbroken):
    file = Path("killed.csv")
    command = [sys.executable, "-m", "fem_squirm", *COMMAND, file, "--workers", "1"]
    with subprocess.Popen(command, start_new_session=True) as process:
        while not file.exists() or file.read_bytes().count(b"\n") < 4:
            assert process.poll() is None
            time.sleep(0.002)
        os.killpg(process.pid, signal.SIGKILL)
    *kept, torn = file.read_bytes().splitlines(keepends=True)
    assert len(kept) < 18
    file.write_bytes(b"".join(kept) + torn[:-5])
    assert main([*COMMAND, str(file), "--workers", "1"]) == 0
    assert_same_rows(file, unbroken)
    assert file.read_bytes().startswith(b"".join(kept))  # with their seconds: not solved again


@pytest.mark.skipif(not MPIEXEC.exists(), reason="this environment has no mpiexec")
def test_two_ranks_both_work_and_give_the_same_rows(unbroken):
    script = f"""
import sys
from fem_squirm import api, parallel
from fem_squirm.cli import main
solve = api.solve
def marking(*args, **keywords):
    open(f"rank{{parallel.world().rank}}", "w").close()
    return solve(*args, **keywords)
api.solve = marking
sys.exit(main({[*COMMAND, "ranks.csv", "--json"]}))
"""
    command = [MPIEXEC, "-n", "2", sys.executable, "-c", script]
    run = subprocess.run(command, capture_output=True, text=True, timeout=300, check=True)
    assert json.loads(run.stdout)["converged"] == 18
    assert Path("rank0").exists() and Path("rank1").exists()
    assert_same_rows("ranks.csv", unbroken)


@pytest.mark.parametrize(
    "change", [["--tol", "1e-2"], ["--seed", "1"], ["--method", "spectral"], ["--set", "degree=3"]]
)
def test_the_file_of_a_different_sweep_is_refused(unbroken, capfd, change):
    before = unbroken.read_bytes()
    assert main([*COMMAND, str(unbroken), *change]) == 2
    assert "holds a different sweep" in capfd.readouterr().err
    assert unbroken.read_bytes() == before


def test_a_changed_stroke_or_function_is_a_different_sweep():
    def run(alpha, pe, **options):
        cases = [Case(strokes.steady(alpha), pe=0.01), lambda: TREADMILL.replace(pe=pe)]
        return sweep(cases, "a.csv", method="asymptotic", workers=1, **options)

    assert run([1], 0.01) == run([1], 0.01)
    for changed in (([1, 1e-6], 0.01), ([1], 0.02)):
        with pytest.raises(InputError, match="different sweep"):
            run(*changed)
    assert run([1], 0.02, overwrite=True)[1]["pe"] == 0.02


def test_other_files_and_running_sweeps_are_left_alone():
    Path("data.csv").write_text("x,y\n1,2\n")
    with pytest.raises(InputError, match="not the file of a sweep"):
        sweep([TREADMILL], "data.csv", overwrite=True)
    with Path("data.csv").open() as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        with pytest.raises(InputError, match="another sweep is writing"):
            sweep([TREADMILL], "data.csv")
        assert file.read() == "x,y\n1,2\n"


def test_failures_and_dead_workers_are_recorded_and_can_be_retried(monkeypatch):
    Path("fragile.py").write_text(
        "import os, pathlib\n"
        "def make(parent, case):\n"
        "    if os.getpid() != parent and not pathlib.Path('mended').exists():\n"
        "        os.kill(os.getpid(), 9)\n"
        "    return case\n"
    )
    monkeypatch.syspath_prepend(Path.cwd())
    from fragile import make

    jobs = [
        Job(partial(make, os.getpid(), TREADMILL)),
        Job(partial(Case, "C", pe_swim=1)),
        Job(TREADMILL, {"name": "=1+1"}),
    ]
    run = partial(sweep, jobs, "a.csv", method="asymptotic", workers=1)
    dead, refused, solved = run()
    assert dead["failed"] and "signal 9" in dead["reason"]
    assert refused["mean_uptake"] is None and "no net swimming" in refused["reason"]
    assert not solved["failed"] and solved["name"] == "=1+1"
    assert pd.read_csv("a.csv").name[2] == "'=1+1"
    Path("mended").touch()
    assert run()[0]["failed"]
    assert [row["failed"] for row in run(retry=True)] == [False, True, False]
    assert list(pd.read_csv("a.csv").case) == [0, 1, 2]


def test_a_script_needs_no_main_guard_and_may_use_its_own_functions():
    Path("script.py").write_text(
        "from functools import partial\n"
        "from fem_squirm.case import Case\n"
        "from fem_squirm.studies.sweep import sweep\n"
        "def make(pe): return Case('treadmill', pe=pe)\n"
        "rows = sweep([partial(make, 1e-3), partial(make, 2e-3)], method='asymptotic', workers=1)\n"
        "print([round(row['mean_uptake'], 5) for row in rows])\n"
    )
    run = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, check=True)
    assert run.stdout == "[1.0005, 1.001]\n"


def test_a_grid_varies_the_keys_of_a_case():
    base = TREADMILL.replace(body=Body(shape="spheroid", aspect=2))
    jobs = grid(base, {"alpha_3": [0, 2], "damkohler": [1], "degree": [3], "epsilon": [4, 5]})
    assert list(jobs[2].labels.values()) == [2, 1, 3, 4]
    case = jobs[2].make()
    assert case.stroke.alpha(0).tolist() == [1, 0, 2]
    assert (case.body.aspect, case.body.damkohler, case.resolution.degree) == (2, 1, 3)
    assert (case.pe, case.epsilon, case.tol) == (None, 4, 1e-3)


def test_a_grid_varies_the_stroke_of_a_case_file():
    Path("wave.toml").write_text('pe = 1\n[stroke]\nkind = "wave"\nwavenumber = 2')
    good, crossing = grid("wave.toml", {"stroke.amplitude": [0.1, 0.9]})
    assert good.make().stroke.mean_speed == pytest.approx(4 * 0.1**2 * 2 / 15)
    with pytest.raises(InputError, match="trajectories cross"):
        crossing.make()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--stroke B --pe 1,-1", "must not be negative"),
        ("--stroke B --pe 1,nan", "must be finite"),
        ("--stroke B --pe log:0:1:5", "must be positive"),
        ("--stroke B --pe 1:10", "write a range as"),
        ("--stroke B,tredmill --pe 1", "did you mean 'treadmill'"),
        ("--stroke B --pe 1 --set body.damkoler=1", "did you mean 'body.damkohler'"),
        ("--stroke B --pe 1 --set pe=2", "given twice"),
        ("--stroke B --pe log:1:2:9999 --tol log:1e-5:1e-3:9999", "the limit is"),
        ("--stroke B", "exactly one of pe"),
        ("--pe 1", "no stroke"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_work(capfd, flags, message):
    assert main(["sweep", *flags.split(), "--out", "a.csv"]) == 2
    assert message in capfd.readouterr().err
    assert not Path("a.csv").exists()
