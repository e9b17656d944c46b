"""Ranks and threads, without starting MPI for a plain run."""

import os
import sys
import time
from contextlib import AbstractContextManager
from functools import cache, lru_cache
from importlib import import_module
from typing import Any

_LAUNCHER_SIZES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")


def world() -> Any:
    """MPI's COMM_WORLD."""
    from mpi4py import MPI

    return MPI.COMM_WORLD


def launched_size() -> int:
    """The number of ranks that this program was started with."""
    launched = any(os.environ.get(name, "1") != "1" for name in _LAUNCHER_SIZES)
    if launched or "PMIX_RANK" in os.environ or "mpi4py.MPI" in sys.modules:
        return int(world().size)
    return 1


def is_root() -> bool:
    """Whether this is the process that prints and writes."""
    return launched_size() == 1 or world().rank == 0


def ranks(comm: Any) -> Any:
    """The ranks that share a solve: `comm`, or all of them.

    PETSc starts once, and serves only the ranks that started it together. If some rank has started
    it without the others, each repeats the whole solve instead, which gives the same numbers.
    """
    from mpi4py import MPI

    comm = world() if comm is None else comm
    if comm.size == 1:
        return comm
    _abort_on_uncaught_errors()
    petsc = sys.modules.get("petsc4py.PETSc")
    served = comm.allgather(petsc.COMM_WORLD.size if petsc and petsc.Sys.isInitialized() else 0)
    if not any(served):
        import_module("petsc4py").init(comm=comm)
    elif min(served) < comm.size:
        return MPI.COMM_SELF
    return comm


@cache
def _abort_on_uncaught_errors() -> None:
    """A rank that dies alone would wait for ever in MPI_Finalize, and the others for it."""
    from mpi4py.run import set_abort_status

    report = sys.excepthook

    def hook(*error: Any) -> None:
        report(*error)
        sys.stderr.flush()
        time.sleep(0.2)  # lets the launcher pass the message on
        set_abort_status(1)

    sys.excepthook = hook


def single_threaded() -> AbstractContextManager[Any]:
    """Hold BLAS to one thread: the products are small, and the cores belong to ranks or workers."""
    return _pools(len(sys.modules)).limit(limits=1)


@lru_cache(maxsize=1)
def _pools(_modules: int) -> Any:
    """Finding the libraries takes milliseconds, and only an import can bring a new one."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
