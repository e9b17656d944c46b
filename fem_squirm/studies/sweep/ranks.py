"""Dynamic scheduling across MPI ranks.

Every rank holds all the jobs, so only their numbers and their rows travel. The root solves cases
like any other rank, while a second thread of it deals out numbers and takes in rows.
"""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from mpi4py import MPI

from fem_squirm.studies.sweep.jobs import Job, Row, solve_row

_POLL = 0.004  # seconds; a blocking receive would spin on the core that the root solves with


def work(comm: Any, jobs: Sequence[Job], method: str) -> None:
    """On any rank but the root: solve what the root sends, until it sends None."""
    while (index := comm.recv(source=0)) is not None:
        comm.send((index, solve_row(jobs[index], method)), dest=0)


def lead(
    comm: Any,
    jobs: Sequence[Job],
    indices: Sequence[int],
    method: str,
    record: Callable[[int, Row], None],
) -> None:
    """On the root: have the jobs with these indices solved, and `record` each row as it comes."""
    dealer = _Dealer(comm, indices, record)
    if MPI.Query_thread() < MPI.THREAD_MULTIPLE:
        dealer.serve()
    else:
        with ThreadPoolExecutor(1) as thread:
            serving = thread.submit(dealer.serve)
            try:
                while (index := dealer.take()) is not None:
                    dealer.record(index, solve_row(jobs[index], method))
                serving.result()
            finally:
                dealer.abandoned.set()
    if dealer.error is not None:
        raise dealer.error


class _Dealer:
    def __init__(
        self, comm: Any, indices: Sequence[int], record: Callable[[int, Row], None]
    ) -> None:
        self._comm, self._record = comm, record
        self._pending = deque(indices)
        self._held = dict.fromkeys(range(1, comm.size), 0)
        self._lock = threading.Lock()
        self.abandoned = threading.Event()
        self.error: Exception | None = None

    def take(self) -> int | None:
        with self._lock:
            return self._pending.popleft() if self._pending else None

    def record(self, index: int, row: Row) -> None:
        with self._lock:
            try:
                self._record(index, row)
            except Exception as error:  # the other ranks must still be told to stop
                self.error = error
                self._pending.clear()

    def serve(self) -> None:
        for rank in list(self._held):
            self._deal(rank)
        status = MPI.Status()
        while self._held and not self.abandoned.is_set():
            if not self._comm.iprobe(status=status):
                self.abandoned.wait(_POLL)
                continue
            rank = status.source
            self.record(*self._comm.recv(source=rank))
            self._held[rank] -= 1
            self._deal(rank)

    def _deal(self, rank: int) -> None:
        # A case in reserve hides the root's delays, but near the end it would leave ranks idle.
        wanted = 2 if len(self._pending) > 4 * self._comm.size else 1
        while self._held[rank] < wanted and (index := self.take()) is not None:
            self._comm.send(index, dest=rank)
            self._held[rank] += 1
        if not self._held[rank]:
            self._comm.send(None, dest=rank)
            del self._held[rank]
