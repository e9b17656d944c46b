"""The family of smooth outlines, with given corners, from which a traced one is chosen."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

_DEGREE = 5


class Basis:
    """Uniform B-splines on each arc, with real unknowns that keep the arcs joined.

    Args:
        ends: The parameter t, from 0 to 1, at the ends of the arcs.
        spans: The number of knots in a unit of t.
        tips: For each pole, whether it is a tip.
    """

    def __init__(self, ends: np.ndarray, spans: float, tips: tuple[bool, bool]) -> None:
        from scipy.linalg import null_space

        self.ends = ends
        counts = np.maximum(np.ceil(np.diff(ends) * spans), 4).astype(int)
        self.knots = [
            first + (last - first) / count * np.arange(-_DEGREE, count + _DEGREE + 1)
            for (first, last), count in zip(pairwise(ends), counts, strict=True)
        ]
        self.starts = np.r_[0, np.cumsum(counts + _DEGREE)]
        one = np.eye(self.starts[-1])
        gaps = [self._row(k - 1, ends[k]) - self._row(k, ends[k]) for k in range(1, len(counts))]
        on_z, on_rho = list(gaps), list(gaps)
        for end, near in ((0, one[:_DEGREE]), (-1, one[-_DEGREE:])):
            if tips[end]:
                on_rho.append(self._row(end % len(counts), ends[end]))
            else:  # At a smooth pole z is even and ρ is odd.
                on_z += list(near - near[::-1])
                on_rho += list(near + near[::-1])
        z, rho = (null_space(np.array(rows)) if rows else one for rows in (on_z, on_rho))
        self.coefficients = np.hstack([z, 1j * rho])

    def _row(self, arc: int, t: float) -> np.ndarray:
        return Splines(self, np.eye(self.starts[-1])).arcs[arc](t)

    def at(self, t: np.ndarray) -> np.ndarray:
        """The position at each t for each unknown."""
        return Splines(self, self.coefficients)(t)

    def curve(self, unknowns: np.ndarray) -> Splines:
        """The curve with these unknowns."""
        return Splines(self, self.coefficients @ unknowns)

    def differences(self, order: int) -> tuple[np.ndarray, np.ndarray]:
        """The differences of the coefficients for each unknown, and the t of each difference."""
        rows = [np.diff(self.coefficients[a:b], order, axis=0) for a, b in pairwise(self.starts)]
        places = [
            knots[: len(row)] + (knots[1] - knots[0]) * (_DEGREE + 1 + order) / 2
            for knots, row in zip(self.knots, rows, strict=True)
        ]
        return np.vstack(rows), np.concatenate(places)


class Splines:
    """A spline on each arc, as one function of t."""

    def __init__(self, basis: Basis, coefficients: np.ndarray) -> None:
        from scipy.interpolate import BSpline

        self.ends = basis.ends
        self.arcs: list[Any] = [
            BSpline(knots, coefficients[a:b], _DEGREE)
            for knots, (a, b) in zip(basis.knots, pairwise(basis.starts), strict=True)
        ]

    def __call__(self, t: np.ndarray, derivative: int = 0) -> np.ndarray:
        which = np.searchsorted(self.ends[1:-1], t)
        values = np.empty((len(t), *self.arcs[0].c.shape[1:]), dtype=complex)
        for index, arc in enumerate(self.arcs):
            values[which == index] = arc(t[which == index], derivative)
        return values
