"""From a user's file or data frame to a `UserTable`, with a case for each of its rows."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from shlex import quote
from typing import Any

import numpy as np

from fem_squirm import api
from fem_squirm.case import PECLET_KEYS, SCALE_KEYS, Case
from fem_squirm.columns import is_blank, name_of, unit_of, unused
from fem_squirm.errors import InputError
from fem_squirm.io import cells, settings
from fem_squirm.io.sheets import Sheet, is_file, read_sheet
from fem_squirm.io.tables import Layout, Table, table_of
from fem_squirm.strokes.rounding import column_rounding, coordinate_rounding
from fem_squirm.strokes.sampling import PERIOD, unrounded
from fem_squirm.studies.compare import headers
from fem_squirm.studies.compare.headers import COORDINATES, MEANS, VALUES
from fem_squirm.studies.compare.user_table import UserTable
from fem_squirm.studies.sweep.grid import variants
from fem_squirm.units import has_units

_MOST_SOLVES, _MOST_ROWS = 1000, 1_000_000
_FARTHEST = 1e9
_NO_UNIT = ("", "-", "1", "a", "t", "dimensionless", "rad")
_PLANES = (("r", "mu"), ("z", "rho"), ("r", "theta"))
_USUAL = "`pe, mean_uptake`, or `t, uptake`, or `r, mu, t, c`, or `z, rho, t, c`"


@dataclass(frozen=True)
class Source:
    """A user's table, with the case that it is to be checked against.

    Attributes:
        data: The name of a file, or a data frame.
        columns: The user's choice among its columns, if any.
        base: A case, or the keys of one, which the table may complete.
        has_peclet: Whether its Péclet number is the user's, and not a stand-in.
    """

    data: Any
    columns: headers.Columns | None
    base: Case | Mapping[str, Any]
    has_peclet: bool


def read(source: Source) -> tuple[UserTable, list[str]]:
    """The table, and notes on how it was read."""
    choice = headers.Choice(source.columns)
    sheet = read_sheet(source.data, choice.is_header, lambda cell: bool(headers.meaning(cell)))
    if sheet.header or source.columns is not None:
        table, theirs, notes = _by_names(sheet, choice, source.has_peclet)
    else:
        table, theirs, notes = table_of(sheet, *_layouts(source.has_peclet)), {}, []
    *coordinates, quantity = table.layout.columns
    points = {name: table[name] for name in coordinates}
    rounding = {name: coordinate_rounding(column) for name, column in points.items()}
    # A file of mean uptakes is short and often typed, so each value speaks for itself.
    typed, written = quantity in MEANS and is_file(source.data), table.rounding(quantity)
    own = {
        key: _settings(key, table.others[key], theirs[key]) for key in theirs if key in table.others
    }
    try:
        numbers = [[*filter(cells.is_number, table.others[key])] for key in own]
        cells.check_decimal_marks([*numbers, *table.text.values()], sheet.delimiter)
        found = UserTable(
            quantity,
            points,
            table[quantity],
            written if typed else column_rounding(table[quantity], written),
            rounding,
            own,
            *_cases(source.base, own, table),
        )
        if "theta" in points and unit_of(theirs["theta"]).lower().startswith(("deg", "°")):
            found, theirs = found.moved("theta", np.pi / 180), theirs | {"theta": ""}
        spare = [c for c in sheet.header or () if not is_blank(c) and c not in theirs.values()]
        _check(found, source.has_peclet, spare)
    except InputError as error:
        raise InputError(f"{sheet.name}: {error}") from None
    notes += [
        f"The unit of `{theirs[name]}` was not used: its numbers were taken as dimensionless."
        for name in table.layout.columns
        if unit_of(theirs.get(name, "")).lower() not in _NO_UNIT
    ]
    return found, notes


def _by_names(
    sheet: Sheet, choice: headers.Choice, has_peclet: bool
) -> tuple[Table, dict[str, str], list[str]]:
    """The table with our names for its columns, the user's header for each of those, and notes."""
    try:
        head = list(islice(sheet.rows, _MOST_SOLVES))
        rows = [row for _, row in head]
        header = sheet.header or [""] * len(rows[0] if rows else ())
        found = choice.meanings(header)
        if None in found.values():
            found = _by_order(found, rows, has_peclet)
        names = _in_use({i: name for i, name in found.items() if name}, header, rows)
    except InputError as error:
        raise InputError(f"{sheet.name}: {error}") from None
    quantity = next(name for name in names if name in VALUES)
    scale = [name for name in names if name in PECLET_KEYS and quantity in MEANS]
    layout = Layout((*scale, *(n for n in names if n in COORDINATES), quantity), None, _MOST_ROWS)
    ours = {index: name for name, index in names.items()}
    renamed = [ours.get(index, "") for index in range(len(header))]
    spare = [
        index
        for index, cell in enumerate(header)
        if index not in ours and not (is_blank(cell) and any(header))
    ]
    lines: Iterator[Any] = chain(head, sheet.rows)
    if spare and not choice.listed:
        dropped = [i for i in spare if i not in found and headers.meaning(header[i])]
        dropped = [i for i in dropped if headers.meaning(header[i]) not in VALUES]
        places = [index for index in ours if index != names[quantity]]
        lines = _told_apart(lines, header, places, names[quantity], spare, dropped)
    table = table_of(replace(sheet, header=renamed, rows=lines), layout)
    theirs = {name: header[index] or f"column {index + 1}" for name, index in names.items()}
    read_as = [
        f"`{own}` as {name}"
        for name, own in theirs.items()
        if name_of(own) not in (name_of(name), name_of(name.rpartition(".")[2]))
    ]
    notes = [f"The table was read with {', '.join(read_as)}."] if read_as else []
    return table, theirs, [*notes, *unused(c for i, c in enumerate(header) if i not in ours)]


def _told_apart(
    lines: Iterable[tuple[Any, list[str]]],
    header: list[str],
    places: list[int],
    value: int,
    spare: list[int],
    dropped: list[int],
) -> Iterator[tuple[Any, list[str]]]:
    """The same lines, unless two have different values and only an unused column says why.

    The arguments number the columns: those that place a row, that of its value, those that are
    unused, and those of them that the user left out on purpose.
    """
    seen: dict[tuple[str, ...], list[str]] = {}
    words = [cell or str(index + 1) for index, cell in enumerate(header)]
    for line, row in lines:
        own = row + [""] * (len(header) - len(row))
        first = seen.setdefault(tuple(own[index] for index in (*places, *dropped)), own)
        if first[value] != own[value]:
            apart = [words[i] for i in spare if first[i] != own[i]]
            if apart := [word for word in apart if headers.meaning(word) not in VALUES]:
                used = ",".join(words[index] for index in (*places, value))
                raise InputError(
                    "some rows differ only in a column that is not used "
                    f"({_quoted(apart)}), so they would all be judged against one value. Say what "
                    f"it is, as in --columns {quote(f'pe={apart[0]}')}, or if it changes nothing "
                    f"in the problem, choose the others with --columns {quote(used)}"
                )
        yield line, row


def _quoted(words: Sequence[str]) -> str:
    return ", ".join(f"`{word}`" for word in words)[:200]


def _by_order(
    chosen: dict[int, str | None], rows: list[list[str]], has_peclet: bool
) -> dict[int, str | None]:
    """Columns that were chosen but have no known names are read like a table with no header."""
    order = [i for i, name in chosen.items() if name in (None, *PECLET_KEYS, *COORDINATES, *VALUES)]
    layouts = [each for each in _layouts(has_peclet) if len(each.columns) == len(order)]
    for position, index in enumerate(order):
        if chosen[index] in (*PECLET_KEYS, *COORDINATES):
            layouts = [each for each in layouts if each.columns[position] == chosen[index]]
    if len(layouts) > 1 and all(len(row) > max(order) for row in rows):
        values = np.array([[cells.value_of(row[index]) for index in order] for row in rows])
        layouts = [each for each in layouts if each.fits and each.fits(values)]
    if len(layouts) != 1:
        raise InputError("say what each chosen column is, as in --columns pe=1,mean_uptake=3")
    pairs = zip(order, layouts[0].columns, strict=True)
    return chosen | {index: chosen[index] or name for index, name in pairs}


def _in_use(found: dict[int, str], header: list[str], rows: list[list[str]]) -> dict[str, int]:
    """The column of the one value, of each of its coordinates, and of each key of the case."""

    def cells_of(index: int) -> list[str]:
        return [row[index] if index < len(row) else "" for row in rows]

    known = {name: [i for i in found if found[i] == name] for name in found.values()}
    if "z" in known and "r" in known and not known.keys() & {"rho", "mu", "theta"}:
        known["rho"] = known.pop("r")
    keys = [name for name in known if name not in (*VALUES, *COORDINATES)]
    if len(rows) < _MOST_SOLVES:  # so these are all the rows, and an empty column says nothing
        keys = [key for key in keys if any(cells_of(known[key][0]))]
    for key in [key for key in keys if key.startswith("physical.")]:
        index = known[key][0]  # a `speed` with no unit is a result, and not the key
        if unit_of(header[index]) in _NO_UNIT and not any(map(has_units, cells_of(index))):
            keys.remove(key)
    physical = any(key.startswith("physical.") for key in keys)
    scales = [key for key in PECLET_KEYS if key in keys]
    keys = [key for key in keys if key not in scales[0 if physical else 1 :]]
    plane = next((pair for pair in _PLANES if known.keys() >= set(pair)), None)
    mean = next((name for name in MEANS if name in known), None)
    # Where every row has a case of its own, a column `time` is that of the computer.
    cases = set(zip(*(cells_of(known[key][0]) for key in keys), strict=True))
    if "c" in known and plane:
        used = [*plane, *(["t"] if "t" in known else []), "c"]
    elif "uptake" in known and "t" in known and (len(cases) < len(rows) or not keys):
        used = ["t", "uptake"]
    elif mean or "uptake" in known:
        if "uptake" in known:
            known.setdefault("mean_uptake", known["uptake"])
        used = ["mean_uptake" if "mean_uptake" in known else str(mean)]
    else:
        raise InputError(
            f"the header is `{', '.join(header)[:200]}`, but must have {_USUAL}: rename the "
            "columns, or say which is which, as in --columns pe=1,mean_uptake=3"
        )
    for name in (*keys, *used):
        if len(known[name]) > 1:
            both = " and ".join(f"`{header[index]}`" for index in known[name])
            raise InputError(f"{both} both stand for {name}: choose one with --columns")
    return {name: known[name][0] for name in (*keys, *used)}


def _settings(key: str, column: Sequence[str], header: str) -> np.ndarray:
    """The values of a key, with the header's unit. An empty cell leaves the case's own."""
    unit = "" if unit_of(header).lower() in _NO_UNIT else unit_of(header)

    def value(cell: str) -> Any:
        if cells.is_number(cell) and key != "stroke":
            cell = f"{cells.value_of(cell)!r} {unit}".strip()
        return settings.value_of(key, cell) if cell else None

    values = {cell: value(cell) for cell in set(column)}
    return np.fromiter(map(values.get, column), object)


def _cases(
    base: Case | Mapping[str, Any], own: dict[str, np.ndarray], table: Table
) -> tuple[tuple[Case, ...], np.ndarray]:
    """A case for each combination of the settings, and the index of each row's."""
    rows, which = np.zeros(1, int), np.zeros(len(table[table.layout.columns[-1]]), int)
    if own:
        texts = np.array([table.others[key] for key in own]).T
        _, rows, which = np.unique(texts, axis=0, return_index=True, return_inverse=True)
        rows, which = np.sort(rows), np.argsort(np.argsort(rows))[which]  # in the table's order
    if len(rows) > _MOST_SOLVES:
        raise InputError(f"the table has {len(rows):,} cases, and the limit is {_MOST_SOLVES}")
    changes = [{key: own[key][row] for key in own if own[key][row] is not None} for row in rows]
    cases = []
    for row, job in zip(rows, variants(base, changes), strict=True):
        try:
            cases.append(api.as_case(job.make()))
        except InputError as error:
            remedy = (
                f". The columns {', '.join(own)} are keys of the case: --columns chooses others"
            )
            raise InputError(f"{table.places[row]}: {error}{remedy}" if own else error) from None
    return tuple(cases), which.ravel()


def _layouts(has_peclet: bool) -> list[Layout]:
    """Those of a table with no header. Of two columns, the first tells t from pe."""

    def is_period(rows: np.ndarray) -> bool:
        t = np.unique(rows[:, 0])
        return len(t) > 3 and unrounded(t, PERIOD) is not None

    def may_be_time(rows: np.ndarray) -> bool:
        t = np.unique(rows[:, 0])
        even = len(t) > 3 and np.ptp(np.diff(t)) < 0.1 * np.diff(t).min()
        return is_period(rows) or (has_peclet and bool(even or np.ptp(t) < 1.01 * PERIOD))

    return [
        Layout(("r", "mu", "t", "c"), max_rows=_MOST_ROWS),
        Layout(("r", "mu", "c"), max_rows=_MOST_ROWS),
        Layout(("t", "uptake"), max_rows=_MOST_ROWS, fits=may_be_time),
        Layout(("pe", "mean_uptake"), max_rows=_MOST_SOLVES, fits=lambda rows: not is_period(rows)),
    ]


def _check(table: UserTable, has_peclet: bool, spare: list[str]) -> None:
    points, key = table.points, table.peclet_key
    if table.is_mean and len(table.values) > _MOST_SOLVES:
        raise InputError(
            f"each row of {table.quantity} is a solve, and the limit is {_MOST_SOLVES}"
        )
    if key is not None:
        if points[key].min() < 0:
            raise InputError(f"{key} must not be negative")
        return
    scales = [own for name, own in table.settings.items() if name.partition(".")[0] in SCALE_KEYS]
    if not has_peclet and not any(None not in own.tolist() for own in scales):
        columns = ", ".join([*points, table.quantity])
        remedy = "give --pe"
        if spare:
            remedy += (
                f", or if it is in a column that was not used ({_quoted(spare)}), say so, as in "
                f"--columns {quote(f'pe={spare[0]}')}"
            )
        raise InputError(
            f"a table of `{columns}` needs the case's pe, epsilon or pe_swim: {remedy}"
        )
    if table.quantity != "c":
        return
    if "t" not in points and any(case.stroke.harmonics for case in table.cases):
        raise InputError("the stroke is unsteady, so the field needs a column `t`")
    if np.abs(points.get("mu", 0)).max() > 1 + 1e-6:
        raise InputError(
            "mu is cos θ, from -1 to 1, but the column leaves that range: is it θ itself?"
        )
    if np.abs(points.get("theta", 0)).max() > 1.01 * PERIOD:
        raise InputError("theta is in radians: if it is in degrees, call the column `theta (deg)`")
    if not 0 <= table.polar()[0].min() <= table.polar()[0].max() <= _FARTHEST:
        raise InputError(f"r is the distance from the centre, and must be from 0 to {_FARTHEST:g}")
