"""The conformal map that makes the outside of any body look like the outside of a sphere."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from fem_squirm.outlines.outline import Outline

_ON_WALL = 1e-6  # a point that lies less far inside the body is taken to be on it


@dataclass(frozen=True, eq=False)
class ConformalMap:
    """z + iρ = X(w) = e^w Σ_k a_k e^{−kw}, with w = s + iθ and real a_k.

    The body is s = 0, and θ runs from 0 at its front to π at its rear. For the unit sphere a = [1],
    so that s = log r; a spheroid has a = [a_0, 0, a_2]. Positions are complex numbers z + iρ. A
    *place* on the body is the fraction of its meridian's length from the front.
    """

    coefficients: np.ndarray = field(default_factory=lambda: np.ones(1))
    moves: ClassVar[bool] = False

    def at(self, t: float) -> ConformalMap:
        """The map at the time t, which is itself unless the body changes shape."""
        return self

    def __call__(self, w: np.ndarray, derivative: int = 0) -> np.ndarray:
        """The position, or one of its derivatives with respect to w."""
        return np.exp(w) * _series(w, self._differentiated(derivative))

    def modulation(self, s: np.ndarray, theta: np.ndarray) -> np.ndarray:
        """X/e^w, which is bounded and is 1 for the sphere, at every pair of s and θ."""
        k = np.arange(len(self.coefficients))
        return (np.exp(-np.outer(s, k)) * self.coefficients) @ np.exp(-1j * np.outer(k, theta))

    @property
    def length(self) -> float:
        """The length of the body's meridian."""
        return self.meridian.length

    def place(self, theta: ArrayLike) -> np.ndarray:
        """The place on the body at each θ."""
        t = np.asarray(theta) / np.pi
        return t if len(self.coefficients) == 1 else self.meridian.place(0, t)

    def angle(self, place: ArrayLike) -> np.ndarray:
        """θ at each place on the body."""
        s = np.asarray(place, dtype=float)
        return np.pi * (s if len(self.coefficients) == 1 else self.meridian.parameter(0, s))

    def stretch(self, theta: np.ndarray) -> np.ndarray:
        """dl/dθ along the body."""
        return np.abs(self(1j * theta, 1))

    @cached_property
    def bending(self) -> tuple[np.ndarray, np.ndarray]:
        """Values of θ, and there about one over the distance to a singularity of the map.

        |X''/X' − 1| shows a strong one, as behind a blunt tip. A weak one, as behind a shallow
        waist, shows only in a higher derivative. Its weight was fitted on peanuts and pears.
        """
        theta = np.pi * (1 - np.cos(np.linspace(0, np.pi, 1025))) / 2
        w = min(0.01, 8 / len(self.coefficients)) + 1j * theta  # clear of the series' own ripple
        weak = 0.5 * np.abs(self(w + 0.02, 5) / self(w + 0.02, 1) - 1) ** (1 / 4)
        return theta, np.maximum(np.abs(self(w, 2) / self(w, 1) - 1), weak)

    def invert(self, position: np.ndarray) -> np.ndarray:
        """w at positions with ρ ≥ 0. Its real part is negative, or −∞, inside the body."""
        size = self.coefficients[0]
        with np.errstate(divide="ignore"):
            distant = np.log(position / size)
        if len(self.coefficients) == 1:
            return distant
        flat, (seeds, tree) = position.ravel(), self._seeds
        w = np.where(np.abs(flat) > 8 * size, distant.ravel(), np.nan)
        lost = np.arange(len(flat))
        for neighbour in (1, 2, 6, 20):  # the nearest seed may lie across a thin part of the body
            near = lost[~(np.abs(flat[lost]) > 8 * size)]
            found = tree.query(np.column_stack([flat[near].real, flat[near].imag]), [neighbour])[1]
            w[near] = seeds[found[:, 0]]
            w[lost], miss = self._newton(w[lost], flat[lost])
            lost = lost[miss > _ON_WALL * np.maximum(1, np.abs(flat[lost]))]
            if not len(lost):
                break
        w.real[lost] = -np.inf
        return w.reshape(position.shape)

    def arrays(self) -> dict[str, np.ndarray]:
        """The map as it is stored."""
        return {"map": self.coefficients}

    def _newton(self, w: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The w in the fluid whose position is nearest each target, and how far that misses."""
        active, miss = np.arange(len(w)), np.zeros(len(w))
        for _ in range(30):
            gap = self(w[active]) - target[active]
            step, miss[active] = self._step(w[active], gap), np.abs(gap)
            moved = w[active] - step / np.maximum(1, 5 * np.abs(step))
            moved = np.maximum(moved.real, 0) + 1j * np.clip(moved.imag, 0, np.pi)
            # A point inside the body comes to rest on the wall.
            moving = np.abs(moved - w[active]) > np.maximum(
                1e-10, 1e-2 * np.minimum(abs(step), 0.2)
            )
            w[active], active = moved, active[moving]
            if not len(active):
                break
        return w, miss

    def _step(self, w: np.ndarray, gap: np.ndarray) -> np.ndarray:
        """The change of w that moves the position by `gap`, to first order."""
        return gap / self(w, 1)

    @cached_property
    def _seeds(self) -> tuple[np.ndarray, Any]:
        """Points that are spread over the fluid near the body, and a tree of their positions."""
        from scipy.spatial import KDTree

        s = np.r_[0, np.geomspace(1e-5, 0.03, 12), np.linspace(0.25, 1.5, 24) ** 2]
        theta = np.union1d(self.bending[0][::4], self.angle(np.linspace(0, 1, 257)))
        w = np.add.outer(s, 1j * theta)
        positions = np.exp(w) * self.modulation(s, theta)
        return w.ravel(), KDTree(positions.view(float).reshape(-1, 2))

    @cached_property
    def meridian(self) -> Outline:
        """The body of the map."""
        return Outline((lambda t, order: self(1j * np.pi * t, order) * (1j * np.pi) ** order,))

    def _differentiated(self, derivative: int) -> np.ndarray:
        return (1.0 - np.arange(len(self.coefficients))) ** derivative * self.coefficients


def _series(w: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """Σ a_k e^{−kw}. Away from the body the later terms are below round-off, and are skipped."""
    values = polyval(np.exp(-w), coefficients[:32])
    for start in range(32, len(coefficients), 96):
        near = w.real * start < 36
        values[near] += np.exp(-start * w[near]) * polyval(
            np.exp(-w[near]), coefficients[start : start + 96]
        )
    return values
