"""Showing on stderr how long work is getting on.

A long loop opens a `task` and calls `report` as it goes, at next to no cost. Once the outermost
task has run for a moment, one line shows all the open tasks, and it is wiped when they end:

    fem: round 2, 48,000 unknowns, estimate 3.1e-04 > GMRES: iteration 12 [00:05]

Only a terminal or a notebook gets that line. Work that takes hours has a `counter` instead, which
also writes a whole line into a log now and then.
"""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from fem_squirm import parallel

_DELAY = 1.5  # seconds of work before the line appears
_REDRAW, _LOG_INTERVAL = 0.25, 5.0  # seconds


@dataclass
class _Task:
    name: str
    facts: dict[str, object] = field(default_factory=dict)

    def __str__(self) -> str:
        facts = ", ".join(_worded(*fact) for fact in list(self.facts.items()))
        return ": ".join(filter(None, (self.name, facts)))


_SHOWN = ContextVar("shown", default=True)
_TASKS: ContextVar[list[_Task] | None] = ContextVar("tasks", default=None)


@contextmanager
def shown(wanted: bool) -> Iterator[None]:
    """Unless progress is `wanted`, none is shown within the block, whatever inner blocks want."""
    token = _SHOWN.set(_SHOWN.get() and bool(wanted))
    try:
        yield
    finally:
        _SHOWN.reset(token)


@contextmanager
def task(name: str = "") -> Iterator[None]:
    """A block, or as a decorator a function, whose progress is shown if it takes long."""
    outer = _TASKS.get()
    tasks = outer or []
    token = _TASKS.set(tasks)
    tasks.append(_Task(name))
    try:
        with _line(tasks) if outer is None and _visible() and _watched() else nullcontext():
            yield
    finally:
        tasks.pop()
        _TASKS.reset(token)


def report(**facts: object) -> None:
    """Update what the innermost task shows, such as its `round`, `unknowns` and `estimate`."""
    if tasks := _TASKS.get():
        tasks[-1].facts.update(facts)


@contextmanager
def counter(name: str, unit: str, done: int, total: int | None = None) -> Iterator[Any]:
    """A tqdm bar, to `update` after each of many steps. It stands for any tasks within it."""
    watched = _watched()
    settings = {"desc": name, "unit": unit, "initial": done, "total": total}
    settings |= {"disable": not _visible(), "mininterval": _REDRAW if watched else _LOG_INTERVAL}
    stream = sys.stderr if watched else _Log()
    with closing(_bar(stream, ascii=not watched, **settings)) as bar, shown(False):
        yield bar


def _visible() -> bool:
    return _SHOWN.get() and sys.stderr is not None and parallel.is_root()


def _watched() -> bool:
    """Whether stderr is a terminal or the output of a notebook's cell."""
    with suppress(AttributeError, ValueError):  # there is no stderr, or it is closed
        kernel = getattr(sys.modules.get("ipykernel.iostream"), "OutStream", ())
        return isinstance(sys.stderr, kernel) or sys.stderr.isatty()
    return False


def _worded(name: str, value: object) -> str:
    if name == "unknowns":
        return f"{value:,} unknowns"
    return f"{name} {value:.1e}" if isinstance(value, float) else f"{name} {value}"


@contextmanager
def _line(tasks: list[_Task]) -> Iterator[None]:
    """A thread draws the line, so that its clock goes on through a long call into a library."""
    start, ended, stream = time.monotonic(), threading.Event(), sys.stderr
    clock = _tqdm().format_interval

    def draw() -> None:
        if ended.wait(_DELAY):
            return
        with suppress(OSError, ValueError), closing(_bar(stream, **_ONE_LINE)) as bar:
            while not ended.is_set():
                if _watched():  # not while a compiler has been given the process's stderr
                    text = " > ".join(filter(None, map(str, list(tasks))))
                    bar.set_description_str(f"{text} [{clock(time.monotonic() - start)}]")
                ended.wait(_REDRAW)

    thread = threading.Thread(target=draw, name="fem_squirm progress", daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


_ONE_LINE = {"bar_format": "{desc}", "leave": False}


def _bar(stream: Any, **settings: Any) -> Any:
    columns = 0  # which is also what some terminals say, and then tqdm would draw nothing
    with suppress(AttributeError, OSError, ValueError):
        columns = os.get_terminal_size(stream.fileno()).columns
    width = columns - 1 if columns else 100 if settings.get("total") else 160
    return _tqdm()(file=stream, ncols=width, nrows=24, **settings)


@cache
def _tqdm() -> Any:
    """tqdm, without the thread and the semaphore that it would leave in the user's process."""
    from tqdm import tqdm

    own: Any = type("Bar", (tqdm,), {"monitor_interval": 0})
    own.set_lock(threading.RLock())
    return own


class _Log:
    """Turns each drawing of a bar into a whole line on stderr."""

    def write(self, text: str) -> None:
        if text.strip():
            with suppress(OSError):
                print(text.strip(), file=sys.stderr, flush=True)
