"""Leaving the user's process as it was found.

MPI, PETSc and gmsh each behave as if the process were theirs. When they start, they take over
signals and change the environment, the locale and the limit on the stack. They do it in C, where
Python's `signal` and `os.environ` see nothing, so it is undone through the C library too.
"""

import ctypes
import locale
import logging
import os
import resource
import signal
import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from itertools import count, takewhile

_LIBC = ctypes.CDLL(None)
_SIGACTION_BYTES = 256  # room for a `struct sigaction` on any system; its content is never read


@contextmanager
def signals_kept() -> Iterator[None]:
    """Put back every signal handler, Python's or C's. It works in any thread."""
    actions = {n: ctypes.create_string_buffer(_SIGACTION_BYTES) for n in signal.valid_signals()}
    for number, action in actions.items():
        _LIBC.sigaction(int(number), None, action)
    try:
        yield
    finally:
        for number, action in actions.items():
            _LIBC.sigaction(int(number), action, None)


@contextmanager
def process_kept() -> Iterator[None]:
    """Put back the signal handlers, the environment, the locale and the limit on the stack."""
    in_python, in_c = set(os.environ), _environment()
    language, stack = locale.setlocale(locale.LC_ALL), resource.getrlimit(resource.RLIMIT_STACK)
    try:
        with signals_kept():
            yield
    finally:
        for name in os.environ.keys() - in_python:
            del os.environ[name]
        now = _environment()
        for key in now.keys() - in_c.keys():
            os.unsetenv(key)
        for key, value in in_c.items() - now.items():
            os.putenv(key, value)
        locale.setlocale(locale.LC_ALL, language)
        resource.setrlimit(resource.RLIMIT_STACK, stack)


@contextmanager
def stderr_into(descriptor: int) -> Iterator[None]:
    """Send to an open file what C libraries and child processes write to stderr."""
    if sys.stderr is not None:
        with suppress(OSError):
            sys.stderr.flush()
    with ExitStack() as stack:
        with suppress(OSError):  # the process has no stderr
            kept = os.dup(2)
            stack.callback(os.close, kept)
            stack.callback(os.dup2, kept, 2)
            os.dup2(descriptor, 2)
        yield


def load_matplotlib() -> None:
    """Import Matplotlib, which PyVista does too, whatever backend the environment names.

    A notebook hands its MPLBACKEND down to programs that may lack it, and the import then fails.
    Our pictures need no backend, so the variable counts only if it is valid.
    """
    if "ipykernel" in sys.modules and "tqdm.auto" not in sys.modules:
        # PyVista imports this too, and it warns of a notebook without widgets, which we never use.
        with warnings.catch_warnings(action="ignore"):
            import_module("tqdm.auto")
    if "matplotlib" in sys.modules:
        return
    backend = os.environ.pop("MPLBACKEND", None)
    log = logging.getLogger("matplotlib")
    level = log.level
    log.setLevel(logging.ERROR)  # the first import reports on its cache of fonts
    try:
        import matplotlib.figure
    finally:
        log.setLevel(level)
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        with suppress(ValueError):
            matplotlib.rcParams["backend"] = backend


def _environment() -> dict[bytes, bytes]:
    """The variables that a child process would inherit."""
    entries = ctypes.POINTER(ctypes.c_char_p).in_dll(_LIBC, "environ")
    lines = takewhile(bool, (entries[index] for index in count())) if entries else ()
    return {name: value for name, _, value in (line.partition(b"=") for line in lines)}
