"""Ranks that share a solve, and that fail together.

A rank that raises an exception skips the collective call in which the others wait, and they wait
for ever. So before each such call the ranks tell each other whether they are well. A rank that has
failed joins in that one exchange on its way out, and then all raise its exception.
"""

from __future__ import annotations

import atexit
import pickle
import signal
import sys
import threading
import time
import traceback
from array import array
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

from mpi4py import MPI
from mpi4py.run import set_abort_status

_COLLECTIVES = """
    Allgather Allgatherv Allreduce Alltoall Barrier Bcast Gather Gatherv Reduce Scatter Scatterv
    allgather allreduce alltoall barrier bcast gather reduce scatter
""".split()  # noqa: SIM905
_KEY = MPI.Comm.Create_keyval(delete_fn=lambda _comm, _key, team: team.Free())


class Team(MPI.Intracomm):
    """A private copy of a communicator, each of whose collective calls starts with `check`.

    Attributes:
        parent: The user's communicator, which keeps its team until it is freed.
        blocks: How many outermost blocks have begun, which is the same on every rank.
    """

    parent: MPI.Comm
    blocks = 0
    _depth = 0
    _interrupted = False
    _known: BaseException | None = None  # the last exception that all the ranks have raised
    _held: list[tuple[Callable[[], bool], Callable[[], None]]]

    @staticmethod
    def of(comm: MPI.Comm) -> Team:
        """The team of these ranks. The first call is collective."""
        team: Any = comm if isinstance(comm, Team) else comm.Get_attr(_KEY)
        if team is None:
            team = Team(comm.Dup())
            team.parent, team._held = comm, []
            comm.Set_attr(_KEY, team)
            atexit.unregister(_abort_after_an_uncaught_error)
            atexit.register(_abort_after_an_uncaught_error)
        return team

    def check(self, error: BaseException | None = None) -> None:
        """Raise the exception of the first rank that has one, if any has."""
        if self._interrupted:
            error, self._interrupted = error or KeyboardInterrupt(), False
        first = array("i", [self.size if error is None else self.rank])
        MPI.Intracomm.Allreduce(self, MPI.IN_PLACE, first, MPI.MIN)
        if first[0] == self.size:
            return
        sent = _portable(error, self.rank) if error and first[0] == self.rank else None
        received = MPI.Intracomm.bcast(self, sent, first[0])
        self._known = error if error and sent else received
        raise self._known from self._known.__cause__

    @contextmanager
    def block(self) -> Iterator[None]:
        """Code that ends alike on all the ranks. Blocks may be nested."""
        outermost = self._depth == 0
        self.blocks += outermost
        self._depth += 1
        with self._ctrl_c_deferred():
            try:
                yield
            except BaseException as error:
                if error is not self._known:
                    self.check(error)
                raise
            else:
                self.check()
            finally:
                self._depth -= 1
                if outermost:
                    self._known = None
                    while self._held:
                        self._held.pop()[1]()

    def hold(self, in_use: Callable[[], bool], destroy: Callable[[], None]) -> None:
        """Keep what the ranks must destroy together, until none uses it or the outer block ends.

        Python's collector cannot be left to do it, since it runs at other times on other ranks.
        """
        used = array("i", [each() for each, _ in self._held])
        self.Allreduce(MPI.IN_PLACE, used, MPI.MAX)
        held, self._held = self._held, []
        for entry, needed in zip(held, used, strict=True):
            if needed:
                self._held.append(entry)
            else:
                entry[1]()
        self._held.append((in_use, destroy))

    @contextmanager
    def _ctrl_c_deferred(self) -> Iterator[None]:
        """Ctrl-C waits for the next check: between one and its call, it would part the ranks."""
        usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if not usual or threading.current_thread() is not threading.main_thread():
            yield
            return
        signal.signal(signal.SIGINT, lambda *_: setattr(self, "_interrupted", True))
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            pending, self._interrupted = self._interrupted, False
        if pending:
            raise KeyboardInterrupt


def _checked(call: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(call)
    def checked(team: Team, *arguments: Any, **keywords: Any) -> Any:
        team.check()
        return call(team, *arguments, **keywords)

    return checked


for _name in _COLLECTIVES:
    setattr(Team, _name, _checked(getattr(MPI.Intracomm, _name)))


def _portable(error: BaseException, rank: int) -> BaseException:
    """A copy of an exception that can be sent, with a note of where it arose."""
    try:
        copy = pickle.loads(pickle.dumps(error))
    except Exception:
        copy = RuntimeError(f"{type(error).__name__}: {error}")
    frames = "".join(traceback.format_tb(error.__traceback__)).rstrip()
    copy.add_note(f"It was raised on rank {rank}:\n{frames}")
    return copy


def _abort_after_an_uncaught_error() -> None:
    """A rank whose script dies between solves would wait in MPI_Finalize, and the others for it."""
    trace = getattr(getattr(sys, "last_exc", None), "__traceback__", None)
    if trace and trace.tb_frame.f_back is None and not MPI.Is_finalized():
        time.sleep(0.2)  # lets the launcher pass the message on
        set_abort_status(1)
