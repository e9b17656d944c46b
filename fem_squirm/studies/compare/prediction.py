"""Our values at the rows of a user's table, each with a bound on its error."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fem_squirm import api
from fem_squirm.case import Case
from fem_squirm.identity import digest
from fem_squirm.result import Result
from fem_squirm.studies.compare.gaps import largest_difference, mean_error, signal_error
from fem_squirm.studies.compare.user_table import UserTable

_FIELD_GAIN, _FINEST_TOL = 100, 1e-9
_CHUNK = 20_000  # rows whose harmonics are in memory at once


@dataclass(frozen=True, eq=False)
class Prediction:
    """Our value for each row; NaN at a point outside the fluid.

    Attributes:
        error: Absolute, from our own estimate.
        rounding: What the rounding of the row's coordinates could change the value by.
        results: The solves behind the values.
    """

    values: np.ndarray
    error: np.ndarray
    rounding: np.ndarray
    results: tuple[Result, ...]


class Predictor:
    """Solves by one method, each at most once."""

    def __init__(self, method: str, comm: Any) -> None:
        self.method, self._comm = method, comm
        self._results: dict[tuple, Result] = {}

    def __call__(self, table: UserTable) -> Prediction:
        of_part = self._means if table.is_mean else self._field
        of_part = self._signal if table.quantity == "uptake" else of_part
        arrays = np.zeros((3, len(table.values)))
        results: list[Result] = []
        for case, rows in table.parts():
            part = of_part(case, table.rows(rows))
            arrays[:, rows] = part.values, part.error, part.rounding
            results += part.results
        return Prediction(arrays[0], arrays[1], arrays[2], tuple(results))

    def solve(self, case: Case, keep_fields: bool = False) -> Result:
        """The result for a case."""
        key = (digest(case), keep_fields)
        if key not in self._results:
            result = api.solve(case, method=self.method, comm=self._comm)
            self._results[key] = result if keep_fields else replace(result, fields={})
        return self._results[key]

    def _means(self, case: Case, table: UserTable) -> Prediction:
        key, cases = table.peclet_key, [case] * len(table.values)
        if key is not None:
            cases = [case.replace(**{key: float(value)}) for value in table.points[key]]
        results = tuple(map(self.solve, cases))
        uptakes = np.array([result.mean_uptake for result in results])
        values = np.array([getattr(result, table.quantity) for result in results])
        errors = np.array([mean_error(result) for result in results])
        if table.quantity == "enhancement" and not case.body.surface_law.ideal:
            errors += case.tol * uptakes  # of the solve in still fluid
        # d⟨J⟩/d log Pe: ⟨J⟩ grows no faster than √Pe, and ⟨J⟩ − 1 no faster than Pe².
        slope = uptakes / 2
        if case.body.surface_law.ideal:
            slope = np.minimum(slope, 2 * abs(uptakes - 1))
        step = 0.0
        if key is not None:
            step = table.point_rounding[key] / np.where(table.points[key], table.points[key], 1)
        ratio = values / uptakes
        return Prediction(values, errors * ratio, slope * step * ratio, results)

    def _signal(self, case: Case, table: UserTable) -> Prediction:
        result, t, step = self.solve(case), table.points["t"], table.point_rounding["t"]
        values = _signal_at(result, t)
        moved = np.maximum(*(abs(_signal_at(result, t + way * step) - values) for way in (1, -1)))
        return Prediction(values, np.full_like(values, signal_error(result)), moved, (result,))

    def _field(self, case: Case, table: UserTable) -> Prediction:
        """`tol` bounds the error of the uptake, not that of c. So c comes from a much tighter
        solve in a larger domain, and its error from the distance to the solve at `tol`.
        """
        coarse = self._covering(case, table, 2)
        tol = max(case.tol / _FIELD_GAIN, min(_FINEST_TOL, case.tol / 10))
        fine = self._covering(case.replace(tol=tol), table, 4)
        values = _field_at(fine, table)
        rounding = np.zeros_like(values)
        for name, steps in table.point_rounding.items():
            if steps.any():
                ends = [_field_at(fine, table.moved(name, shift=way * steps)) for way in (1, -1)]
                rounding += np.nan_to_num(np.fmax(*np.abs(np.subtract(ends, values))))
        shells = np.floor(2 * np.log2(np.maximum(table.polar()[0], 0.1)))
        error = np.full_like(values, max(fine.uptake_error, fine.error_estimate))
        for shell in np.unique(shells):
            error[shells == shell] += _largest_gap(coarse, fine, 2 ** (shell / 2))
        return Prediction(values, error, rounding, (coarse,))

    def _covering(self, case: Case, table: UserTable, margin: float) -> Result:
        """A solve whose far boundary is `margin` times as far as the table's last point."""
        result = self.solve(case, keep_fields=True)
        radius = result.resolution.radius
        # A power of two, so that tables of about the same reach share their solves.
        wanted = float(2 ** np.ceil(np.log2(margin * max(table.polar()[0].max(), 1))))
        if radius is None or radius >= wanted or case.resolution.radius:
            return result
        wider = case.replace(resolution=replace(case.resolution, radius=wanted))
        return self.solve(wider, keep_fields=True)


def _signal_at(result: Result, t: np.ndarray) -> np.ndarray:
    return np.concatenate([result.uptake(t[i : i + _CHUNK]) for i in range(0, len(t), _CHUNK)])


def _field_at(result: Result, table: UserTable) -> np.ndarray:
    r, mu = table.polar()
    t = table.points.get("t", np.zeros_like(r))
    parts = (slice(start, start + _CHUNK) for start in range(0, len(r), _CHUNK))
    return np.concatenate([result.concentration_at(r[part], mu[part], t[part]) for part in parts])


def _largest_gap(first: Result, second: Result, inner: float) -> float:
    """A bound on the gap in c at any time, between the radii `inner` and √2 times that."""
    r = inner * (1 + (np.sqrt(2) - 1) * np.linspace(0, 1, 13) ** 2)
    theta = np.pi * (1 - np.cos(np.linspace(0, np.pi, 97))) / 2  # dense in the wake
    z, rho = np.outer(r, np.cos(theta)), np.outer(r, np.sin(theta))
    return largest_difference(first, second, z, rho)
