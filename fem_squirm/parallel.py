"""Ranks and threads, without starting MPI for a plain run."""

import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import lru_cache
from importlib import import_module
from typing import Any

from fem_squirm import host

_LAUNCHER_SIZES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")


def mpi() -> Any:
    """The module `mpi4py.MPI`, whose first import starts MPI."""
    return _imported("mpi4py.MPI")


def world() -> Any:
    """MPI's COMM_WORLD."""
    return mpi().COMM_WORLD


def launched_size() -> int:
    """The number of ranks that this program was started with."""
    launched = any(os.environ.get(name, "1") != "1" for name in _LAUNCHER_SIZES)
    if launched or "PMIX_RANK" in os.environ or "mpi4py.MPI" in sys.modules:
        return int(world().size)
    return 1


def is_root() -> bool:
    """Whether this is the process that prints and writes."""
    return launched_size() == 1 or world().rank == 0


def size(comm: Any) -> int:
    """The number of ranks of `comm`, where None stands for all of them."""
    return launched_size() if comm is None else int(comm.size)


def ranks(comm: Any) -> Any:
    """The communicator on which the ranks of `comm`, by default all, share a solve."""
    comm = world() if comm is None else comm
    if comm.size == 1:
        return comm
    from fem_squirm.team import Team

    team = Team.of(comm)
    # PETSc starts once and collectively. If some rank has started it alone, so must the others.
    petsc = sys.modules.get("petsc4py.PETSc")
    if not any(team.allgather(bool(petsc and petsc.Sys.isInitialized()))):
        start_petsc(team.parent)
    return team


def start_petsc(comm: Any) -> None:
    """Start PETSc, unless it has started. It serves any ranks then, whichever `comm` has."""
    with host.process_kept():
        import_module("petsc4py").init(comm=comm)


@contextmanager
def together(comm: Any, shared: bool = True) -> Iterator[None]:
    """A block that ends alike on all the ranks of `comm`: an exception on one is raised on all.

    Its collective calls must be made on `ranks(comm)`. Unless it is `shared`, it is a plain block.
    """
    if not shared or size(comm) == 1:
        yield
        return
    mpi()
    from fem_squirm.team import Team

    with Team.of(world() if comm is None else comm).block():
        yield


def single_threaded() -> AbstractContextManager[Any]:
    """Hold BLAS to one thread: the products are small, and the cores belong to ranks or workers."""
    return _pools(len(sys.modules)).limit(limits=1)


@lru_cache(maxsize=1)
def _pools(_modules: int) -> Any:
    """Finding the libraries takes milliseconds, and only an import can bring a new one."""
    return _imported("threadpoolctl").ThreadpoolController()


def _imported(name: str) -> Any:
    """A module whose first import changes the process."""
    if name in sys.modules:
        return import_module(name)
    with host.process_kept():
        return import_module(name)
