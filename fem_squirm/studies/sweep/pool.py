"""Worker processes on this machine.

They are fresh interpreters: a fork is unsafe once MPI or OpenMP has started, and the pools of the
standard library would run the user's script again, and lose all their work if one worker died.
"""

import io
import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from multiprocessing import Pipe
from multiprocessing.connection import wait
from types import FunctionType
from typing import Any

from fem_squirm.studies.sweep.jobs import Job, Row, failure, solve_row

_START = (
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN);"  # Ctrl-C is for the parent
    "import sys; sys.path[:] = sys.argv[3:];"
    "from fem_squirm.studies.sweep.worker import serve; serve(int(sys.argv[1]), sys.argv[2])"
)
_THREADS = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_LAUNCHER = ("PMI_", "PMIX_", "OMPI_COMM_", "SLURM_STEP_")  # a worker is not a rank of any job


def available_cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


@dataclass(frozen=True)
class _Task:
    index: int
    message: bytes
    retried: bool = False


class _Worker:
    def __init__(self, method: str) -> None:
        self.connection, theirs = Pipe()
        self.ready = False
        self.task: _Task | None = None
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-c", _START, str(theirs.fileno()), method, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=2,  # whatever a library prints must stay out of --json
                pass_fds=[theirs.fileno()],
                env={k: v for k, v in os.environ.items() if not k.startswith(_LAUNCHER)} | _THREADS,
            )

    def stop(self) -> int:
        """End the process, and return its exit status."""
        self.connection.close()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(timeout=2 if self.ready and self.task is None else 0.1)
        self.process.kill()
        self.process.communicate()
        return self.process.returncode


class _Pool:
    """Workers that start as they are needed, and are replaced when they die."""

    def __init__(self, size: int, method: str, record: Callable[[int, Row], None]) -> None:
        self._size, self._method, self._record = size, method, record
        self._workers: list[_Worker] = []
        self._waiting: deque[_Task] = deque()

    def submit(self, task: _Task) -> None:
        """Queue a task, and wait until there is room in the queue for the next to be prepared."""
        self._waiting.append(task)
        self._hand_out()
        while len(self._waiting) > self._size:
            self.collect()

    @property
    def busy(self) -> bool:
        return bool(self._waiting) or any(worker.task for worker in self._workers)

    def collect(self, timeout: float | None = None) -> None:
        """Take the rows of the workers that have finished, and give them more to do."""
        answered = wait([worker.connection for worker in self._workers], timeout)
        for worker in [each for each in self._workers if each.connection in answered]:
            try:
                row = worker.connection.recv()
            except (EOFError, ConnectionError):
                self._bury(worker)
                continue
            if worker.task is not None:
                self._record(worker.task.index, row)
            worker.ready, worker.task = True, None
        self._hand_out()

    def close(self) -> None:
        for worker in self._workers:
            worker.connection.close()
        for worker in self._workers:
            worker.stop()

    def _hand_out(self) -> None:
        for worker in self._workers:
            if worker.ready and worker.task is None and self._waiting:
                worker.task = self._waiting.popleft()
                with suppress(ConnectionError):  # `collect` will find it dead
                    worker.connection.send_bytes(worker.task.message)
        starting = sum(not worker.ready for worker in self._workers)
        for _ in range(min(len(self._waiting) - starting, self._size - len(self._workers))):
            self._workers.append(_Worker(self._method))

    def _bury(self, worker: _Worker) -> None:
        self._workers.remove(worker)
        code = worker.stop()
        if not worker.ready:
            raise OSError(f"a worker process could not start (exit status {code})")
        if worker.task is None:
            return
        if not worker.task.retried:  # the fault may lie with the machine, not with the case
            self._waiting.appendleft(replace(worker.task, retried=True))
            return
        how = f"signal {-code}" if code < 0 else f"exit status {code}"
        reason = f"the worker process died twice on this case ({how}); it may need more memory"
        self._record(worker.task.index, failure(reason, pickle.loads(worker.task.message).case))


def run(
    jobs: Sequence[Job],
    indices: Sequence[int],
    method: str,
    workers: int,
    record: Callable[[int, Row], None],
) -> None:
    """Solve the jobs with these indices, and `record` each row as it comes."""
    with closing(_Pool(workers, method, record)) as pool:
        for index in indices:
            job = Job(jobs[index].case)
            try:
                message = _portable(job)
                if message is None:
                    job = Job(job.make())
                    message = _portable(job)
            except Exception as error:
                record(index, failure(error))
                continue
            if message is None:
                record(index, solve_row(job, method))
            else:
                pool.submit(_Task(index, message))
            pool.collect(timeout=0)
        while pool.busy:
            pool.collect()


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, type | FunctionType) and value.__module__ == "__main__":
            raise pickle.PicklingError("a worker cannot import from the user's script")
        return NotImplemented


def _portable(job: Job) -> bytes | None:
    """The job as a message; None if it needs a lambda or a function of the user's script."""
    message = io.BytesIO()
    try:
        _Pickler(message).dump(job)
    except (pickle.PicklingError, AttributeError, TypeError):
        return None
    return message.getvalue()
