import os
import signal
import subprocess
import sys
import time

import pytest

import fem_squirm as fs
from fem_squirm.elements import compiler

SOLVE = """
import fem_squirm as fs
for stroke, pe in {}:
    print(fs.solve(stroke, pe=pe, tol=1e-2).mean_uptake)
"""


def start(cache, cases=(("treadmill", 1),)):
    return subprocess.Popen(
        [sys.executable, "-c", SOLVE.format(cases)],
        env=os.environ | {"XDG_CACHE_HOME": str(cache)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )


def test_a_kill_and_a_race_leave_a_cache_that_serves_every_pe_and_stroke(tmp_path):
    killed = start(tmp_path)
    while not list(tmp_path.rglob("*.c")) and killed.poll() is None:
        time.sleep(0.005)
    os.killpg(killed.pid, signal.SIGKILL)
    killed.communicate()
    assert len(list(tmp_path.rglob("*.c"))) > len(list(tmp_path.rglob("*.c.cached")))

    outputs = [run.communicate(timeout=300) for run in [start(tmp_path), start(tmp_path)]]
    assert [float(out) for out, _ in outputs] == pytest.approx([1.3928] * 2, rel=1e-2)
    assert any("Compiling" in err for _, err in outputs)

    out, err = start(tmp_path, (("treadmill", 70), ("B", 3), ("C", 9))).communicate(timeout=300)
    assert (len(out.split()), err) == (3, "")


def test_a_cache_that_cannot_be_written_is_named(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    with pytest.raises(fs.InputError, match="XDG_CACHE_HOME"):
        fs.solve("treadmill", pe=1, terms=[lambda c, v, chart: chart.volume(c * v)])


def test_a_missing_compiler_is_named(monkeypatch):
    monkeypatch.setenv("CC", "no-such-cc")
    with pytest.raises(fs.InputError, match="apt-get install gcc"):
        compiler._announce.__wrapped__()
