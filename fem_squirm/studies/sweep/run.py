"""A sweep from start to end."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from fem_squirm import parallel
from fem_squirm.case import Case
from fem_squirm.errors import InputError, choice, integer
from fem_squirm.io.files import on_root
from fem_squirm.studies.sweep import pool
from fem_squirm.studies.sweep.identity import fingerprint
from fem_squirm.studies.sweep.jobs import Job, Row
from fem_squirm.studies.sweep.journal import Journal


def sweep(
    cases: Iterable[Case | Job | Callable[[], Case]],
    file: str | Path | None = None,
    *,
    method: str = "fem",
    workers: int | None = None,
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
        overwrite: Discard the rows that the file has, of this sweep or another.
        retry: Solve again the cases that the file records as failed.
        progress: Show a progress bar on stderr.
    """
    if not isinstance(cases, Iterable):
        raise InputError("a sweep needs a list of cases")
    jobs = [each if isinstance(each, Job) else Job(each) for each in cases]
    if not jobs:
        raise InputError("the sweep has no cases")
    launched = parallel.launched_size() > 1
    if launched and workers is not None:
        raise InputError("under mpiexec the ranks are the workers: leave out `workers`")
    workers = pool.available_cores() if workers is None else integer("workers", workers, 1, 1024)
    identity = fingerprint(jobs, method)
    from fem_squirm import api

    choice("method", method, api.METHODS)
    with closing(Journal(jobs, method, identity)) as journal:
        if launched and len(set(parallel.world().allgather(identity))) > 1:
            raise InputError("the ranks were given different cases: seed any random numbers")
        if file is not None:
            on_root(lambda: journal.open(Path(file), overwrite=overwrite, retry=retry))
        if launched:
            return _across_ranks(jobs, method, journal, progress)
        with _recorder(journal, len(jobs), progress) as record:
            pool.run(jobs, journal.missing(), method, workers, record)
        return journal.finish()


def _across_ranks(jobs: Sequence[Job], method: str, journal: Journal, progress: bool) -> list[Row]:
    from fem_squirm.studies.sweep import ranks

    def lead() -> list[Row]:
        with _recorder(journal, len(jobs), progress) as record:
            ranks.lead(comm, jobs, journal.missing(), method, record)
        return journal.finish()

    comm = parallel.world().Dup()  # keeps our messages apart from the user's
    if comm.rank != 0:
        ranks.work(comm, jobs, method)
    rows = on_root(lead, comm)
    comm.Free()
    return rows


@contextmanager
def _recorder(journal: Journal, total: int, progress: bool) -> Iterator[Callable[[int, Row], None]]:
    from tqdm import tqdm

    done = total - len(journal.missing())
    # Into a log file, a line now and then is enough.
    interval = 0.2 if sys.stderr.isatty() or "ipykernel" in sys.modules else 5
    with tqdm(
        total=total, initial=done, unit="case", disable=not progress, mininterval=interval
    ) as bar:

        def record(index: int, row: Row) -> None:
            journal.add(index, row)
            bar.update()

        yield record
