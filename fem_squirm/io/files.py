"""Output that appears whole or not at all, and checks on it before any long work."""

import csv
import os
import secrets
import shutil
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fem_squirm import parallel
from fem_squirm.errors import InputError
from fem_squirm.io.text import for_csv


def check_writable(path: str | Path) -> None:
    """Refuse a path at which nothing could be made. Nothing is left behind."""
    with _reported(path):
        ancestor = next(each for each in Path(path).resolve().parents if each.exists())
        if not ancestor.is_dir():
            raise InputError(f"cannot write {path}: {ancestor} is not a folder")
        probe = _beside(ancestor / "probe")
        probe.mkdir()
        probe.rmdir()


def check_file(path: str | Path, *, overwrite: bool = False) -> None:
    """Refuse a file that could not be written, or that exists and may not be replaced."""
    with _reported(path):
        if Path(path).is_dir():
            raise InputError(f"{path} is a folder: give the name of a file")
        if Path(path).exists() and not overwrite:
            raise InputError(f"{path} exists: choose another name, or use --overwrite")
    check_writable(path)


def check_folder(path: str | Path, *, overwrite: bool = False, marker: str = "result.json") -> None:
    """Refuse a folder unless it is new, or empty, or is earlier output that may be replaced.

    Earlier output is known by a file called `marker`.
    """
    folder = Path(path)
    with _reported(path):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{path} is a file, where a folder is needed")
        if folder.exists() and any(folder.iterdir()):
            if not (folder / marker).is_file():
                raise InputError(f"{path} holds other files: choose a new or an empty folder")
            if not overwrite:
                raise InputError(
                    f"{path} already holds a result: choose another folder, or use --overwrite"
                )
        if Path.cwd().is_relative_to(folder.resolve()):
            raise InputError(f"{path} holds the working folder: choose a folder inside it")
    check_writable(path)


@contextmanager
def atomic_file(path: str | Path) -> Iterator[Path]:
    """A temporary path with the same suffix, which replaces `path` if the block succeeds."""
    with _reported(path):
        target = Path(path).resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = _beside(target)
        try:
            yield draft
            _flush(draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def atomic_folder(
    path: str | Path,
    *,
    overwrite: bool = False,
    marker: str = "result.json",
    stale: Collection[str] = (),
) -> Iterator[Path]:
    """A temporary folder, which becomes `path` if the block succeeds. See `check_folder`.

    What an overwritten folder holds is kept, unless it is written anew or is named in `stale`.
    """
    check_folder(path, overwrite=overwrite, marker=marker)
    with _reported(path):
        target = Path(path).resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft, old = _beside(target), _beside(target)
        draft.mkdir()
        try:
            yield draft
            for file in filter(Path.is_file, draft.rglob("*")):
                _flush(file)
            check_folder(path, overwrite=overwrite, marker=marker)
            if overwrite and target.exists():
                _copy_entries(target, draft, stale)
                target.rename(old)
            draft.rename(target)  # fails, rather than replaces, if another run got there first
        finally:
            if old.exists() and not target.exists():
                old.rename(target)
            shutil.rmtree(draft, ignore_errors=True)
            shutil.rmtree(old, ignore_errors=True)


def write_text(path: str | Path, text: str) -> None:
    """Write a UTF-8 file, whole or not at all."""
    with atomic_file(path) as draft:
        draft.write_text(text, encoding="utf-8")


def write_csv(path: str | Path, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    """Write a table, whole or not at all. Numbers keep all their digits; text stays plain."""
    with atomic_file(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows([for_csv(x) if isinstance(x, str) else x for x in row] for row in rows)


def on_root[T](action: Callable[[], T], comm: Any = None) -> T:
    """Run `action` on the root rank alone, and give its value or its error to every rank."""
    if parallel.size(comm) == 1:
        return action()
    comm = parallel.world() if comm is None else comm
    from fem_squirm.team import Team

    team = Team.of(comm)
    # Unlike a block, this leaves Ctrl-C alone, since the action may be a long search.
    value: Any = None
    try:
        value = action() if comm.rank == 0 else None
    except BaseException as error:
        team.check(error)
    return team.bcast(value)


def _copy_entries(source: Path, target: Path, skipped: Collection[str]) -> None:
    for entry in source.iterdir():
        if entry.name in skipped or (target / entry.name).exists():
            continue
        if entry.is_dir() and not entry.is_symlink():
            shutil.copytree(entry, target / entry.name, symlinks=True)
        else:
            shutil.copy2(entry, target, follow_symlinks=False)


def _beside(path: Path) -> Path:
    return path.with_name(f".partial-{secrets.token_hex(6)}{path.suffix[:16]}")


def _flush(path: Path) -> None:
    with path.open("rb") as file:
        os.fsync(file.fileno())


@contextmanager
def _reported(path: str | Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
