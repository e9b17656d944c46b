"""Long work shows its progress to a person who watches, and keeps it out of logs."""

import io
import os
import sys
import threading
import time
import types

import pytest

import fem_squirm as fs
from fem_squirm import progress
from fem_squirm.cli import main
from fem_squirm.transport import adaptive

SOLVE = ["solve", "--stroke", "treadmill", "--pe", "5", "--tol", "1e-2"]


@pytest.fixture(autouse=True)
def slow(monkeypatch):
    """Makes a quick solve count as a long one."""
    monkeypatch.setattr(progress, "_DELAY", 0)
    monkeypatch.setattr(progress, "_REDRAW", 0.005)
    solve_level = adaptive.solve_level
    monkeypatch.setattr(adaptive, "solve_level", lambda *a: (time.sleep(0.1), solve_level(*a))[1])


def on_a_terminal(monkeypatch, work):
    """What the work writes to a real terminal, which has no size, as under some remote shells."""
    reader, writer = os.openpty()
    chunks = []

    def read():
        while not chunks or not chunks[-1].endswith(b"$"):
            chunks.append(os.read(reader, 1 << 16))

    thread = threading.Thread(target=read, daemon=True)
    thread.start()
    with os.fdopen(writer, "w") as terminal, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", terminal)
        work()
        print("$", end="", file=terminal, flush=True)
        thread.join(10)
    os.close(reader)
    return b"".join(chunks).decode()[:-1]


@pytest.mark.parametrize("work", [lambda: main(SOLVE), lambda: fs.solve("treadmill", pe=5)])
def test_a_terminal_sees_the_round_and_the_line_is_wiped(monkeypatch, work):
    text = on_a_terminal(monkeypatch, work)
    assert all(word in text for word in ("fem", "round 1", " unknowns", "estimate"))
    assert "\n" not in text and not text.rstrip("\r").rpartition("\r")[2].strip()
    assert "fem_squirm progress" not in [thread.name for thread in threading.enumerate()]


@pytest.mark.parametrize(
    "work", [lambda: main([*SOLVE, "--quiet"]), lambda: fs.solve("B", pe=0, progress=False)]
)
def test_quiet_hides_it(monkeypatch, work):
    assert on_a_terminal(monkeypatch, work) == ""


@pytest.mark.validate
@pytest.mark.parametrize(
    ("work", "words"),
    [
        (lambda: fs.swim("B", body=fs.Body(shape="spheroid", aspect=2.345)), "flow: "),
        (lambda: fs.refine("treadmill", pe=1, tol=1e-2, levels=3), "refine > fem"),
        (lambda: fs.compare("treadmill", pe=1, tol=1e-2), "compare > fem"),
        (lambda: fs.sweep([fs.Case("B", pe=0)], method="asymptotic", workers=1), "1/1"),
        (lambda: fs.optimize(space="steady", pe=1, tol=1e-2, iterations=1), "1 iterations"),
    ],
    ids=["swim", "refine", "compare", "sweep", "optimize"],
)
def test_each_call_shows_it(monkeypatch, work, words):
    assert words in on_a_terminal(monkeypatch, work)


def test_a_notebook_sees_it(monkeypatch):
    kernel = types.SimpleNamespace(OutStream=type("OutStream", (io.StringIO,), {}))
    monkeypatch.setitem(sys.modules, "ipykernel.iostream", kernel)
    monkeypatch.setattr(sys, "stderr", kernel.OutStream())
    fs.solve("treadmill", pe=5, tol=1e-2)
    assert "round 1" in sys.stderr.getvalue()


def test_a_log_gets_nothing_from_a_solve_and_whole_lines_from_a_counter(capfd):
    assert main(SOLVE) == 0 and capfd.readouterr().err == ""
    with progress.counter("", "case", 1, 3) as bar:
        bar.update(2)
    log = capfd.readouterr().err
    assert "3/3" in log.splitlines()[-1] and "\r" not in log and log.isascii()
