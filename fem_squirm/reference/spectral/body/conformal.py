"""The conformal map of a smooth outline, from the potential of line charges inside it.

The inverse of the map, w = s + iθ, is the complex potential of the charged cylinder whose section
is the outline with its mirror image. This is the charge simulation method.
"""

import numpy as np
from scipy.interpolate import make_interp_spline

from fem_squirm.fields import ConformalMap
from fem_squirm.reference.spectral.body.wall import Wall, fit

_SAMPLES = 16384


class ConformalAngle:
    """θ along the outline, and the map that has this angle."""

    def __init__(self, wall: Wall) -> None:
        self._outline, self._sources = wall.outline, wall.sources
        # The potential is the same all over the wall, and the pairs of charges add up to a half.
        potentials = np.log(np.abs(self._products(wall.fitted.position)))
        relative = np.column_stack(
            [potentials[:, 1:] - potentials[:, :1], np.ones(len(potentials))]
        )
        others = fit(relative, -potentials[:, :1] / 2)[:-1, 0]
        self._charges = np.r_[0.5 - others.sum(), others]
        self._s = np.r_[0, wall.checked.s, 1]
        phases = np.unwrap(np.angle(self._products(wall.outline.position(self._s))), axis=0)
        self._theta = (phases - phases[0]) @ self._charges

    @property
    def increasing(self) -> bool:
        """Whether θ grows all along the outline, as it does unless a cavity is too deep to tell."""
        return bool((np.diff(self._theta) > 0).all())

    def __call__(self, s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """θ, and its derivative by arc length."""
        spline = make_interp_spline(self._s, self._theta, k=7)
        return spline(s), spline(s, 1) / self._outline.length

    def place(self, theta: np.ndarray) -> np.ndarray:
        """The fraction s of the outline's length at which the angle is θ."""
        return np.clip(make_interp_spline(self._theta, self._s, k=7)(theta), 0, 1)

    def map(self, accuracy: float, most: int) -> tuple[ConformalMap, float]:
        """The shortest series within `accuracy`, of `most` terms at most; and its distance."""
        theta = np.linspace(0, np.pi, _SAMPLES // 2 + 1)
        s = self.place(theta)
        wanted = self._outline.position(s)
        series = np.fft.irfft(wanted * np.exp(-1j * theta))
        tails = np.sqrt(np.cumsum(series[: _SAMPLES // 2][::-1] ** 2)[::-1])
        series = series[: np.clip(np.count_nonzero(tails > accuracy), 1, most)]
        found = np.fft.rfft(series, _SAMPLES) * np.exp(1j * theta)
        distance = np.abs(((found - wanted) / self._outline.tangent(s)).imag).max()
        return ConformalMap(series), float(distance)

    def _products(self, position: np.ndarray) -> np.ndarray:
        """(x − y)(x − ȳ), whose logarithm is the potential of a charge at y and its image."""
        return (position[:, None] - self._sources) * (position[:, None] - self._sources.conj())
