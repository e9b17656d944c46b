"""Handing cases to executors, and taking in their rows."""

import pickle
import re
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from functools import partial

import cloudpickle

from fem_squirm.studies.sweep.jobs import Job, Row, failure, solve_row

type Task = Callable[[], Row]


def rows_from(
    executors: Sequence[Executor], jobs: Sequence[Job], tasks: Iterable[tuple[int, Task | Row]]
) -> Generator[tuple[int, Row]]:
    """The number and the row of each job, as it finishes.

    Args:
        executors: Each entry has one task at a time, so an executor may be listed many times.
        jobs: All those of the sweep.
        tasks: The numbers of the jobs to solve, each with its task, or its row if that is known.
    """
    idle = deque(executors)
    running: dict[Future[Row], tuple[int, Task, Executor]] = {}
    retried: set[int] = set()

    def start(index: int, task: Task, executor: Executor) -> None:
        try:
            running[executor.submit(task)] = index, task, executor
        except BrokenExecutor as error:
            raise OSError(f"the executor has broken, so resume with a new one: {error}") from error

    def collect(timeout: float | None = None) -> Iterator[tuple[int, Row]]:
        done = wait(running, timeout, FIRST_COMPLETED).done
        for future in sorted(done, key=lambda each: each.exception() is not None):  # rows first
            index, task, executor = running.pop(future)
            error = future.exception()
            if isinstance(error, ImportError | KeyboardInterrupt):  # no fault of the case
                raise error
            if error and index not in retried:  # the fault may lie with the machine
                retried.add(index)
                start(index, task, executor)
                continue
            idle.appendleft(executor)  # one that has started already is the first to be used again
            yield index, failure(_death(error), jobs[index].case) if error else future.result()

    try:
        for index, task in tasks:
            if not callable(task):
                yield index, task
                continue
            while not idle:
                yield from collect()
            start(index, task, idle.popleft())
            yield from collect(timeout=0)
        while running:
            yield from collect()
    finally:
        for future in running:
            future.cancel()


def portable_task(job: Job, method: str) -> Task | Row:
    """A task that another process can run; or the row, if the case cannot leave this one."""
    try:
        # A function of the script may draw on its state, such as a generator of random numbers,
        # of which every worker would get the same copy. So it is called here.
        job = Job(job.case if _importable(job.case) else job.make())
    except Exception as error:
        return failure(error)
    try:
        return partial(_solve_pickled, cloudpickle.dumps(job), method)
    except Exception:  # a term that holds an object of DOLFINx, for instance
        return solve_row(job, method)


def _importable(case: object) -> bool:
    try:
        return callable(case) and b"__main__" not in pickle.dumps(case)
    except Exception:
        return False


def _solve_pickled(message: bytes, method: str) -> Row:
    """Unpickling is part of the job, so that a fault in it fails one row and breaks no pool."""
    return solve_row(Job(lambda: pickle.loads(message).make()), method)


def _death(error: BaseException) -> str:
    how = f"{type(error).__name__}: {error}"
    if status := re.search(r"exit codes .*\((-?\d+)\)", how):  # loky gives it only in its message
        how = f"signal {status[1][1:]}" if int(status[1]) < 0 else f"exit status {status[1]}"
    return f"the worker process died twice on this case ({how}); it may need more memory"
