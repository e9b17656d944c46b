"""The program of a worker process: jobs in, rows out."""

import os
import pickle
import sys
import threading
from multiprocessing.connection import Connection

from fem_squirm.studies.sweep.jobs import failure, solve_row


def serve(descriptor: int, method: str) -> None:
    """Answer each job that comes over the connection, until the parent hangs up."""
    threading.Thread(target=_end_with_parent, daemon=True).start()
    connection = Connection(descriptor)
    from mpi4py import MPI  # noqa: F401 (a broken installation must not pass for failed cases)

    from fem_squirm import api  # noqa: F401

    try:
        connection.send(None)
        while True:
            message = connection.recv_bytes()
            try:
                job = pickle.loads(message)
            except Exception as error:
                connection.send(failure(error))
            else:
                connection.send(solve_row(job, method))
    except (EOFError, ConnectionError):
        return


def _end_with_parent() -> None:
    """The parent holds our input open, so it ends when the parent does, even by a kill."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)
