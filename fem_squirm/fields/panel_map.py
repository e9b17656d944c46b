"""The conformal map of a body with corners or cavities, for which a series converges too slowly."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from fem_squirm.fields.mapping import ConformalMap
from fem_squirm.fields.moving import MovingMap

ORDER = 16
"""Gauss points on a panel."""
NODES, WEIGHTS = legendre.leggauss(ORDER)
TO_LEGENDRE = np.linalg.inv(legendre.legvander(NODES, ORDER - 1)).T
"""`values @ TO_LEGENDRE` are the Legendre coefficients of rows of values at the Gauss points."""

_TERMS = 512
_DEPTH = 28 / _TERMS  # beyond this s, the terms that the series lacks are below round-off
_STORED = ("panels", "charge", "positions", "tangents")


@dataclass(frozen=True, eq=False, kw_only=True)
class PanelMap(ConformalMap):
    """Near the body, Cauchy's integral of the map's values on the body. Further out, the series.

    The integral is taken in barycentric form, which stays accurate right up to the body (Helsing &
    Ojala, J. Comput. Phys. 227, 2008). Arrays have a row for each panel, over its Gauss points.

    Attributes:
        panels: The places at which the panels end.
        charge: dθ/d(place).
        positions: z + iρ.
        tangents: d(z + iρ)/d(place).
    """

    panels: np.ndarray = field(repr=False)
    charge: np.ndarray = field(repr=False)
    positions: np.ndarray = field(repr=False)
    tangents: np.ndarray = field(repr=False)

    def with_series(self) -> PanelMap:
        """The map with its series, from Fourier's analysis of the ring where that takes over."""
        ring = self._cauchy(_DEPTH + 1j * np.linspace(0, np.pi, _TERMS + 1), 0)
        terms = np.fft.irfft(ring)[:_TERMS] * np.exp(_DEPTH * np.arange(_TERMS))
        kept = np.flatnonzero(np.abs(terms) * np.exp(-_DEPTH * np.arange(_TERMS)) > 1e-14)[-1] + 1
        return replace(self, coefficients=terms[: max(kept, 2)])

    def __call__(self, w: np.ndarray, derivative: int = 0) -> np.ndarray:
        near, values = w.real < _DEPTH, np.empty(w.shape, dtype=complex)
        values[near] = np.exp(w[near]) * self._cauchy(w[near], derivative)
        values[~near] = super().__call__(w[~near], derivative)
        return values

    def modulation(self, s: np.ndarray, theta: np.ndarray) -> np.ndarray:
        near, values = s < _DEPTH, super().modulation(s, theta)
        values[near] = self._cauchy(np.add.outer(s[near], 1j * theta).ravel(), 0).reshape(
            -1, len(theta)
        )
        return values

    @property
    def length(self) -> float:
        return float(np.abs(self.tangents[0, 0]))

    def angle(self, place: ArrayLike) -> np.ndarray:
        s = np.asarray(place, dtype=float)
        panel = _containing(self.panels, s)
        local = 2 * (s - self.panels[panel]) / np.diff(self.panels)[panel] - 1
        return np.clip(self._angles[panel] + _evaluate(self._rise[panel], local), 0, np.pi)

    def place(self, theta: ArrayLike) -> np.ndarray:
        panel, local = self._located(np.asarray(theta, dtype=float))
        return self.panels[panel] + np.diff(self.panels)[panel] * (local + 1) / 2

    def stretch(self, theta: np.ndarray) -> np.ndarray:
        panel, local = self._located(theta)
        return self.length / _evaluate((self.charge @ TO_LEGENDRE)[panel], local)

    @cached_property
    def bending(self) -> tuple[np.ndarray, np.ndarray]:
        slope = np.log(self._slopes / self._slopes[:, :1]) @ TO_LEGENDRE
        rate = legendre.legder(slope, axis=1) @ legendre.legvander(NODES, ORDER - 2).T
        bend = np.abs(rate * 2 / (np.diff(self.panels)[:, None] * self.charge))
        return self._theta.ravel(), bend.ravel()

    def arrays(self) -> dict[str, np.ndarray]:
        return super().arrays() | {name: getattr(self, name) for name in _STORED}

    @cached_property
    def _rise(self) -> np.ndarray:
        """The Legendre series of the rise of θ across each panel."""
        series = self.charge @ TO_LEGENDRE * np.diff(self.panels)[:, None] / 2
        return legendre.legint(series, lbnd=-1, axis=1)

    @cached_property
    def _angles(self) -> np.ndarray:
        """θ at the ends of the panels."""
        return np.r_[0, np.cumsum(self._rise.sum(axis=1))]

    @cached_property
    def _theta(self) -> np.ndarray:
        return self._angles[:-1, None] + self._rise @ legendre.legvander(NODES, ORDER).T

    @cached_property
    def _slopes(self) -> np.ndarray:
        """X'/e^w."""
        return self.tangents / (1j * self.charge) * np.exp(-1j * self._theta)

    def _located(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The panel that holds each θ, and the coordinate in [−1, 1] there, by Newton's method."""
        panel = _containing(self._angles, theta)
        rise, series = theta - self._angles[panel], self._rise[panel]
        slopes = legendre.legder(series, axis=-1)
        local = np.clip(2 * rise / series.sum(axis=-1) - 1, -1, 1)
        for _ in range(6):
            step = (_evaluate(series, local) - rise) / _evaluate(slopes, local)
            local = np.clip(local - step, -1, 1)
        return panel, local

    def _cauchy(self, w: np.ndarray, derivative: int) -> np.ndarray:
        """X/e^w or X'/e^w, which are analytic in e^{−w} inside the unit circle."""
        nodes = np.exp(-1j * self._theta)
        data = (self.positions * nodes, self._slopes)[derivative]
        weights = nodes * self.charge * np.diff(self.panels)[:, None] * WEIGHTS
        nodes, data, weights = (np.r_[x.ravel(), x.ravel().conj()] for x in (nodes, data, weights))
        sums = np.column_stack([weights * data, weights])
        # No target may hit a node exactly.
        targets, values = np.exp(-w - 1e-15), np.empty((len(w), 2), dtype=complex)
        for start in range(0, len(w), 32):  # blocks that stay in the processor's cache
            kernel = nodes - targets[start : start + 32, None]
            values[start : start + 32] = np.reciprocal(kernel, out=kernel) @ sums
        return values[:, 0] / values[:, 1]


def stored_map(arrays: Mapping[str, np.ndarray]) -> ConformalMap:
    """The inverse of `arrays`, for any kind of map."""
    if "motion" in arrays:
        return MovingMap.from_arrays(arrays)
    if "panels" not in arrays:
        return ConformalMap(arrays["map"])
    return PanelMap(arrays["map"], **{name: arrays[name] for name in _STORED})


def _containing(ends: np.ndarray, x: np.ndarray) -> np.ndarray:
    return np.clip(np.searchsorted(ends, x, "right") - 1, 0, len(ends) - 2)


def _evaluate(series: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Each Legendre series, along the last axis, at its own x."""
    return legendre.legval(x, np.moveaxis(series, -1, 0), tensor=False)
