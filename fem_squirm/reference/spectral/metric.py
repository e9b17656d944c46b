"""The coordinates in which the outside of a smooth body looks like the outside of a sphere.

The conformal map gives r = e^s and θ. Lengths are in units of the map's first coefficient, so that
r is the distance from the body when that is large. The map squeezes a hollow into a narrow range of
θ, so the polynomials are in μ = cos ϑ, where the angle ϑ(θ) opens such ranges out again.

In these coordinates advection has the form that it has around a sphere. Each other integral is the
sphere's with a weight, which is all that the transport needs to know of the shape.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.fft import dct, dst
from scipy.interpolate import BSpline, make_interp_spline

from fem_squirm.fields import ConformalMap
from fem_squirm.reference.spectral import angular
from fem_squirm.reference.spectral.table import Detail, Table

RADIAL, POLAR, MASS, AREA = range(4)
"""The weights of (∂c/∂r)², of (∂c/∂ϑ)², of the volume, and of the area of a surface r = const."""

_CROWDED = 2.0
"""The |dz/dw| above which the angle is opened out. No spheroid reaches it."""

_STEPS = 8192


class Opening:
    """The angle ϑ(θ). It advances with θ on convex parts, and with the arc length in hollows."""

    def __init__(self, conformal: ConformalMap) -> None:
        theta = np.pi * (np.arange(_STEPS) + 0.5) / _STEPS
        k = np.arange(len(conformal.coefficients))
        terms = (1 - k) * conformal.coefficients * np.exp(-0.5j * np.pi * k / _STEPS)
        stretch = np.abs(np.fft.fft(terms, 2 * _STEPS)[:_STEPS]) / conformal.coefficients[0]
        self.needed = bool(stretch.max() > _CROWDED)
        if self.needed:
            rate = dct(np.hypot(_CROWDED, stretch))
            opened = theta + dst(np.r_[rate[1:] / np.arange(1, _STEPS), 0], 3) / rate[0]
            self._theta = make_interp_spline(np.r_[0, opened, np.pi], np.r_[0, theta, np.pi], k=5)
            self._opened = make_interp_spline(np.r_[0, theta, np.pi], np.r_[0, opened, np.pi], k=5)

    def __call__(self, theta: np.ndarray) -> np.ndarray:
        """ϑ."""
        return self._opened(theta) if self.needed else theta

    def theta(self, opened: np.ndarray) -> np.ndarray:
        """The conformal angle θ."""
        return self._theta(opened) if self.needed else opened

    def rate(self, opened: np.ndarray) -> np.ndarray:
        """dθ/dϑ."""
        return self._theta(opened, 1) if self.needed else np.ones_like(opened)


@dataclass(frozen=True, eq=False)
class Metric:
    """The weights around one body.

    Attributes:
        map: Its conformal map.
        opening: Its angle ϑ.
        detail: How finely the weights are tabulated.
    """

    map: ConformalMap
    opening: Opening
    detail: Detail

    @property
    def unit(self) -> float:
        """The unit of length, over the radius of the sphere of equal volume."""
        return float(self.map.coefficients[0])

    @property
    def round(self) -> bool:
        """Whether the body is a sphere, whose weights are all 1."""
        return len(self.map.coefficients) == 1

    @cached_property
    def terms(self) -> int:
        """How many terms of the map count in its derivative."""
        sizes = np.abs(self.map.coefficients) * np.arange(1, len(self.map.coefficients) + 1)
        return int(np.flatnonzero(sizes > self.detail.threshold * self.unit).max()) + 1

    def rays(self, opened: np.ndarray) -> Rays:
        """The lines of these ϑ."""
        return Rays(self, opened)

    def excess(self, r: np.ndarray, degree: int) -> np.ndarray:
        """The weights less 1: entry [·, l, i] is the coefficient of √(2l+1) L_l(μ) at r[i]."""
        return self._table.values(r, degree + 1).T

    def area(self, opened: np.ndarray) -> np.ndarray:
        """The weight of the wall's area."""
        return np.ones_like(opened) if self.round else self._area(opened)

    @cached_property
    def _area(self) -> BSpline:
        opened = np.linspace(0, np.pi, 2049)
        return make_interp_spline(opened, self.rays(opened).weights(1.0)[AREA], k=7)

    @cached_property
    def least(self) -> float:
        """The least weight of diffusion."""
        if self.round:
            return 1.0
        rays = self.rays(np.linspace(0, np.pi, 513))
        return min(float(rays.weights(r)[[RADIAL, POLAR]].min()) for r in (1, 1e3))

    @cached_property
    def depth(self) -> float:
        """About how far inside the wall, in log r, the weights are singular."""
        if self.round:
            return np.inf
        return -np.log(self.detail.threshold) / max(self._table.rows, self.terms)

    def ripples(self, of_area: bool) -> np.ndarray:
        """The Legendre coefficients of what bends c on the wall, in size.

        That is the mean of the two weights of diffusion, in which the opening cancels. Under
        partial absorption it is the weight of the area, too.
        """
        if self.round:
            return np.zeros(1)
        return np.hypot(*(self._ripples * [[1], [of_area]]))

    @cached_property
    def _ripples(self) -> np.ndarray:
        rays, tests = self._quadrature
        weights = rays.weights(1.0)
        return np.array([np.sqrt(weights[RADIAL] * weights[POLAR]), weights[AREA]]) @ tests

    @cached_property
    def _quadrature(self) -> tuple[Rays, np.ndarray]:
        degree = self.detail.angular_degree(lambda opened: self.rays(opened).weights(1.0).T)
        mu, weights = angular.gauss(degree + degree // 4 + 8)
        return self.rays(np.arccos(mu)), angular.orthonormal(degree, mu)[0] * weights[:, None]

    @cached_property
    def _table(self) -> Table:
        rays, tests = self._quadrature
        degree = self.detail.radial_degree(max(self.terms, tests.shape[1]))
        return Table(lambda r: ((rays.weights(r) - 1) @ tests).T, degree)


class Rays:
    """Positions and weights along lines of constant angle."""

    def __init__(self, metric: Metric, opened: np.ndarray) -> None:
        opened = np.clip(opened, 1e-5, np.pi - 1e-5)  # where ρ/sin ϑ has all but reached its limit
        self._powers = 1 - np.arange(len(metric.map.coefficients))
        self._coefficients = metric.map.coefficients / metric.unit
        turn = np.exp(-1j * metric.opening.theta(opened))
        self._waves = np.vander(turn, len(self._powers), increasing=True) / turn[:, None]
        self._sine, self._rate = np.sin(opened), metric.opening.rate(opened)

    def position(self, r: float, derivative: int = 0) -> np.ndarray:
        """z + iρ, or its derivative by w."""
        powers = self._powers[: 2 + int(40 / max(np.log(r), 1e-9))]  # the rest are below rounding
        terms = self._coefficients[: len(powers)] * powers**derivative * float(r) ** powers
        return self._waves[:, : len(powers)] @ terms

    def weights(self, r: float) -> np.ndarray:
        """A row for each of the four weights."""
        girth = self.position(r).imag / (r * self._sine)
        radial, stretch = girth * self._rate, np.abs(self.position(r, 1)) / r
        return np.array([radial, girth / self._rate, radial * stretch**2, radial * stretch])


SPHERE = Metric(ConformalMap(), Opening(ConformalMap()), Detail())
