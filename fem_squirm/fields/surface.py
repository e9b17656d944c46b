"""A quantity that is periodic in time along a surface, such as the flux onto it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import ArrayLike

from fem_squirm.fields.mapping import ConformalMap
from fem_squirm.fields.panel_map import stored_map


@dataclass(frozen=True, eq=False)
class SurfaceField:
    """Polynomials in the angle θ of a map, on intervals that need not touch. Elsewhere it is zero.

    Attributes:
        intervals: Rows of (first θ, last θ), in increasing order.
        series: Legendre coefficients, by interval, degree and harmonic.
    """

    intervals: np.ndarray
    series: np.ndarray
    map: ConformalMap = field(default_factory=ConformalMap)

    @staticmethod
    def through(theta: np.ndarray, values: np.ndarray, body: ConformalMap) -> SurfaceField:
        """From a row of θ for each interval, with its ends among them, and the harmonics there."""
        order = np.argsort(theta.min(axis=1))
        theta, values = theta[order], values[order]
        first, last = theta.min(axis=1, keepdims=True), theta.max(axis=1, keepdims=True)
        basis = legvander(2 * (theta - first) / (last - first) - 1, theta.shape[1] - 1)
        return SurfaceField(np.hstack([first, last]), np.linalg.solve(basis, values), body)

    def at_angle(self, theta: ArrayLike) -> np.ndarray:
        """The harmonics at each θ, along a new last axis."""
        theta = np.asarray(theta, dtype=float)
        piece = np.maximum(np.searchsorted(self.intervals[:, 0], theta + 1e-13, "right") - 1, 0)
        first, last = np.moveaxis(self.intervals[piece], -1, 0)
        local = np.clip(2 * (theta - first) / (last - first) - 1, -1, 1)
        basis = legvander(local, self.series.shape[1] - 1).reshape(*theta.shape, -1)
        inside = (theta > first - 1e-12) & (theta < last + 1e-12)
        return np.einsum("...n,...nk->...k", basis, self.series[piece]) * inside[..., None]

    def instant(self, t: float) -> SurfaceField:
        """The field with its body as it is at the time t, at which alone it is then right."""
        return replace(self, map=self.map.at(t))

    def __call__(self, s: ArrayLike) -> np.ndarray:
        """The harmonics at each fraction s of the meridian's length."""
        return self.at_angle(self.map.angle(s))

    def arrays(self) -> dict[str, np.ndarray]:
        """The field as it is stored."""
        return {"intervals": self.intervals, "series": self.series, **self.map.arrays()}

    @staticmethod
    def from_arrays(arrays: Mapping[str, np.ndarray]) -> SurfaceField:
        """The inverse of `arrays`."""
        return SurfaceField(arrays["intervals"], arrays["series"], stored_map(arrays))
