"""Which rank writes a value that one rank or several hold."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fem_squirm import parallel
from fem_squirm.errors import InputError

_TAGS = 32767  # MPI promises the tags from 0 to this


@dataclass(frozen=True, eq=False)
class Owners:
    """The ranks that hold the same result or study. By default they are all the ranks.

    Attributes:
        comm: Their communicator.
        tag: Of their messages about this value. If only the first rank saves it, its messages are
            never read, and must not be taken for those about another.
        alone: Whether this process is the only one.
    """

    comm: Any = None
    tag: int = _TAGS
    alone: bool = False

    @staticmethod
    def of(comm: Any, shared: bool = True) -> Owners:
        """The ranks of `comm`, which have just `shared` a solve, or have each repeated it."""
        if parallel.size(comm) == 1:
            return Owners(alone=True)
        if not shared:
            return Owners(comm)
        from fem_squirm.team import Team

        team = Team.of(parallel.world() if comm is None else comm)
        return Owners(team, team.blocks % _TAGS)

    def __reduce__(self) -> tuple[Any, ...]:
        return Owners, (None, _TAGS, True)  # a copy that was sent belongs to whoever receives it

    def __deepcopy__(self, _: Any) -> Owners:
        return self

    def write_once(self, path: str | Path, write: Callable[[], object]) -> object:
        """Write on the first rank. Another waits for that, and writes only to a path of its own.

        The first rank waits for nobody, so it may also make this call alone.
        """
        freed = self.comm is not None and not self.comm
        if self.alone or freed or parallel.size(self.comm) == 1:
            return write()
        comm = parallel.world() if self.comm is None else self.comm
        if comm.rank > 0:
            written, failure = comm.recv(source=0, tag=self.tag)
            if Path(written).resolve() != Path(path).resolve():
                return write()
            if failure is not None:
                raise InputError(failure)
            return None
        failure = None
        try:
            return write()
        except BaseException as error:
            failure = str(error) or f"cannot write {path}: {type(error).__name__}"
            raise
        finally:
            for rank in range(1, comm.size):  # so short a message is sent without waiting
                comm.send((str(path), failure and failure[:1000]), rank, self.tag)
