"""A sweep from start to end."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager, closing, nullcontext
from functools import partial
from pathlib import Path

import loky

from fem_squirm import parallel
from fem_squirm.case import Case
from fem_squirm.errors import InputError, choice, integer
from fem_squirm.io.files import on_root
from fem_squirm.progress import counter, shown
from fem_squirm.studies.sweep import executors
from fem_squirm.studies.sweep.dispatch import Task, portable_task, rows_from
from fem_squirm.studies.sweep.identity import fingerprint, version_1
from fem_squirm.studies.sweep.jobs import Job, Row
from fem_squirm.studies.sweep.journal import Journal

_QUEUED = 1000  # cases handed to the user's executor at a time, since it does not tell its size


def sweep(
    cases: Iterable[Case | Job | Callable[[], Case]],
    file: str | Path | None = None,
    *,
    method: str = "fem",
    workers: int | None = None,
    executor: Executor | None = None,
    overwrite: bool = False,
    retry: bool = False,
    progress: bool = True,
) -> list[Row]:
    """Solve many cases in parallel, and return a row for each, in their order.

    Under `mpiexec` the call is collective: the ranks share the cases, and each gets all the rows.

    Args:
        cases: Cases, or functions that make one when its turn comes.
        file: A CSV file that gets each row as it finishes. Rows that it has are not solved again.
        method: As for `solve`.
        workers: Processes on this machine; by default, one for each core.
        executor: A `concurrent.futures` executor to solve on, in place of processes or ranks.
            It is left open, and the call is not collective.
        overwrite: Discard the rows that the file has, of this sweep or another.
        retry: Solve again the cases that the file records as failed.
        progress: Show a progress bar on stderr.
    """
    if not isinstance(cases, Iterable):
        raise InputError("a sweep needs a list of cases")
    jobs = [each if isinstance(each, Job) else Job(each) for each in cases]
    if not jobs:
        raise InputError("the sweep has no cases")
    on_ranks = executor is None and parallel.launched_size() > 1
    place = _place(jobs, workers, executor, on_ranks)
    with parallel.together(None, on_ranks):
        if on_ranks:
            parallel.ranks(None)  # PETSc starts on all of them, as the user's script may need it
        identity = fingerprint(jobs, method)
    from fem_squirm import api

    choice("method", method, api.METHODS)
    if on_ranks and len(set(parallel.world().allgather(identity))) > 1:
        raise InputError("the ranks were given different cases: seed any random numbers")

    def solve_missing() -> list[Row]:
        with place as slots:
            if file is not None:
                journal.open(Path(file), overwrite=overwrite)
            missing = journal.missing(retry=retry)
            tasks = ((index, task_of(index)) for index in missing)
            with (
                closing(rows_from(slots, jobs, tasks)) as rows,
                shown(progress),
                counter("", "case", len(jobs) - len(missing), len(jobs)) as bar,
            ):
                for index, row in rows:
                    journal.add(index, row)
                    bar.update()
        return journal.finish()

    def task_of(index: int) -> Task | Row:
        if on_ranks:
            return partial(executors.solve_on_rank, index, method)
        return portable_task(jobs[index], method)

    older = [fingerprint(jobs, method, version_1)] if file is not None else []
    with closing(Journal(jobs, method, identity, older)) as journal:
        if not on_ranks:
            return solve_missing()
        if not parallel.is_root():
            with place:
                pass  # entering it is this rank's work
        return on_root(solve_missing)


def _place(
    jobs: Sequence[Job], workers: int | None, executor: Executor | None, on_ranks: bool
) -> AbstractContextManager[list[Executor]]:
    """The executors, which start only once the block is entered."""
    if workers is not None and (on_ranks or executor is not None):
        reason = "under mpiexec the ranks are" if on_ranks else "the executor has"
        raise InputError(f"{reason} the workers: leave out `workers`")
    if on_ranks:
        return executors.ranks(jobs)
    if executor is None:
        count = loky.cpu_count() if workers is None else workers
        return executors.processes(integer("workers", count, 1, 1024))
    if not isinstance(executor, Executor):
        raise InputError(
            "executor must be a concurrent.futures.Executor, such as `client.get_executor()` "
            f"of Dask, not {executor!r}"
        )
    return nullcontext([executor] * _QUEUED)
