"""A user's own results: mean uptakes, a signal J(t), or values of the field."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fem_squirm.case import PECLET_KEYS, Case
from fem_squirm.studies.compare.headers import MEANS


@dataclass(frozen=True, eq=False)
class UserTable:
    """Values of one quantity, and where and for which cases they were taken.

    Attributes:
        quantity: "mean_uptake", "mean_flux", "enhancement", "uptake" or "c".
        points: The coordinates by name. Those of a mean are its Péclet number, if it has its own.
        rounding: Half a unit in the last digit of each value.
        point_rounding: The same for each coordinate; zero where it is taken as exact.
        settings: The columns that are keys of the case, as they were read.
        cases: One for each combination of the settings.
        which: For each row, the index of its case.
    """

    quantity: str
    points: dict[str, np.ndarray]
    values: np.ndarray
    rounding: np.ndarray
    point_rounding: dict[str, np.ndarray]
    settings: dict[str, np.ndarray]
    cases: tuple[Case, ...]
    which: np.ndarray

    @property
    def is_mean(self) -> bool:
        """Whether each row is one number of a whole solve."""
        return self.quantity in MEANS

    @property
    def peclet_key(self) -> str | None:
        """The coordinate that gives each row a Péclet number of its own, if there is one."""
        return next((key for key in self.points if key in PECLET_KEYS), None)

    def rows(self, chosen: np.ndarray) -> "UserTable":
        """Only these rows."""

        def cut(data: Any) -> Any:
            return {k: cut(v) for k, v in data.items()} if isinstance(data, dict) else data[chosen]

        by_row = ("points", "values", "rounding", "point_rounding", "settings", "which")
        return replace(self, **{name: cut(getattr(self, name)) for name in by_row})

    def parts(self) -> Iterator[tuple[Case, np.ndarray]]:
        """Each case that has rows, with their indices."""
        for index in np.unique(self.which):
            yield self.cases[index], np.flatnonzero(self.which == index)

    def moved(self, name: str, factor: Any = 1.0, shift: Any = 0.0) -> "UserTable":
        """The table with one coordinate scaled, and then shifted, in all rows alike or in each."""
        return replace(
            self,
            points=self.points | {name: factor * self.points[name] + shift},
            point_rounding=self.point_rounding | {name: abs(factor) * self.point_rounding[name]},
        )

    def polar(self) -> tuple[np.ndarray, np.ndarray]:
        """r and μ of the points of a field."""
        points = self.points
        if "z" in points:
            r = np.hypot(points["z"], points["rho"])
            return r, points["z"] / np.where(r > 0, r, 1)
        mu = np.cos(points["theta"]) if "theta" in points else np.clip(points["mu"], -1, 1)
        return points["r"], mu
