"""The one reader of tables of numbers, as people and their programs save them."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

import numpy as np

from fem_squirm import limits
from fem_squirm.errors import InputError
from fem_squirm.io import cells
from fem_squirm.io.cells import Line
from fem_squirm.io.decoding import read_text

_PREAMBLE = 1000  # lines within which the header and the first rows are sought


@dataclass(frozen=True)
class Layout:
    """The columns that a kind of table has. Other columns are passed over, unless it is `numbered`.

    Attributes:
        columns: Their names, in the order of a file that has no header.
        numbered: The stem of one or more further columns: "alpha" for alpha_1, alpha_2, ….
        max_rows: More rows than this are refused.
        fits: Tells this layout from others as wide, by the rows of a file that has no header.
    """

    columns: tuple[str, ...]
    numbered: str | None = None
    max_rows: int = 4_000_000
    fits: Callable[[np.ndarray], bool] | None = None

    def __str__(self) -> str:
        more = [f"{self.numbered}_1", f"{self.numbered}_2", "…"] if self.numbered else []
        return f"`{', '.join([*self.columns, *more])}`"

    def column(self, header: str) -> str | None:
        """The column that a cell of the header names, if any."""
        name = cells.name_of(header)
        if self.numbered and (match := re.fullmatch(self.numbered + r"(\d{0,9})", name)):
            return f"{self.numbered}_{int(match[1] or 1)}"
        return next((known for known in self.columns if cells.name_of(known) == name), None)

    def is_named_by(self, header: Sequence[str]) -> bool:
        """Whether the header has all the columns."""
        found = {self.column(cell) for cell in header} - {None}
        return found >= set(self.columns) and (not self.numbered or len(found) > len(self.columns))

    def by_position(self, width: int) -> list[str]:
        """The columns of a file of this width that has no header; none if it cannot be one."""
        spare = width - len(self.columns)
        if spare < 0 or bool(spare) != bool(self.numbered):
            return []
        return [*self.columns, *(f"{self.numbered}_{n + 1}" for n in range(spare))]


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of finite numbers: `table["t"]`.

    Attributes:
        layout: Which of the layouts asked for the file has.
        columns: The values, by the layout's names.
        units: What the header gave in brackets after each name, or "".
        text: The values as they were written.
    """

    layout: Layout
    columns: dict[str, np.ndarray]
    units: dict[str, str]
    text: dict[str, Sequence[str]] = field(repr=False)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.columns[name]

    def rounding(self, name: str) -> np.ndarray:
        """Half a unit in the last digit given, for each value of a column: 0.005 for `1.33`."""
        return np.array([float(f"0.5e{cells.last_digit(cell)}") for cell in self.text[name]])


def read_table(path: str | Path, *layouts: Layout) -> Table:
    """Read a file that has one of the layouts: the first that its header names in full.

    A file with no header must fit just one of them. docs/case-files.md lists the forms accepted.
    """
    lines = cells.lines_of(read_text(Path(path)))
    head = list(islice(lines, _PREAMBLE))
    delimiter = cells.find_delimiter(head)
    try:
        for index, line in enumerate(head):
            for header in cells.header_cells(line.text, delimiter):
                layout = next((each for each in layouts if each.is_named_by(header)), None)
                if layout and _is_header(index, head, header, delimiter):
                    return _headed(layout, header, chain(head[index + 1 :], lines), delimiter)
        start = _first_row(head, delimiter, layouts)
        return _headerless(layouts, chain(head[start:], lines), delimiter)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _is_header(index: int, head: list[Line], header: list[str], delimiter: str) -> bool:
    """Whether a line that has the names is the header, and not a title that mentions them."""
    below = (line for line in head[index + 1 :] if not line.commented)
    row = next((cells.split(line.text, delimiter) for line in below), [])
    if not head[index].commented and header == cells.split(head[index].text, delimiter):
        return True
    return len(row) == len(header) and any(map(cells.is_number, row))


def _headed(layout: Layout, header: list[str], lines: Iterable[Line], delimiter: str) -> Table:
    places: dict[str, int] = {}
    for place, cell in enumerate(header):
        name = layout.column(cell)
        if name in places:
            raise InputError(f"the column {name} appears twice")
        if name is not None:
            places[name] = place
    numbers, rows = _rows(lines, delimiter, layout.max_rows, header)
    _check_width(numbers, rows, max(places.values()) + 1, len(header))
    for place, cell in enumerate(header):
        # An amplitude under a mistyped name must not be dropped; a row number may be.
        if layout.numbered and place not in places.values():
            column = [cells.value_of(row[place]) for row in rows if place < len(row)]
            counts = place == 0 and np.all(np.diff(column) == 1)
            if np.isfinite(column).any() and not counts:
                raise InputError(f"unknown column {cell!r}: the columns must be {layout}")
    text: dict[str, Sequence[str]] = {n: [row[p] for row in rows] for n, p in places.items()}
    units = {name: cells.unit_of(header[place]) for name, place in places.items()}
    return Table(layout, _values(text, numbers, delimiter), units, text)


def _headerless(layouts: Sequence[Layout], lines: Iterator[Line], delimiter: str) -> Table:
    first = next(lines)
    width = len(cells.split(first.text, delimiter))
    fitting = [each for each in layouts if each.by_position(width)]
    if not fitting:
        raise InputError(f"there is no header, and rows of {width} do not fit {_either(layouts)}")
    head = [first]
    if len(fitting) > 1:  # the first rows decide, so that the right limit holds for the rest
        head += islice(lines, min(each.max_rows for each in fitting))
        values = _by_position(head, delimiter, len(head), width)[0]
        fitting = [each for each in fitting if each.fits is None or each.fits(values)] or fitting
    values, text = _by_position(chain(head, lines), delimiter, fitting[0].max_rows, width)
    if len(fitting) > 1 or (len(values) == 1 and fitting[0].numbered):
        raise InputError(f"the columns are ambiguous without a header: add {_either(fitting)}")
    names = fitting[0].by_position(width)
    return Table(
        fitting[0],
        dict(zip(names, values.T, strict=True)),
        dict.fromkeys(names, ""),
        dict(zip(names, text.values(), strict=True)),
    )


def _by_position(
    lines: Iterable[Line], delimiter: str, max_rows: int, width: int
) -> tuple[np.ndarray, dict[str, Sequence[str]]]:
    """The rows as numbers, and the columns as they were written."""
    numbers, rows = _rows(lines, delimiter, max_rows, [])
    _check_width(numbers, rows, width, width)
    text: dict[str, Sequence[str]] = {f"{p + 1}": [row[p] for row in rows] for p in range(width)}
    return np.column_stack(list(_values(text, numbers, delimiter).values())), text


def _either(layouts: Sequence[Layout]) -> str:
    return " or ".join(map(str, layouts))


def _first_row(head: list[Line], delimiter: str, layouts: Sequence[Layout]) -> int:
    """Where the numbers start, after titles. A header that fits no layout is not a title."""
    rows = ([] if line.commented else cells.split(line.text, delimiter) for line in head)
    numeric = (each for each in enumerate(rows) if _is_mostly_numbers(each[1]))
    start, row = next(numeric, (0, []))
    if not row:
        raise InputError(f"there are no rows of numbers; expected {_either(layouts)}")
    for line in head[max(0, start - 3) : start]:
        for header in cells.header_cells(line.text, delimiter):
            known = any(each.column(cell) for each in layouts for cell in header)
            prose = (
                line.commented or delimiter == " " or header != cells.split(line.text, delimiter)
            )
            short = all(len(cells.name_of(cell)) <= 2 for cell in header)
            if len(header) == len(row) > 1 and (known or short or not prose):
                raise InputError(
                    f"line {line.number}: the header is `{', '.join(header)[:200]}`, "
                    f"but must have {_either(layouts)}"
                )
    return start


def _is_mostly_numbers(row: list[str]) -> bool:
    return 2 * sum(map(cells.is_number, row)) >= len(row) > 0


def _rows(
    lines: Iterable[Line], delimiter: str, max_rows: int, header: list[str]
) -> tuple[list[int], list[list[str]]]:
    """Line numbers and cells of the rows, without units above them or remarks below them."""
    numbers: list[int] = []
    rows: list[list[str]] = []
    remark = None
    for line in lines:
        row = [] if line.commented else cells.split(line.text, delimiter)
        if not row or row == header:
            continue
        if not any(map(cells.is_number, row)):
            remark = remark or (line if rows else None)
            continue
        if remark is not None:
            raise InputError(f"line {remark.number}: {remark.text[:60]!r} is not a row of numbers")
        if len(rows) == max_rows:
            raise InputError(f"the table is too long: the limit is {max_rows} rows")
        if len(row) > limits.MODES + 2:
            raise InputError(f"there are {len(row)} columns; the limit is {limits.MODES} modes")
        numbers.append(line.number)
        rows.append(row)
    if not rows:
        raise InputError("there are no rows of numbers")
    return numbers, rows


def _check_width(numbers: list[int], rows: list[list[str]], least: int, most: int) -> None:
    for number, row in zip(numbers, rows, strict=True):
        if not least <= len(row) <= most:
            raise InputError(f"line {number} has {len(row)} values, where {most} are expected")


def _values(
    text: dict[str, Sequence[str]], numbers: list[int], delimiter: str
) -> dict[str, np.ndarray]:
    columns = {name: np.fromiter(map(cells.value_of, text[name]), float) for name in text}
    for name, column in columns.items():
        if not np.isfinite(column).all():
            row = int(np.argmin(np.isfinite(column)))
            cell = text[name][row]
            fault = f"{cell[:40]!r} is not a finite number" if cell else "the value is missing"
            raise InputError(f"line {numbers[row]}, column {name}: {fault}")
    cells.check_decimal_marks(list(text.values()), delimiter)
    return columns
