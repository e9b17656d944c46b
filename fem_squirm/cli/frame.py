"""Choosing a command, and turning whatever ends it into one message and an exit status."""

import argparse
import contextlib
import difflib
import importlib
import io
import os
import re
import sys
import time
import traceback
from array import array
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NoReturn

from fem_squirm import parallel, progress
from fem_squirm.cli import status
from fem_squirm.errors import InputError, choice
from fem_squirm.version import __version__

COMMANDS = {
    "solve": "uptake of one stroke at one Péclet number, with an error estimate",
    "swim": "speed, power, efficiency, drag and capacitance, from the flow alone",
    "gradient": "derivatives with respect to the stroke or the shape",
    "optimize": "find the stroke or the shape that feeds or swims best",
    "sweep": "solve many cases in parallel, into one CSV file",
    "compare": "check independent methods, or your own results, against each other",
    "refine": "convergence study in one setting of the discretisation",
    "mesh": "write and draw the mesh that a case would use",
    "plot": "draw a saved result",
}
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_PATIENCE = 5.0  # seconds for which a rank that has failed waits for the others to fail too


class _Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        # An abbreviation would change its meaning whenever a flag was added.
        super().__init__(**keywords, allow_abbrev=False)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # also -1e3 and -1,2

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


class _Tolerant:
    """A stream whose failure stops nothing: no progress bar is worth the work that it measures."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream or io.StringIO()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> None:
        with contextlib.suppress(OSError):
            self._stream.write(text)

    def flush(self) -> None:
        _flush_or_discard(self._stream)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    with _own_settings():
        comm = parallel.world().Dup() if parallel.launched_size() > 1 else None
        code, message = _attempt(list(sys.argv[1:] if argv is None else argv))
        if comm is not None:
            code, message = _agree(comm, code, message)
            comm.Free()
        if message:
            print(message, file=sys.stderr)
    return code


@contextlib.contextmanager
def _own_settings() -> Iterator[None]:
    """One thread for BLAS, and streams that take any text, for as long as the command runs."""
    unset = [name for name in _THREAD_VARIABLES if name not in os.environ]
    os.environ.update(dict.fromkeys(unset, "1"))
    streams = [each for each in (sys.stdout, sys.stderr) if isinstance(each, io.TextIOWrapper)]
    policies = [stream.errors for stream in streams]
    for stream in streams:
        stream.reconfigure(errors="backslashreplace")
    stderr: Any = _Tolerant(sys.stderr)
    try:
        with (
            contextlib.redirect_stdout(sys.stdout or io.StringIO()),
            contextlib.redirect_stderr(stderr),
        ):
            yield
    finally:
        for name in unset:
            os.environ.pop(name, None)
        for stream, policy in zip(streams, policies, strict=True):
            _flush_or_discard(stream)
            stream.reconfigure(errors=policy)


def _flush_or_discard(stream: Any) -> None:
    """What cannot be written is dropped, or Python would complain of it again at exit."""
    try:
        stream.flush()
    except OSError:
        with Path(os.devnull).open("w") as sink:
            os.dup2(sink.fileno(), stream.fileno())


def _attempt(argv: list[str]) -> tuple[int, str]:
    """The exit status, and the message if the command failed."""
    try:
        args = _parse(argv)
        with progress.shown(not args.quiet):
            code = args.run(args)
        sys.stdout.flush()
        return code, ""
    except SystemExit as stop:  # --help and --version
        return int(stop.code or 0), ""
    except BrokenPipeError:  # the reader has seen enough
        return status.BROKEN_PIPE, ""
    except (InputError, OSError) as error:
        return status.BAD_INPUT, f"fem-squirm: error: {error}"
    except ImportError as error:  # also what a low cap on memory looks like
        return status.BAD_INPUT, f"fem-squirm: error: a library could not be loaded: {error}"
    except MemoryError:
        return status.BAD_INPUT, "fem-squirm: error: out of memory: loosen tol, or shrink the input"
    except KeyboardInterrupt:
        return status.INTERRUPTED, "fem-squirm: interrupted"
    except Exception:
        return status.INTERNAL_ERROR, traceback.format_exc().rstrip()


def _parse(argv: list[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="fem-squirm",
        description="Nutrient uptake of swimming microorganisms, by finite elements.",
        epilog="Start with `fem-squirm solve --stroke B --pe 5`. Exit status: 0 done, "
        "1 disagreement, 2 bad input, 3 tolerance not met.",
    )
    parser.add_argument("--version", action="version", version=f"fem-squirm {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    chosen = choice("command", argv[0], COMMANDS) if argv and argv[0][:1] != "-" else None
    for name, summary in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(name, help=summary, description=description)
        if name == chosen:  # the others are not imported, so that help and errors come at once
            module = importlib.import_module(f"fem_squirm.cli.{name}")
            module.add_arguments(command)
            command.add_argument("--quiet", action="store_true", help="show no progress")
            command.set_defaults(run=module.run)
    with contextlib.redirect_stdout(sys.stdout if parallel.is_root() else io.StringIO()):
        args, unknown = parser.parse_known_args(argv)
    if unknown:
        command = commands.choices.get(argv[0], parser)
        flags = re.findall(r"--[a-z-]+", command.format_usage())
        near = difflib.get_close_matches(unknown[0].lower(), flags, n=1)
        hint = f"; did you mean {near[0]}?" if near else ""
        command.error(f"unrecognised arguments: {' '.join(unknown)}{hint}")
    return args


def _agree(comm: Any, code: int, message: str) -> tuple[int, str]:
    """One status for all ranks, and the message on just one of them.

    A rank that fails alone may have left the others waiting in a collective call, so it aborts.
    """
    from mpi4py import MPI

    mine = array("i", [code, comm.size - comm.rank if message else 0])
    worst = array("i", mine)
    request = comm.Iallreduce(mine, worst, MPI.MAX)
    deadline = time.monotonic() + _PATIENCE
    while not request.Test():
        if message and time.monotonic() > deadline:
            print(message, file=sys.stderr, flush=True)
            time.sleep(0.2)  # lets the launcher pass the message on
            parallel.world().Abort(code)
            os._exit(code)  # Abort may return before the launcher has ended this process
        time.sleep(0.005)
    return worst[0], message if worst[1] == mine[1] else ""
