import errno
import os
import signal
import subprocess
import sys
import time

import basix.ufl
import pytest
import ufl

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


def build():
    element = basix.ufl.element("Lagrange", "triangle", 1)
    space = ufl.FunctionSpace(
        ufl.Mesh(basix.ufl.element("Lagrange", "triangle", 1, shape=(2,))), element
    )
    return compiler._compile(ufl.TrialFunction(space) * ufl.TestFunction(space) * ufl.dx)


def test_a_damaged_cache_heals_even_where_there_are_no_locks(tmp_path, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(compiler.fcntl, "flock", no_locks)
    build()
    for pattern, rest in (("*.so", None), ("*.so", 2000), ("*.c.cached", None)):
        (file,) = tmp_path.rglob(pattern)
        content = file.read_bytes()
        file.unlink()  # rather than change a library that is loaded
        if rest:
            file.write_bytes(content[:rest])
        assert build().ufcx_form.rank == 2
        assert file.stat().st_size > (rest or 0)


def test_a_compiler_that_fails_gets_one_message(tmp_path, monkeypatch, capfd):
    script = tmp_path / "cc"
    script.write_text("#!/bin/sh\necho 'In x:\nfatal error: Python.h: not found' >&2\nexit 1\n")
    script.chmod(0o755)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("CC", str(script))
    with pytest.raises(fs.InputError, match=r"compiler .* failed \(fatal error: Python\.h"):
        build()
    assert "Python.h" not in capfd.readouterr().err and not list(tmp_path.rglob("*.c"))
