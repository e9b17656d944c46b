"""The CSV file of a sweep: rows are added as they finish, and read back on resuming."""

import csv
import fcntl
import io
import os
import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from fem_squirm.errors import InputError
from fem_squirm.io import files
from fem_squirm.io.text import for_csv
from fem_squirm.studies.sweep.jobs import COLUMNS, Job, Row

_TEXT = ("stroke", "method", "reason", "notes", "sweep")


class Journal:
    """The rows that are done, in memory and, once `open` is called, in a file.

    Cells are read by the names of their columns. The table has `COLUMNS`, and any further one that
    a row brings, so a file with fewer or more columns resumes, and is written anew with them all.

    Args:
        jobs: All those of the sweep.
        method: That solves them.
        fingerprint: Of the jobs and the method. Every row carries it.
        older: The fingerprints that earlier releases gave to this same sweep.
    """

    def __init__(
        self, jobs: Sequence[Job], method: str, fingerprint: str, older: Collection[str] = ()
    ) -> None:
        labels = dict.fromkeys(name for job in jobs for name in job.labels)
        for name in labels.keys() & {"case", "sweep", "failed", "converged", "reason"}:
            raise InputError(f"a label cannot be called {name!r}: the sweep fills that column")
        self._jobs = jobs
        self._constant = {"method": method, "sweep": fingerprint}
        self._fingerprints = {fingerprint, *older}
        self._columns = list(dict.fromkeys(["case", *labels, *COLUMNS, "sweep"]))
        self._rows: dict[int, Row] = {}
        self._file: BinaryIO | None = None

    def open(self, path: Path, *, overwrite: bool) -> None:
        """Take the file for this run alone, and keep the whole rows of this sweep that it has."""
        files.check_file(path, overwrite=True)
        self._path = path
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = _open_locked(path)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        self._file.seek(0)
        header = self._file.readline(100_000)
        if header.startswith(b"case,") and header.rstrip().endswith(b",sweep"):
            if not overwrite:
                self._read(header, self._file)
        elif not _line(self._columns).startswith(header):  # neither new, nor torn by a kill
            raise InputError(f"{path} exists and is not the file of a sweep: choose another name")
        self._rewrite()

    def missing(self, *, retry: bool = False) -> list[int]:
        """The numbers of the cases that have no row yet; with `retry`, also those that failed."""
        done = {index for index, row in self._rows.items() if not (retry and row["failed"])}
        return [index for index in range(len(self._jobs)) if index not in done]

    def add(self, index: int, row: Row) -> None:
        """Keep a row. It supersedes any earlier one of the case."""
        width = len(self._columns)
        self._keep(index, row)
        if len(self._columns) > width:
            self._rewrite()
        elif self._file is not None:
            try:
                self._file.write(_line(self._filled(index).values()))
                self._file.flush()
            except OSError as error:
                raise InputError(
                    f"cannot write {self._path}: {error.strerror}. Its rows are kept: "
                    "once there is room, the same command goes on from them"
                ) from None

    def finish(self) -> list[Row]:
        """Put the rows in the order of the cases, and return them."""
        self._rewrite()
        return [self._filled(index) for index in sorted(self._rows)]

    def close(self) -> None:
        """Release the file."""
        if self._file is not None:
            with suppress(OSError):  # it tries again to write a row whose loss has been reported
                self._file.close()

    def _keep(self, index: int, row: Row) -> None:
        self._rows[index] = {**row, **self._constant, **self._jobs[index].labels, "case": index}
        self._columns[-1:-1] = [name for name in row if name not in self._columns]

    def _filled(self, index: int) -> Row:
        row: Row = dict.fromkeys(self._columns) | self._rows[index]
        factors = row["mean_uptake"], row["capacitance"]
        if "mean_flux" in row and "mean_flux" not in self._rows[index] and None not in factors:
            row["mean_flux"] = factors[0] * factors[1]  # of a row from before this column
        return row

    def _read(self, header: bytes, lines: Iterable[bytes]) -> None:
        known = {for_csv(str(name)): name for name in self._columns}
        names = [known.get(name, name) for name in _cells(header.decode(errors="replace"))]
        for number, line in enumerate(lines, 2):
            if line.isspace() or not line.endswith(b"\n"):  # torn by a kill, or by a full disk
                continue
            try:
                cells = zip(names, _cells(line.decode()), strict=True)
                row = {name: _value(name, cell) for name, cell in cells}
            except (ValueError, csv.Error):
                row = {}
            if row and row["sweep"] not in self._fingerprints:
                raise InputError(
                    f"{self._path} holds a different sweep: choose another name, or use --overwrite"
                )
            if "failed" not in row or row["case"] not in range(len(self._jobs)):
                raise InputError(
                    f"{self._path}: line {number} is damaged; delete it to solve it again"
                )
            job = self._jobs[row["case"]]
            self._keep(row["case"], row | {"stroke": _stroke_name(job, row.get("stroke"))})

    def _rewrite(self) -> None:
        """Replace the file, whole or not at all, unless it has just these rows in their order."""
        if self._file is None:
            return
        rows = (self._filled(index).values() for index in sorted(self._rows))
        table = b"".join(map(_line, [self._columns, *rows]))
        self._file.seek(0)
        if self._file.read() != table:
            with self._file, files.atomic_file(self._path) as draft:
                draft.write_bytes(table)
                self._file = _open_locked(draft)  # so that the name is never without its lock


def _open_locked(path: Path) -> BinaryIO:
    file = path.open("a+b")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if not os.path.samestat(os.fstat(file.fileno()), path.stat()):
            raise BlockingIOError  # the other sweep has just replaced the file
    except BlockingIOError:
        file.close()
        raise InputError(f"another sweep is writing {path}") from None
    except OSError:
        pass  # some file systems of clusters have no locks
    return file


def _line(values: Iterable[Any]) -> bytes:
    text = io.StringIO()
    cells = [for_csv(value) if isinstance(value, str) else value for value in values]
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode()


def _cells(line: str) -> list[str]:
    return next(csv.reader([line]))


def _value(column: str, cell: str) -> Any:
    """What `_line` was given. Floats are written with every digit, so they come back exactly."""
    if column not in _TEXT:
        for kind in (int, float):
            with suppress(ValueError):
                return kind(cell)
        if cell in ("True", "False"):
            return cell == "True"
    return re.sub(r"^'(?=[-=+@])", "", cell) or None


def _stroke_name(job: Job, cell: str | None) -> str | None:
    """The name as it was given, whose spaces and quotes the file may not have kept."""
    if cell is None or "stroke" in job.labels or (callable(job.case) and cell.isalnum()):
        return cell
    with suppress(Exception):
        if for_csv(name := job.make().stroke.name) == for_csv(cell):
            return name
    return cell
