"""Faults, saves and PETSc's objects on two real ranks."""

import shutil
import subprocess
import sys
from pathlib import Path

MPIEXEC = shutil.which("mpiexec", path=Path(sys.executable).parent) or "mpiexec"

SCRIPT = """
import signal, sys
from itertools import count
from pathlib import Path
from unittest.mock import patch
from mpi4py import MPI
import numpy as np, pytest
import fem_squirm as fs

world = MPI.COMM_WORLD
rank, hook, quick = world.rank, sys.excepthook, {"pe": 3, "tol": 1e-2}

# What a rank solves alone, it saves alone, while the other has not even started PETSc.
if rank == 1:
    alone = fs.solve("B", comm=MPI.COMM_SELF, **quick)
    assert fs.load(alone.save("alone")).mean_uptake == alone.mean_uptake
    fs.compare("treadmill", methods=["spectral", "fem"], comm=MPI.COMM_SELF, **quick).save("study")
    assert Path("study/compare.json").exists()

shared = fs.solve("B", **quick)
assert shared.mean_uptake == pytest.approx(fs.load("alone").mean_uptake, rel=1e-10)
assert fs.load(shared.save("shared")).mean_uptake == shared.mean_uptake
with pytest.raises(fs.InputError, match="already holds"):
    shared.save("shared")
assert (shared.save(f"own-{rank}") / "result.json").exists()

# The ranks do share solves after that, and a fault on either is raised on both.
from fem_squirm.elements import factor
from fem_squirm.transport.advection import Advection

def failing(owner, name, culprit, call, fault):
    real, calls = getattr(owner, name), count(1)
    def stand_in(*arguments):
        if rank == culprit and next(calls) == call:
            fault()
        return real(*arguments)
    return patch.object(owner, name, stand_in)

def ctrl_c():
    signal.raise_signal(signal.SIGINT)

for stroke, where, fault, kind in [
    ("B", (Advection, "apply", 1, 3), lambda: 1 / 0, ZeroDivisionError),  # inside GMRES
    ("B", (Advection, "apply", 0, 2), ctrl_c, KeyboardInterrupt),
    ("treadmill", (factor.RealLU, "solve", 1, 2), lambda: {}[0], KeyError),
]:
    with failing(*where, fault), pytest.raises(kind):
        fs.solve(stroke, **quick)
with pytest.raises(fs.InputError, match="negative"):
    fs.solve("B", pe=1 - 2 * rank)
assert fs.solve("B", **quick).mean_uptake == shared.mean_uptake

made, real = [], factor.RealLU.__init__
def recorded(self, matrix, comm):
    real(self, matrix, comm)
    made.extend([self._lu, self._x, self._b] * (comm.size == 2))
with patch.object(factor.RealLU, "__init__", recorded):
    steady = fs.solve("treadmill", **quick)
assert made and not any(each.handle for each in made)

from scipy.sparse import csc_array
with pytest.raises(fs.InputError, match="MUMPS"):
    factor.sparse_lu(csc_array(np.ones((4, 4))), world)

assert sys.excepthook is hook and signal.getsignal(signal.SIGINT) is signal.default_int_handler
if rank == 0:
    steady.save("by-the-first")
assert world.bcast(rank) == 0
assert (fs.solve("treadmill", **quick).save("by-both") / "result.json").exists()
world.Barrier()
print("done", flush=True)
world.Barrier()
if rank == 1:
    raise LookupError("the script's own fault")
world.Barrier()
"""


def test_ranks_fail_together_and_save_what_they_own(tmp_path):
    command = [MPIEXEC, "-n", "2", sys.executable, "-c", SCRIPT]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=200)
    assert run.stdout.count("done") == 2, run.stderr
    assert run.returncode != 0 and "the script's own fault" in run.stderr
    assert not list(tmp_path.glob(".*"))
