"""The one reader of tables of numbers, as people and their programs save them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

import numpy as np

from fem_squirm.columns import is_blank, name_of, number_of, unit_of
from fem_squirm.errors import InputError
from fem_squirm.io import cells
from fem_squirm.io.sheets import Row, Sheet, read_sheet


@dataclass(frozen=True)
class Layout:
    """The columns that a kind of table has. It may have others, unless it is `numbered`.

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
        if self.numbered and (number := number_of(header, self.numbered)) is not None:
            return f"{self.numbered}_{number}"
        return next((known for known in self.columns if name_of(known) == name_of(header)), None)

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
        others: The cells of each further column, by its header.
        places: Where each row is, such as "line 7".
    """

    layout: Layout
    columns: dict[str, np.ndarray]
    units: dict[str, str]
    text: dict[str, Sequence[str]] = field(repr=False)
    others: dict[str, Sequence[str]] = field(default_factory=dict, repr=False)
    places: Sequence[str] = field(default=(), repr=False)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.columns[name]

    def rounding(self, name: str) -> np.ndarray:
        """Half a unit in the last digit given, for each value of a column: 0.005 for `1.33`."""
        return np.array([float(f"0.5e{cells.last_digit(cell)}") for cell in self.text[name]])


def read_table(source: Any, *layouts: Layout) -> Table:
    """Read a file or a data frame that has one of the layouts: the first that its header names.

    A table with no header must fit just one of them. docs/case-files.md lists the forms accepted.
    """
    sheet = read_sheet(
        source,
        lambda header: any(each.is_named_by(header) for each in layouts),
        lambda cell: any(each.column(cell) for each in layouts),
    )
    return table_of(sheet, *layouts)


def table_of(sheet: Sheet, *layouts: Layout) -> Table:
    """`read_table`, for cells that have been found."""
    try:
        if not sheet.header:
            return _headerless(sheet, layouts)
        for layout in layouts:
            if layout.is_named_by(sheet.header):
                return _headed(sheet, layout)
        header = ", ".join(sheet.header)[:200]
        raise InputError(f"the header is `{header}`, but must have {_either(layouts)}")
    except InputError as error:
        raise InputError(f"{sheet.name}: {error}") from None


def _headed(sheet: Sheet, layout: Layout) -> Table:
    header = sheet.header
    found: dict[str, int] = {}
    for index, cell in enumerate(header):
        name = layout.column(cell)
        if name in found:
            raise InputError(f"the column {name} appears twice")
        if name is not None:
            found[name] = index
    places, rows = _rows(sheet.rows, layout.max_rows, max(found.values()) + 1, len(header))
    others: dict[str, Sequence[str]] = {}
    for index in sorted({*range(len(header))} - {*found.values()}):
        column = [row[index] if index < len(row) else "" for row in rows]
        # An amplitude under a mistyped name must not be dropped; a row number may be.
        if layout.numbered:
            values = [cells.value_of(cell) for cell in column]
            counts = index == 0 and np.all(np.diff(values) == 1)
            if np.isfinite(values).any() and not counts:
                raise InputError(f"unknown column {header[index]!r}: the columns must be {layout}")
        if not is_blank(header[index]):
            others[header[index]] = column
    text: dict[str, Sequence[str]] = {n: [row[i] for row in rows] for n, i in found.items()}
    units = {name: unit_of(header[index]) for name, index in found.items()}
    return Table(layout, _values(text, places, sheet.delimiter), units, text, others, places)


def _headerless(sheet: Sheet, layouts: Sequence[Layout]) -> Table:
    head = list(islice(sheet.rows, 1))
    if not head:
        raise InputError(f"there are no rows of numbers; expected {_either(layouts)}")
    width = len(head[0][1])
    fitting = [each for each in layouts if each.by_position(width)]
    if not fitting:
        raise InputError(f"there is no header, and rows of {width} do not fit {_either(layouts)}")
    if len(fitting) > 1:  # the first rows decide, so that the right limit holds for the rest
        head += islice(sheet.rows, min(each.max_rows for each in fitting))
        values = _by_position(head, sheet.delimiter, len(head), width)[0]
        fitting = [each for each in fitting if each.fits is None or each.fits(values)] or fitting
    rows = chain(head, sheet.rows)
    values, text = _by_position(rows, sheet.delimiter, fitting[0].max_rows, width)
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
    source: Iterable[Row], delimiter: str, max_rows: int, width: int
) -> tuple[np.ndarray, dict[str, Sequence[str]]]:
    """The rows as numbers, and the columns as they were written."""
    places, rows = _rows(source, max_rows, width, width)
    text: dict[str, Sequence[str]] = {f"{i + 1}": [row[i] for row in rows] for i in range(width)}
    return np.column_stack(list(_values(text, places, delimiter).values())), text


def _either(layouts: Sequence[Layout]) -> str:
    return " or ".join(map(str, layouts))


def _rows(
    source: Iterable[Row], max_rows: int, least: int, most: int
) -> tuple[list[str], list[list[str]]]:
    """The places and the cells of the rows, which must have from `least` to `most` cells."""
    rows = list(islice(source, max_rows + 1))
    if len(rows) > max_rows:
        raise InputError(f"the table is too long: the limit is {max_rows} rows")
    if not rows:
        raise InputError("there are no rows of numbers")
    for place, row in rows:
        if not least <= len(row) <= most:
            raise InputError(f"{place} has {len(row)} values, where {most} are expected")
    return [place for place, _ in rows], [row for _, row in rows]


def _values(
    text: dict[str, Sequence[str]], places: list[str], delimiter: str
) -> dict[str, np.ndarray]:
    columns = {name: np.fromiter(map(cells.value_of, text[name]), float) for name in text}
    for name, column in columns.items():
        if not np.isfinite(column).all():
            row = int(np.argmin(np.isfinite(column)))
            cell = text[name][row]
            fault = f"{cell[:40]!r} is not a finite number" if cell else "the value is missing"
            raise InputError(f"{places[row]}, column {name}: {fault}")
    cells.check_decimal_marks(list(text.values()), delimiter)
    return columns
