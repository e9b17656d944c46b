"""Smooth functions outside a body, as polynomials in 1/r that hold all the way to infinity."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev
from scipy.fft import dct

_MOST_DEGREES = 1024

_SHORT = 100
"""A degree that the concentration seldom reaches."""


class Table:
    """A function of r ≥ 1, whose values are arrays with one row for each Legendre degree."""

    def __init__(self, function: Callable[[float], np.ndarray], degree: int) -> None:
        radii = 2 / (1 + np.cos(_midpoints(degree + 1)))
        self._series = dct(np.array([function(r) for r in radii]), axis=0) / (degree + 1)
        self._series[0] /= 2
        self.rows = self._series.shape[1]

    def values(self, r: np.ndarray, rows: int | None = None) -> np.ndarray:
        """The first rows, with the radii along a new first axis."""
        polynomials = chebyshev.chebvander(2 / r - 1, len(self._series) - 1)
        return np.tensordot(polynomials, self._series[:, :rows], 1)

    def slopes(self, r: np.ndarray, rows: int | None = None) -> np.ndarray:
        """Their derivatives by r."""
        derivatives = chebyshev.chebval(2 / r - 1, chebyshev.chebder(np.eye(len(self._series))))
        return np.tensordot((-2 / r**2 * derivatives).T, self._series[:, :rows], 1)


@dataclass(frozen=True)
class Detail:
    """How finely to tabulate.

    Attributes:
        threshold: The relative size of the terms that may be left out.
        share: Of the degrees that this calls for. A table with less shows the error of a whole one.
    """

    threshold: float = 1e-12
    share: float = 1.0

    def radial_degree(self, highest: int) -> int:
        """The degree that resolves the powers r^{−n} up to the highest.

        The Chebyshev coefficient j of r^{−n} is about e^{−j²/n}.
        """
        return int(self.share * (14 + np.sqrt(-np.log(self.threshold) * highest)))

    def angular_degree(self, function: Callable[[np.ndarray], np.ndarray]) -> int:
        """The degree that resolves a function, which gives a row for each polar angle."""
        count = 256
        while True:
            series = np.linalg.norm(dct(function(_midpoints(count)), axis=0), axis=1)
            # ⟨J⟩ feels a long wave in full, but only the square of a short one.
            felt = self.threshold * np.clip((np.arange(count) / _SHORT) ** 2, 1e-3, 1)
            degree = np.flatnonzero(series > (felt + 1e-14) * series.max()).max(initial=0)
            if degree < 0.7 * count or count > _MOST_DEGREES:
                return int(self.share * min(1.3 * degree + 6, _MOST_DEGREES))
            count *= 2


def _midpoints(count: int) -> np.ndarray:
    return np.pi * (np.arange(count) + 0.5) / count
