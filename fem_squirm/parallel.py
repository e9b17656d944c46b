"""Ranks and threads, without starting MPI for a plain run."""

import os
import sys
from contextlib import AbstractContextManager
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


def single_threaded() -> AbstractContextManager[Any]:
    """Hold BLAS to one thread: the products are small, and the cores belong to ranks or workers."""
    from threadpoolctl import threadpool_limits

    return threadpool_limits(limits=1)
