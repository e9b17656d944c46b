"""A user's own results: mean uptakes, a signal J(t), or values of the field."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fem_squirm.case import PECLET_KEYS
from fem_squirm.errors import InputError
from fem_squirm.io.tables import Layout, read_table
from fem_squirm.strokes.rounding import column_rounding, coordinate_rounding
from fem_squirm.strokes.sampling import PERIOD, unrounded

_MOST_SOLVES, _MOST_ROWS = 1000, 1_000_000
_FARTHEST = 1e9


@dataclass(frozen=True, eq=False)
class UserTable:
    """Values of one quantity, and where they were taken.

    Attributes:
        quantity: "mean_uptake", "uptake" or "c".
        points: The other columns, by name.
        rounding: Half a unit in the last digit of each value.
        point_rounding: The same for each coordinate; zero where it is taken as exact.
    """

    quantity: str
    points: dict[str, np.ndarray]
    values: np.ndarray
    rounding: np.ndarray
    point_rounding: dict[str, np.ndarray]

    @property
    def peclet_key(self) -> str | None:
        """The column that gives each row a Péclet number of its own, if there is one."""
        return next((key for key in self.points if key in PECLET_KEYS), None)

    def rows(self, chosen: np.ndarray) -> "UserTable":
        """Only these rows."""
        return UserTable(
            self.quantity,
            {name: column[chosen] for name, column in self.points.items()},
            self.values[chosen],
            self.rounding[chosen],
            {name: column[chosen] for name, column in self.point_rounding.items()},
        )

    def moved(self, name: str, factor: float = 1.0, shift: float | np.ndarray = 0.0) -> "UserTable":
        """The table with one coordinate scaled, and then shifted."""
        return replace(
            self,
            points=self.points | {name: factor * self.points[name] + shift},
            point_rounding=self.point_rounding | {name: abs(factor) * self.point_rounding[name]},
        )


def read(path: Path, has_peclet: bool, steady: bool) -> UserTable:
    """The table in a file. The case may or may not have a Péclet number, and be steady."""
    table = read_table(path, *_layouts(has_peclet))
    *coordinates, quantity = table.layout.columns
    points = {name: table[name] for name in coordinates}
    # A table of mean uptakes is short and often typed, so each value speaks for itself.
    typed, written = quantity == "mean_uptake", table.rounding(quantity)
    found = UserTable(
        quantity,
        points,
        table[quantity],
        written if typed else column_rounding(table[quantity], written),
        {name: coordinate_rounding(column) for name, column in points.items()},
    )
    fault = _fault(found, has_peclet, steady)
    if fault:
        raise InputError(f"{path}: {fault}")
    return found


def _layouts(has_peclet: bool) -> list[Layout]:
    """The first that a header names is taken. Without one, the first column tells t from pe."""

    def is_period(rows: np.ndarray) -> bool:
        t = np.unique(rows[:, 0])
        return len(t) > 3 and unrounded(t, PERIOD) is not None

    def may_be_pe(rows: np.ndarray) -> bool:
        return not is_period(rows)

    def may_be_time(rows: np.ndarray) -> bool:
        t = np.unique(rows[:, 0])
        even = len(t) > 3 and np.ptp(np.diff(t)) < 0.1 * np.diff(t).min()
        return is_period(rows) or (has_peclet and bool(even or np.ptp(t) < 1.01 * PERIOD))

    def never(_: np.ndarray) -> bool:
        return False

    return [
        Layout(("r", "mu", "t", "c"), max_rows=_MOST_ROWS),
        Layout(("r", "mu", "c"), max_rows=_MOST_ROWS),
        Layout(("t", "uptake"), max_rows=_MOST_ROWS, fits=may_be_time),
        Layout(("pe", "mean_uptake"), max_rows=_MOST_SOLVES, fits=may_be_pe),
        Layout(("epsilon", "mean_uptake"), max_rows=_MOST_SOLVES, fits=never),
        Layout(("pe_swim", "mean_uptake"), max_rows=_MOST_SOLVES, fits=never),
    ]


def _fault(table: UserTable, has_peclet: bool, steady: bool) -> str | None:
    points, key = table.points, table.peclet_key
    if key is not None:
        if len(table.values) > _MOST_SOLVES:
            return f"each row of `{key}, mean_uptake` is a solve, and the limit is {_MOST_SOLVES}"
        return f"{key} must not be negative" if points[key].min() < 0 else None
    if not has_peclet:
        columns = ", ".join([*points, table.quantity])
        return f"a table of `{columns}` needs the case's pe, epsilon or pe_swim"
    if table.quantity != "c":
        return None
    if "t" not in points and not steady:
        return "the stroke is unsteady, so the field needs the columns `r, mu, t, c`"
    if np.abs(points["mu"]).max() > 1 + 1e-6:
        return "mu is cos θ, from -1 to 1, but the column leaves that range: is it θ itself?"
    if not 0 <= points["r"].min() <= points["r"].max() <= _FARTHEST:
        return f"r is the distance from the centre, and must be from 0 to {_FARTHEST:g}"
    return None
