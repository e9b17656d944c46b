"""The CSV file of a sweep: rows are added as they finish, and read back on resuming."""

import csv
import fcntl
import io
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from fem_squirm.errors import InputError
from fem_squirm.io import files
from fem_squirm.io.text import for_csv
from fem_squirm.studies.sweep.jobs import COLUMNS, Job, Row

_TEXT = ("stroke", "method", "reason", "notes", "sweep")


class Journal:
    """The rows that are done, in memory and, once `open` is called, in a file."""

    def __init__(self, jobs: Sequence[Job], method: str, fingerprint: str) -> None:
        labels = dict.fromkeys(name for job in jobs for name in job.labels)
        for name in labels.keys() & {"case", "sweep", "failed", "converged", "reason"}:
            raise InputError(f"a label cannot be called {name!r}: the sweep fills that column")
        self._jobs = jobs
        self._constant = {"method": method, "sweep": fingerprint}
        self._columns = list(dict.fromkeys(["case", *labels, *COLUMNS, "sweep"]))
        self._header = _line(self._columns)
        self._lines: dict[int, bytes] = {}
        self._file: BinaryIO | None = None

    def open(self, path: Path, *, overwrite: bool, retry: bool) -> None:
        """Take the file for this run alone, and keep the whole rows of this sweep that it has."""
        files.check_file(path, overwrite=True)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("a+b")
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        _lock(self._file, path)
        self._file.seek(0)
        header = self._file.readline(100_000)
        if overwrite and header.startswith(b"case,") and header.rstrip().endswith(b",sweep"):
            header = b""
        kept = self._resume(path, header) if header else 0
        self._file.truncate(kept)
        self._append(b"" if kept else self._header)
        if retry:  # the new row will supersede the old
            self._lines = {
                i: line for i, line in self._lines.items() if not self._row(line)["failed"]
            }

    def _resume(self, path: Path, header: bytes) -> int:
        """Read the rows, and return how many bytes of the file are whole lines."""
        assert self._file is not None
        if not header.endswith(b"\n") and self._header.startswith(header):
            return 0
        if not (header.startswith(b"case,") and header.rstrip().endswith(b",sweep")):
            raise InputError(f"{path} exists and is not the file of a sweep: choose another name")
        other = f"{path} holds a different sweep: choose another name, or use --overwrite"
        if header.rstrip() != self._header.rstrip():
            raise InputError(other)
        kept = len(header)
        for number, line in enumerate(self._file, 2):
            if not line.endswith(b"\n"):  # torn by a kill
                break
            kept += len(line)
            if line.isspace():
                continue
            try:
                row = self._row(line)
            except (ValueError, csv.Error):
                row = {}
            if row and row["sweep"] != self._constant["sweep"]:
                raise InputError(other)
            if not row or row["case"] not in range(len(self._jobs)):
                raise InputError(f"{path}: line {number} is damaged; delete it to solve it again")
            self._lines[row["case"]] = line
        return kept

    def missing(self) -> list[int]:
        """The numbers of the cases that have no row yet."""
        return [index for index in range(len(self._jobs)) if index not in self._lines]

    def add(self, index: int, row: Row) -> None:
        """Keep a row."""
        row = {**row, **self._jobs[index].labels, **self._constant, "case": index}
        self._lines[index] = _line(row.get(name) for name in self._columns)
        self._append(self._lines[index])

    def finish(self) -> list[Row]:
        """Put the rows in the order of the cases, and return them."""
        lines = [line for _, line in sorted(self._lines.items())]
        if self._file is not None:
            self._file.seek(0)
            if self._file.read() != (ordered := b"".join([self._header, *lines])):
                with files.atomic_file(self._file.name) as draft:
                    draft.write_bytes(ordered)
        return [self._row(line) for line in lines]

    def close(self) -> None:
        """Release the file."""
        if self._file is not None:
            self._file.close()

    def _append(self, data: bytes) -> None:
        if self._file is not None:
            self._file.write(data)
            self._file.flush()

    def _row(self, line: bytes) -> Row:
        cells = zip(self._columns, next(csv.reader([line.decode()])), strict=True)
        return {name: (cell or None) if name in _TEXT else _value(cell) for name, cell in cells}


def _lock(file: BinaryIO, path: Path) -> None:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(f"another sweep is writing {path}") from None
    except OSError:
        pass  # some file systems of clusters have no locks


def _line(values: Iterable[Any]) -> bytes:
    text = io.StringIO()
    cells = [for_csv(value) if isinstance(value, str) else value for value in values]
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode()


def _value(cell: str) -> Any:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(cell)
    return {"": None, "True": True, "False": False}.get(cell, cell)
