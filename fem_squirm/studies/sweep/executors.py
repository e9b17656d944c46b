"""Where the cases are solved: in processes on this machine, or on the ranks of an MPI job.

Each place is a list of executors, with an entry for every case that may be under way at once.
"""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from loky import ProcessPoolExecutor

from fem_squirm import parallel
from fem_squirm.studies.sweep.jobs import Job, Row, solve_row

_THREADS = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# loky would take the memory of one large solve for a leak, and warn of it.
_SETTINGS = _THREADS | {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e18"}
_LAUNCHER = ("PMI_", "PMIX_", "OMPI_COMM_", "SLURM_STEP_")  # a worker is not a rank of any job
_FILES_PER_WORKER = 8  # loky holds 7 pipe ends open for each, and the rest is left to the program
_LOAD = "import mpi4py.MPI, fem_squirm.api"  # fails if the installation is broken
_POLL = 0.004  # seconds between the root's looks for rows, which take time from its own solve

_jobs_of_every_rank: list[Job] = []


@contextmanager
def processes(count: int) -> Iterator[list[Executor]]:
    """Up to `count` processes, which start as they are needed."""
    workers = [_Worker() for _ in range(min(count, os.sysconf("SC_OPEN_MAX") // _FILES_PER_WORKER))]
    kill = True
    try:
        yield list(workers)
        kill = False
    finally:
        with ThreadPoolExecutor() as threads:  # each takes a moment to end
            list(threads.map(partial(_Worker.stop, kill=kill), workers))


class _Worker(Executor):
    """One process, which is replaced when it dies.

    A death breaks a whole pool, and does not tell which case caused it, so each process is a pool
    of its own. loky's are fresh interpreters that do not run the user's script again.
    """

    _pool: Any = None

    def submit(self, call: Callable[..., Any], /, *args: Any, **keywords: Any) -> Future[Any]:
        """Start a call, in a new process if there is none alive."""
        if self._pool is not None:
            with suppress(BrokenExecutor):
                return self._pool.submit(call, *args, **keywords)
            if error := self._loading.exception():  # no fault of any case
                raise OSError(f"a worker process could not start: {error}")
        self._pool = ProcessPoolExecutor(1, initializer=_initializer(os.getpid()), env=_SETTINGS)
        self._loading: Future[None] = self._pool.submit(exec, _LOAD)
        return self.submit(call, *args, **keywords)

    def stop(self, kill: bool) -> None:
        """End the process."""
        if self._pool is not None:
            self._pool.shutdown(kill_workers=kill)


def _initializer(parent: int) -> Callable[[], None]:
    """What a worker does first. A local function travels whole, so it runs before any import."""

    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    def initialize() -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
        os.dup2(2, 1)  # whatever a library prints must stay out of --json
        for name in [name for name in os.environ if name.startswith(_LAUNCHER)]:
            del os.environ[name]
        threading.Thread(target=end_with_parent, daemon=True).start()

    return initialize


@contextmanager
def ranks(jobs: Sequence[Job]) -> Iterator[list[Executor]]:
    """All the ranks, for `solve_on_rank`. Each but the root works until the root leaves the block.

    The root solves too, in a thread, if MPI allows that.
    """
    from mpi4py import MPI
    from mpi4py.futures import MPICommExecutor

    _jobs_of_every_rank[:] = jobs
    comm = parallel.world().Dup()  # keeps our messages apart from the user's
    try:
        with (
            _ctrl_c_held_back(),
            MPICommExecutor(comm, backoff=_POLL) as others,
            ThreadPoolExecutor(1) as root,
        ):
            slots: list[Any] = [others] * (comm.size - 1)
            yield [root, *slots] if MPI.Query_thread() == MPI.THREAD_MULTIPLE else slots
    finally:
        _jobs_of_every_rank.clear()
        comm.Free()


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """A rank that left before the root had dismissed it would keep the root waiting for ever."""
    if parallel.is_root() or threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    handler = signal.signal(signal.SIGINT, lambda number, _: held.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
    if held:
        signal.raise_signal(signal.SIGINT)


def solve_on_rank(index: int, method: str) -> Row:
    """Every rank has made all the jobs, so only their numbers travel, and none is pickled."""
    return solve_row(_jobs_of_every_rank[index], method)
