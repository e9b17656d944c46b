"""The rows of a sweep, sorted into curves."""

import csv
import io
import math
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fem_squirm.case import PECLET_KEYS
from fem_squirm.errors import InputError, choice
from fem_squirm.io.decoding import read_text
from fem_squirm.viz import labels
from fem_squirm.viz.picture import literal

type Row = dict[str, str]


@dataclass(frozen=True, eq=False)
class Series:
    """The cases that share all settings but x, in order of x."""

    name: str
    x: np.ndarray
    y: np.ndarray
    converged: np.ndarray


def read_series(path: Path, x: str, y: str) -> list[Series]:
    """The curves of y against x, without the rows that lack either."""
    reader = csv.DictReader(io.StringIO(read_text(path)), restval="")
    try:
        columns, rows = list(reader.fieldnames or ()), list(reader)
    except csv.Error as error:
        raise InputError(f"{path} is not the CSV file of a sweep: {error}") from None
    if "mean_uptake" not in columns:
        raise InputError(f"{path} is not the CSV file of a sweep: it has no column mean_uptake")
    for name in (x, y):
        choice("column", name, columns)
    rows = [row for row in rows if math.isfinite(_number(row[x]) + _number(row[y]))]
    if not rows:
        raise InputError(f"no row of {path} has numbers for both {x} and {y}")
    settings = _settings(rows, columns, x, y)
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        groups[", ".join(_describe(key, row[key]) for key in settings)].append(row)
    return [_series(name, members, x, y) for name, members in groups.items()]


def _settings(rows: list[Row], columns: list[str], x: str, y: str) -> list[str]:
    """The inputs that vary, besides those on the axes. A sweep puts its inputs first."""
    inputs = columns[: columns.index("mean_uptake")]
    counts = {key: len({_describe(key, row[key]) for row in rows}) for key in inputs}
    keys = [key for key in inputs if key not in ("case", *PECLET_KEYS, x, y)]
    if x not in PECLET_KEYS and y not in PECLET_KEYS:
        # Of the three, the one that was given is the one with the fewest values.
        keys += sorted((key for key in PECLET_KEYS if key in inputs), key=counts.__getitem__)[:1]
    return [key for key in keys if counts[key] > 1]


def _describe(key: str, cell: str) -> str:
    if key == "stroke":
        return labels.stroke(cell)
    value = _number(cell)
    text = f"{value:.6g}" if math.isfinite(value) else literal(cell or "none")
    return f"{labels.column(key)} = {text}"


def _series(name: str, rows: list[Row], x: str, y: str) -> Series:
    rows = sorted(rows, key=lambda row: _number(row[x]))
    xs, ys = (np.array([_number(row[key]) for row in rows]) for key in (x, y))
    converged = np.array([row.get("converged", "").lower() != "false" for row in rows])
    return Series(name, xs, ys, converged)


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan
