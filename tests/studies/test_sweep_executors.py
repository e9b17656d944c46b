import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import loky
import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster

import fem_squirm as fs

MPIEXEC = Path(sys.executable).with_name("mpiexec")
ON_A_MESH = Path(__file__).parents[1] / "data" / "release-0.1.0" / "inputs" / "mesh.toml"
TREADMILL = fs.Case("treadmill", pe=1, tol=1e-2)
PREAMBLE = "import os, pathlib, threading, time\nimport fem_squirm as fs\n"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def script(text):
    Path("script.py").write_text(PREAMBLE + text)
    return [sys.executable, "script.py"]


def with_term(action):
    """A case whose solve calls `action`."""

    def term(c, v, chart):
        action()
        return chart.volume(c * v)

    return TREADMILL.replace(terms=[term])


def test_a_dask_cluster_solves_the_cases_outlives_a_death_and_stays_open():
    parent = os.getpid()
    cases = [
        with_term(lambda: os.getpid() == parent or Path(f"pid{os.getpid()}").touch()),
        fs.load_case(ON_A_MESH),
        with_term(lambda: os.getpid() == parent or os.path.exists("died") or die_once()),  # noqa: PTH110
    ]

    def die_once():
        Path("died").touch()
        os._exit(1)

    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, **local) as cluster, Client(cluster) as client:
        executor = client.get_executor()
        rows = fs.sweep(cases, "a.csv", executor=executor)
        assert executor.submit(abs, -1).result() == 1
        with pytest.raises(fs.InputError, match="get_executor"):
            fs.sweep(cases, executor=client)
    assert Path("died").exists() and list(Path().glob("pid*"))
    expected = [fs.solve(case).mean_uptake for case in cases]
    assert [row["mean_uptake"] for row in rows] == pytest.approx(expected, rel=1e-9)
    assert fs.sweep(cases, "a.csv", workers=1) == rows


def test_a_death_is_blamed_on_its_own_case_alone_after_one_retry():
    parent = os.getpid()

    def die():
        if os.getpid() != parent:
            with Path("deaths").open("a") as file:
                file.write("x")
            os._exit(7)

    def wait_for_both_deaths():
        while os.getpid() != parent and not (Path("deaths").exists() and deaths() == "xx"):
            time.sleep(0.01)

    def deaths():
        return Path("deaths").read_text()

    innocent, dead, later = fs.sweep(
        [with_term(wait_for_both_deaths), with_term(die), TREADMILL], workers=2
    )
    assert innocent["converged"] and later["converged"]
    assert dead["failed"] and "exit status 7" in dead["reason"] and deaths() == "xx"


def test_a_broken_executor_of_the_user_blames_no_case():
    parent = os.getpid()
    cases = [TREADMILL, with_term(lambda: os.getpid() == parent or os._exit(1)), TREADMILL]
    with loky.ProcessPoolExecutor(1) as pool, pytest.raises(OSError, match="has broken"):
        fs.sweep(cases, "a.csv", executor=pool)
    assert list(pd.read_csv("a.csv").converged) == [True]
    with ThreadPoolExecutor(2) as threads:
        assert all(row["converged"] for row in fs.sweep(cases, "a.csv", executor=threads))
        with pytest.raises(fs.InputError, match="leave out `workers`"):
            fs.sweep(cases, executor=threads, workers=2)


def test_the_terms_of_a_script_reach_the_workers_and_its_functions_keep_their_state():
    command = script("""
parent, lock, numbers = os.getpid(), threading.Lock(), iter(range(1, 99))
def term(c, v, chart):
    if os.getpid() != parent:
        print("in a worker", flush=True)
    return chart.volume(c * v)
def held(c, v, chart):
    return lock and chart.volume(c * v)
cases = [fs.Case("treadmill", pe=0, tol=1e-2, terms=[each]) for each in (term, held)]
cases += [lambda: fs.Case("treadmill", pe=next(numbers), tol=1e-2)] * 2
rows = fs.sweep(cases, workers=1)
print([round(row["mean_uptake"], 1) for row in rows[:2]], rows[3]["pe"] - rows[2]["pe"])
""")
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert run.stdout == "[2.0, 2.0] 1.0\n"  # 1 + √k, for a decay at the rate k
    assert "in a worker" in run.stderr


@pytest.mark.parametrize("stop", ["kill", "ctrl-c"])
def test_a_busy_worker_ends_with_its_parent(stop):
    command = script("""
parent = os.getpid()
def term(c, v, chart):
    if os.getpid() != parent:
        pathlib.Path(f"pid{os.getpid()}").touch()
        time.sleep(600)
    return chart.volume(c * v)
try:
    fs.sweep([fs.Case("treadmill", pe=1, terms=[term])], progress=False)
except KeyboardInterrupt:
    pass
""")
    with subprocess.Popen(command, start_new_session=True, stderr=subprocess.PIPE) as parent:
        while not (marks := list(Path().glob("pid*"))):
            assert parent.poll() is None
            time.sleep(0.01)
        worker = psutil.Process(int(marks[0].name[3:]))
        if stop == "kill":
            parent.kill()
        else:
            os.killpg(parent.pid, signal.SIGINT)
        messages = parent.communicate(timeout=30)[1]  # the worker holds the pipe until it ends
    assert not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE
    assert b"Traceback" not in messages


@pytest.mark.skipif(not MPIEXEC.exists(), reason="this environment has no mpiexec")
def test_a_full_disk_ends_every_rank_and_the_sweep_resumes():
    command = script("""
import resource
from mpi4py import MPI
cases = [fs.Case("treadmill", pe=n / 1000) for n in range(1, 21)]
room = resource.getrlimit(resource.RLIMIT_FSIZE)
resource.setrlimit(resource.RLIMIT_FSIZE, (1500, room[1]))
try:
    fs.sweep(cases, "a.csv", method="asymptotic", progress=False)
except fs.InputError as error:
    assert "cannot write a.csv" in str(error) and "rows are kept" in str(error)
    kept = pathlib.Path("a.csv").read_text().splitlines()[:-1]
MPI.COMM_WORLD.barrier()
resource.setrlimit(resource.RLIMIT_FSIZE, room)
assert len(fs.sweep(cases, "a.csv", method="asymptotic", progress=False)) == 20
assert len(kept) > 1 and set(kept) < set(pathlib.Path("a.csv").read_text().splitlines())
""")
    subprocess.run([MPIEXEC, "-n", "2", *command], timeout=120, check=True)
