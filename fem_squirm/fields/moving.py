"""The map of a body that changes shape. Its mesh sticks to the material points of the surface."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.typing import ArrayLike

from fem_squirm import fourier
from fem_squirm.errors import InputError
from fem_squirm.fields.mapping import ConformalMap

_STEP = 1e-7  # in s, for the slope that Newton's method needs
_BLOCK = 4096  # points at a time, to bound the memory


@dataclass(frozen=True, eq=False)
class SeriesMap(ConformalMap):
    """z + iρ = e^w Σ a[j, n] T_j(2e^{−s} − 1) e^{inθ}, for n from −N to N, with real a.

    It is smooth but not conformal. Derivatives are along θ, over i, so that they are those by w
    where it is. Of `coefficients` only the first has a meaning: the size, as seen from far away.
    """

    table: np.ndarray = field(default_factory=lambda: np.ones((1, 1)))

    @staticmethod
    def of(table: np.ndarray) -> SeriesMap:
        """The map with these a[j, n]."""
        return SeriesMap(_size(table), table)

    @property
    def orders(self) -> np.ndarray:
        """n of each column."""
        return np.arange(self.table.shape[1]) - self.table.shape[1] // 2

    def __call__(self, w: np.ndarray, derivative: int = 0) -> np.ndarray:
        flat, table = np.ravel(w), self.table * (1.0 + self.orders) ** derivative
        values = [
            np.sum((self._radial(part.real) @ table) * self._angular(part.imag), axis=1)
            for part in np.split(flat, range(_BLOCK, len(flat), _BLOCK))
        ]
        return np.exp(w) * np.concatenate(values).reshape(np.shape(w))

    def modulation(self, s: np.ndarray, theta: np.ndarray) -> np.ndarray:
        return self._radial(s) @ self.table @ self._angular(theta).T

    @cached_property
    def bending(self) -> tuple[np.ndarray, np.ndarray]:
        theta = np.pi * (1 - np.cos(np.linspace(0, np.pi, 1025))) / 2
        return theta, self._bending(theta, self.table.sum(axis=0)[:, None])

    def arrays(self) -> dict[str, np.ndarray]:
        return {"map": self.coefficients, "table": self.table}

    def _step(self, w: np.ndarray, gap: np.ndarray) -> np.ndarray:
        outward, along = (self(w + _STEP) - self(w)) / _STEP, 1j * self(w, 1)
        area = (outward.conj() * along).imag
        return ((gap.conj() * along).imag + 1j * (outward.conj() * gap).imag) / area

    def _bending(self, theta: np.ndarray, walls: np.ndarray) -> np.ndarray:
        """As `ConformalMap` has it: the greatest over outlines with a column of terms each."""
        rates = 1.0 + self.orders[:, None]
        smooth = np.exp(-0.02 * np.abs(rates))
        first, second, fifth = (
            self._angular(theta) @ (walls * factor)
            for factor in (rates, rates**2, smooth * rates**5)
        )
        weak = 0.5 * np.abs(fifth / first - 1) ** (1 / 4)
        return np.maximum(np.abs(second / first - 1), weak).max(axis=1)

    def _radial(self, s: np.ndarray) -> np.ndarray:
        return chebvander(2 * np.exp(-s) - 1, len(self.table) - 1)

    def _angular(self, theta: np.ndarray) -> np.ndarray:
        return np.exp(1j * np.outer(theta, self.orders))


@dataclass(frozen=True, eq=False)
class MovingMap(SeriesMap):
    """A `SeriesMap` that is periodic in time. As a map it is the mean, and a place is a label.

    Its own frame follows the body, so that the mesh is at rest far away.

    Attributes:
        harmonics: Of the table, along a last axis.
        shift: The harmonics of z at the origin of that frame, in the frame of the user.
        labels: Of the material points at equal steps of θ, from 0 to π.
    """

    harmonics: np.ndarray = field(default_factory=lambda: np.ones((1, 1, 1)))
    shift: np.ndarray = field(default_factory=lambda: np.zeros(1))
    labels: np.ndarray = field(default_factory=lambda: np.linspace(0, 1, 9))
    moves: ClassVar[bool] = True

    @staticmethod
    def from_arrays(arrays: Mapping[str, np.ndarray]) -> MovingMap:
        """The inverse of `arrays`."""
        mean = arrays["motion"][..., 0].real
        return MovingMap(_size(mean), mean, arrays["motion"], arrays["shift"], arrays["labels"])

    def arrays(self) -> dict[str, np.ndarray]:
        return {"motion": self.harmonics, "shift": self.shift, "labels": self.labels}

    def at(self, t: float) -> SeriesMap:
        table, origin = fourier.evaluate(self.harmonics, t), fourier.evaluate(self.shift, t)
        table[:2, table.shape[1] // 2 - 1] += origin / 2  # e^{−w} = (T_0 + T_1)/2 e^{−iθ}
        return SeriesMap.of(table)

    def wall(self, theta: np.ndarray, derivative: int = 0) -> np.ndarray:
        """The harmonics of z and of ρ on the body, or of a derivative by θ: see `positions`."""
        rates = 1j * (1.0 + self.orders)
        waves = np.exp(np.outer(theta, rates)) * rates**derivative
        return np.stack([waves.real, waves.imag]) @ self.harmonics.sum(axis=0)

    def modulations(self, w: np.ndarray) -> np.ndarray:
        """The harmonics of the real and the imaginary part of the modulation: see `positions`."""
        (s, ring), (theta, ray) = (np.unique(x, return_inverse=True) for x in (w.real, w.imag))
        waves = np.stack([self._angular(theta).real, self._angular(theta).imag])
        if len(s) * len(theta) <= 4 * len(w):  # the nodes of a grid
            rings = np.tensordot(self._radial(s), self.harmonics, axes=1)
            return (waves[:, None] @ rings.view(float)).view(complex)[:, ring, ray]
        radial = self._radial(s)[ring]
        each = [
            ((radial @ k) * waves[:, ray]).sum(axis=2) for k in np.moveaxis(self.harmonics, 2, 0)
        ]
        return np.stack(each, axis=-1)

    def place(self, theta: ArrayLike) -> np.ndarray:
        return self._labelling(theta)

    def angle(self, place: ArrayLike) -> np.ndarray:
        theta = np.linspace(0, np.pi, 32769)
        return np.interp(
            np.asarray(place, dtype=float), np.r_[0, self._labelling(theta[1:-1]), 1], theta
        )

    @cached_property
    def bending(self) -> tuple[np.ndarray, np.ndarray]:
        theta = np.pi * (1 - np.cos(np.linspace(0, np.pi, 1025))) / 2
        return theta, self._bending(theta, fourier.synthesise(self.harmonics.sum(axis=0), 24))

    def invert(self, position: np.ndarray) -> np.ndarray:
        raise InputError("this body changes shape, so take its field at one time, with `instant`")

    @cached_property
    def _labelling(self) -> Any:
        from scipy.interpolate import make_interp_spline

        return make_interp_spline(np.linspace(0, np.pi, len(self.labels)), self.labels, k=5)


def positions(parts: np.ndarray, t: ArrayLike) -> np.ndarray:
    """Complex values at the times t, from the harmonics of their two parts along a first axis."""
    return fourier.evaluate(parts[0], t) + 1j * fourier.evaluate(parts[1], t)


def _size(table: np.ndarray) -> np.ndarray:
    far = (-1.0) ** np.arange(len(table)) @ table[:, table.shape[1] // 2]
    return np.array([far, 0])
