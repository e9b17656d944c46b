import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fem_squirm as fs

MPIEXEC = shutil.which("mpiexec", path=Path(sys.executable).parent) or "mpiexec"


def on_ranks(count, *arguments):
    command = [MPIEXEC, "-n", str(count), sys.executable, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


@pytest.mark.parametrize(("stroke", "count"), [("B", 2), ("treadmill", 2), ("C", 3)])
def test_ranks_give_the_numbers_of_one_process_and_print_once(stroke, count):
    run = on_ranks(count, "-m", "fem_squirm", "gradient", "--stroke", stroke, "--pe", "7", "--json")
    assert run.returncode == 0, run.stderr
    shared, alone = json.loads(run.stdout), fs.gradient(stroke, pe=7).summary()
    for key in ("mean_uptake", "uptake_range", "unknowns", "gradient_pe"):
        assert shared[key] == pytest.approx(alone[key], rel=1e-10, abs=1e-12)
    assert np.array(shared["gradient"]) == pytest.approx(np.array(alone["gradient"]), abs=1e-9)


def test_an_error_on_one_rank_ends_them_all():
    program = """
import sys
from mpi4py import MPI
from fem_squirm.cli import main
from fem_squirm.transport import preconditioner
if MPI.COMM_WORLD.rank == 1:
    preconditioner.Factor = lambda *_: 1 / 0
sys.exit(main(["solve", "--stroke", "B", "--pe", "5"]))
"""
    run = on_ranks(2, "-c", program)
    assert run.returncode != 0
    assert "ZeroDivisionError" in run.stderr


def test_so_does_one_in_a_users_script():
    program = """
from mpi4py import MPI
import fem_squirm as fs
def term(c, v, chart):
    return chart.volume(chart.constant(1 / (1 - MPI.COMM_WORLD.rank)) * c * v)
fs.solve("B", pe=5, terms=[term])
"""
    run = on_ranks(2, "-c", program)
    assert run.returncode != 0
    assert "ZeroDivisionError" in run.stderr


def test_one_rank_can_solve_alone_before_all_share_a_solve():
    program = """
from mpi4py import MPI
import fem_squirm as fs
alone = fs.solve("treadmill", pe=1, comm=MPI.COMM_SELF) if MPI.COMM_WORLD.rank == 0 else None
MPI.COMM_WORLD.Barrier()
shared = fs.solve("treadmill", pe=1)
if alone:
    print(shared.mean_uptake - alone.mean_uptake)
"""
    run = on_ranks(2, "-c", program)
    assert run.returncode == 0, run.stderr
    assert abs(float(run.stdout)) < 1e-12
