"""The rows of a sweep, sorted into curves."""

import csv
import io
import math
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fem_squirm import units
from fem_squirm.case import PECLET_KEYS
from fem_squirm.errors import InputError, choice
from fem_squirm.io.decoding import read_text
from fem_squirm.viz import labels
from fem_squirm.viz.picture import literal

type Row = dict[str, str]

_MOST_WORDS = 12  # that fit along an axis


@dataclass(frozen=True, eq=False)
class Series:
    """The cases that share all settings but x, in order of x."""

    name: str
    x: np.ndarray
    y: np.ndarray
    converged: np.ndarray
    unit: str = ""  # of x


def varied_key(path: Path, y: str = "mean_uptake") -> str:
    """The input of a sweep to draw it against.

    Numbers go before words, then the key with the most values, and then the Péclet number.
    """
    rows, columns = _read(path)
    counts = _varied(rows, columns, y)
    for key in counts:
        _in_one_unit(rows, key)
    numeric = {
        key for key in counts if all(math.isfinite(_number(row[key] or "0")) for row in rows)
    }
    keys = [key for key in counts if key in numeric or counts[key] <= _MOST_WORDS]
    return max(
        keys, key=lambda key: (key in numeric, counts[key], key in PECLET_KEYS), default="pe"
    )


def read_series(path: Path, x: str, y: str) -> list[Series]:
    """The curves of y against x, without the rows that lack either. x may hold words."""
    rows, columns = _read(path)
    for name in (x, y):
        choice("column", name, columns)
    rows = [row for row in rows if row[x] and math.isfinite(_number(row[y]))]
    if not rows:
        raise InputError(f"no row of {path} has numbers for both {x} and {y}")
    unit = _in_one_unit(rows, x)
    settings = list(_varied(rows, columns, x, y))
    words = not all(math.isfinite(_number(row[x])) for row in rows)
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        groups[", ".join(_describe(key, row[key]) for key in settings)].append(row)
    return [_series(name, members, x, y, words, unit) for name, members in groups.items()]


def _read(path: Path) -> tuple[list[Row], list[str]]:
    reader = csv.DictReader(io.StringIO(read_text(path)), restval="")
    try:
        columns, rows = list(reader.fieldnames or ()), list(reader)
    except csv.Error as error:
        raise InputError(f"{path} is not the CSV file of a sweep: {error}") from None
    if "mean_uptake" not in columns:
        raise InputError(f"{path} is not the CSV file of a sweep: it has no column mean_uptake")
    return [row for row in rows if row["mean_uptake"]], columns


def _in_one_unit(rows: list[Row], key: str) -> str:
    """If a column holds quantities, make them numbers in the first one's unit, and return that."""
    values = [value for row in rows if (value := units.split(row[key]))]
    if rows and len(values) == len(rows):
        with suppress(InputError):  # as a force and an excess density, they stay words
            numbers = [units.converted(*value, values[0][1]) for value in values]
            for row, number in zip(rows, numbers, strict=True):
                row[key] = repr(number)
            return values[0][1]
    return ""


def _varied(rows: list[Row], columns: list[str], *drawn: str) -> dict[str, int]:
    """How many values each input has, if more than one. A sweep puts its inputs first."""
    inputs = [key for key in columns[: columns.index("mean_uptake")] if key != "case"]
    counts = {key: len({_describe(key, row[key]) for row in rows}) for key in inputs}
    keys = [key for key in inputs if key not in (*PECLET_KEYS, *drawn)]
    physical = all(row.get("clearance") for row in rows)  # so the Péclet numbers are results
    if not (physical or set(drawn) & set(PECLET_KEYS)):
        # Of the three, the one that was given has the fewest values, and is not always zero.
        scales = [k for k in inputs if k in PECLET_KEYS and any(_number(row[k]) for row in rows)]
        keys += sorted(scales, key=counts.__getitem__)[:1]
    return {key: counts[key] for key in keys if counts[key] > 1}


def _describe(key: str, cell: str) -> str:
    if key == "stroke":
        return labels.stroke(cell)
    value = _number(cell)
    text = f"{value:.6g}" if math.isfinite(value) else literal(cell or "none")
    return f"{labels.column(key)} = {text}"


def _series(name: str, rows: list[Row], x: str, y: str, words: bool, unit: str) -> Series:
    rows = rows if words else sorted(rows, key=lambda row: _number(row[x]))
    xs = np.array([literal(row[x]) if words else _number(row[x]) for row in rows])
    ys = np.array([_number(row[y]) for row in rows])
    converged = np.array([row.get("converged", "").lower() != "false" for row in rows])
    return Series(name, xs, ys, converged, unit)


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan
