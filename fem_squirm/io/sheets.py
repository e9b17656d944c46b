"""Finding the header and the rows of a table, in a file or in a data frame."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fem_squirm import columns, limits
from fem_squirm.errors import InputError
from fem_squirm.io import cells
from fem_squirm.io.cells import Line
from fem_squirm.io.decoding import read_text

_PREAMBLE = 1000  # lines within which the header and the first rows are sought

type Row = tuple[str, list[str]]
"""Where a row is, such as "line 7", and its cells."""


@dataclass(frozen=True, eq=False)
class Sheet:
    """The cells of a table, as text.

    Attributes:
        name: Of its file, for messages.
        header: Empty if there is none.
        rows: They are read as they are asked for, so that a long table is refused before its end.
        delimiter: What separated the cells.
    """

    name: str
    header: list[str]
    rows: Iterator[Row]
    delimiter: str = ","


def is_file(source: Any) -> bool:
    """Whether a table is given by the name of its file, rather than as data."""
    return isinstance(source, str | PathLike)


def read_sheet(
    source: Any, is_complete: Callable[[list[str]], bool], is_known: Callable[[str], bool]
) -> Sheet:
    """The table in a file, a data frame, a dictionary of columns or an array.

    The header of a file is the first line whose cells are complete. Failing that, it is a line just
    above the numbers that looks like one, as when any of its cells is known.
    """
    if not is_file(source):
        return _of_data(source)
    lines = cells.lines_of(read_text(Path(source)))
    head = list(islice(lines, _PREAMBLE))
    delimiter = cells.find_delimiter(head)
    headers = (
        (index + 1, header)
        for index, line in enumerate(head)
        for header in cells.header_cells(line.text, delimiter)
        if is_complete(header) and _is_header(index, head, header, delimiter)
    )
    start, header = next(headers, None) or _first_row(head, delimiter, is_known)
    rows = _rows(chain(head[start:], lines), delimiter, header)
    return Sheet(str(source), header, rows, delimiter)


def _of_data(data: Any) -> Sheet:
    """Each number is written with the fewest digits that give it back exactly."""
    try:
        named = columns.named(data)
        values = [column for _, column in named] or list(np.atleast_2d(data).T)
    except (TypeError, ValueError):
        values = []
    if len({np.shape(column) for column in values}) != 1 or not (named or len(values) > 1):
        raise InputError(
            "a table must be a file, a data frame, a dictionary of equally long columns or rows "
            f"of numbers, not {repr(data)[:60]}"
        )
    numbered = enumerate(zip(*values, strict=True), 1)
    rows = ((f"row {number}", list(map(_text, row))) for number, row in numbered)
    return Sheet("your table", [name for name, _ in named], rows)


def _text(value: Any) -> str:
    text = str(value.tolist() if isinstance(value, np.ndarray) else value)
    text = f"[{text[1:-1]}]" if isinstance(value, tuple) else text
    return "" if text in ("nan", "None", "<NA>") else text


def _is_header(index: int, head: list[Line], header: list[str], delimiter: str) -> bool:
    """Whether a line that has the names is the header, and not a title that mentions them."""
    below = (line for line in head[index + 1 :] if not line.commented)
    row = next((cells.split(line.text, delimiter) for line in below), [])
    if not head[index].commented and header == cells.split(head[index].text, delimiter):
        return True
    return len(row) == len(header) and any(map(cells.is_number, row))


def _first_row(
    head: list[Line], delimiter: str, is_known: Callable[[str], bool]
) -> tuple[int, list[str]]:
    """Where the numbers start, after any titles, and the header above them if there is one."""
    rows = ([] if line.commented else cells.split(line.text, delimiter) for line in head)
    numeric = (each for each in enumerate(rows) if _is_mostly_numbers(each[1]))
    start, row = next(numeric, (len(head), []))
    for line in head[max(0, start - 3) : start]:
        for header in cells.header_cells(line.text, delimiter):
            prose = (
                line.commented or delimiter == " " or header != cells.split(line.text, delimiter)
            )
            short = all(len(columns.name_of(cell)) <= 2 for cell in header)
            if len(header) == len(row) > 1 and (any(map(is_known, header)) or short or not prose):
                return start, header
    return start, []


def _is_mostly_numbers(row: list[str]) -> bool:
    return 2 * sum(map(cells.is_number, row)) >= len(row) > 0


def _rows(lines: Iterable[Line], delimiter: str, header: list[str]) -> Iterator[Row]:
    """The rows, without units above them or remarks below them."""
    remark, started = None, False
    for line in lines:
        row = [] if line.commented else cells.split(line.text, delimiter)
        if not row or row == header:
            continue
        if not any(map(cells.is_number, row)):
            remark = remark or (line if started else None)
            continue
        if remark is not None:
            raise InputError(f"line {remark.number}: {remark.text[:60]!r} is not a row of numbers")
        if len(row) > limits.MODES + 2:
            raise InputError(f"there are {len(row)} columns; the limit is {limits.MODES} modes")
        started = True
        yield f"line {line.number}", row
