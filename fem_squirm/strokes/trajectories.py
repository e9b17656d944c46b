"""Periodic paths μ = ξ(μ0, t) of the material points of the surface."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem_squirm import fourier


@dataclass(frozen=True, eq=False)
class Trajectories:
    """ξ as a Fourier series in t and a quintic spline in the label μ0.

    Attributes:
        labels: Increasing μ0, from −1 to 1.
        harmonics: The harmonics of ξ, one row for each label.
    """

    labels: np.ndarray
    harmonics: np.ndarray

    @cached_property
    def spline(self) -> Any:
        """The harmonics of ξ as a function of μ0; `spline(mu0, 1)` is its derivative."""
        from scipy.interpolate import make_interp_spline

        return make_interp_spline(self.labels, self.harmonics, k=min(5, len(self.labels) - 1))

    def __call__(self, mu0: ArrayLike, t: ArrayLike) -> np.ndarray:
        """ξ, with the axes of `mu0` and then those of `t`."""
        return np.clip(fourier.evaluate(self.spline(mu0), t), -1, 1)

    @cached_property
    def max_angle(self) -> float:
        """Θmax in degrees: the largest, over material points, of (max θ − min θ)/2."""
        signals = self.spline(np.cos(np.linspace(0, np.pi, 2049)[1:-1]))
        mu = fourier.synthesise(signals, max(2048, 16 * signals.shape[1]))
        extremes = np.arccos(np.clip([mu.min(axis=1), mu.max(axis=1)], -1, 1))
        return round(float(np.degrees(np.max(extremes[0] - extremes[1]) / 2)), 10)
