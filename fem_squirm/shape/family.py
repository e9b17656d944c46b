"""The shapes that a search chooses among, and the limits that keep them bodies.

The direction φ of the meridian is a Chebyshev series in the place s. Nothing holds it at the poles,
so these may be blunt or pointed, and the series has its finest detail there. The curve is turned to
end on the axis, and scaled to the volume of the unit sphere.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from fem_squirm.outlines.outline import SHARP, Outline

TERMS = 24
"""The parameters of a shape."""
SLIP_TERMS = 24
"""The terms of the Chebyshev series in s of its slip. At a sharp tip that need not vanish."""

_DEGREE = 96  # of the series of the position: e^{iφ} needs far more terms than φ
_X = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_S = (_X + 1) / 2
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_X, _DEGREE))
_INTEGRAL = chebyshev.chebvander(_X, _DEGREE + 1) @ chebyshev.chebint(_TO_SERIES, lbnd=-1) / 2
_WEIGHTS = _INTEGRAL[-1]
# A parameter of fine detail counts for less, so that a short step is a smooth change.
_SERIES = np.eye(TERMS + 1, TERMS, -1) / (1 + np.arange(TERMS) / 4)
_MODES = chebyshev.chebvander(_X, TERMS) @ _SERIES
_BENDS = chebyshev.chebvander(_X, TERMS - 1) @ chebyshev.chebder(_SERIES) * 2
_CHECKED = slice(1, -1, 2)  # the points at which the limits are held
PAIRS = 2 * np.array(np.triu_indices(_DEGREE // 2, 1)) + 1
"""All pairs of those points."""

type Limit = tuple[np.ndarray, np.ndarray]
"""Some numbers, and a row for each of its derivatives by the parameters."""


@dataclass(frozen=True, eq=False)
class TrialShape:
    """The shape with the parameters x. All of them 0 would be a straight line."""

    x: np.ndarray

    @staticmethod
    def near(outline: Outline) -> TrialShape:
        """The shape whose direction follows that of an outline, with any edges smoothed."""
        direction = np.unwrap(np.angle(-outline.tangent(_S)))
        modes = np.column_stack([np.ones(len(_S)), _MODES])
        rough = np.r_[0, np.arange(TERMS)] / TERMS
        normal = modes.T @ modes / len(_S) + np.diag((1e-2 * len(outline.edges)) * rough**2)
        return TrialShape(np.linalg.solve(normal, modes.T @ direction / len(_S))[1:])

    def positions(self, places: np.ndarray) -> Limit:
        """z + iρ at these places."""
        interpolate = chebyshev.chebvander(2 * places - 1, _DEGREE) @ _TO_SERIES
        position, slopes = self._scaled
        return interpolate @ position, interpolate @ slopes

    @property
    def direction(self) -> np.ndarray:
        """φ at some fixed places, from π/2 at a blunt front through π to 3π/2 at a blunt rear."""
        return np.unwrap(np.angle(-self._unit[0][0])) + np.pi

    @property
    def outline(self) -> Outline:
        """The curve, with s as its parameter."""
        series = chebyshev.Chebyshev(_TO_SERIES @ self._scaled[0], (0, 1))
        derivatives = [series.deriv(order) for order in range(3)]
        return Outline((lambda t, order: derivatives[order](t),))

    def profile(self) -> np.ndarray:
        """Rows of (z, ρ, corner) from front to rear, about the centre of volume."""
        t = np.linspace(0, 1, 801)
        outline = self.outline
        x = outline.arcs[0](t - 0.8 * np.sin(2 * np.pi * t) / (2 * np.pi), 0) - outline.centre
        rows = np.column_stack([x.real, x.imag, np.zeros(len(t))])
        rows[[0, -1], 1], rows[[0, -1], 2] = 0, np.abs(outline.turns) > SHARP
        return rows

    @cached_property
    def log_reduced_volume(self) -> Limit:
        """log(6√π V/A^(3/2))."""
        (position, slopes), (volume, by_volume) = self._unit[1], self._volume
        area, by_area = (2 * np.pi * _WEIGHTS @ x.imag for x in (position, slopes))
        value = np.log(6 * np.sqrt(np.pi) * abs(volume)) - 1.5 * np.log(abs(area))
        return np.array([value]), np.array([by_volume / volume - 1.5 * by_area / area])

    @property
    def thickness(self) -> Limit:
        """ρ over L s(1 − s), where L is the length. At a tip it is the sine of the half-angle."""
        (tangent, turns), (position, slopes) = self._unit
        span = _S[_CHECKED] * (1 - _S[_CHECKED])
        inner = position[_CHECKED].imag / span, slopes[_CHECKED].imag / span[:, None]
        values = np.r_[tangent[0].imag, inner[0], -tangent[-1].imag]
        return values, np.vstack([turns[0].imag, inner[1], -turns[-1].imag])

    @property
    def hollow(self) -> np.ndarray:
        """For each of the `PAIRS` of points, whether the chord between them is in the fluid."""
        tangent, position = self._unit[0][0], self._unit[1][0]
        return ((position[PAIRS[1]] - position[PAIRS[0]]) / tangent[PAIRS[0]]).imag < 0

    def clearance(self, chosen: np.ndarray | slice) -> Limit:
        """The chord over the arc, for some of the `PAIRS`. A crossing makes it 0."""
        (position, slopes), (first, second) = self._unit[1], PAIRS[:, chosen]
        chords = position[second] - position[first]
        ratios = np.abs(chords) / (_S[second] - _S[first])
        return ratios, ratios[:, None] * ((slopes[second] - slopes[first]) / chords[:, None]).real

    @property
    def overhang(self) -> Limit:
        """The part of the tangent that points to the front, as it does in a dimple or a cup."""
        tangent, turns = self._unit[0]
        return tangent[::2].real, turns[::2].real

    @property
    def bending(self) -> Limit:
        """dφ/ds, which is positive where the meridian is convex, and the turns at the poles."""
        (tangent, turns), poles = self._unit[0], [0, -1]
        ends = -tangent[poles].real, -turns[poles].real
        return np.r_[_BENDS @ self.x, ends[0]], np.vstack([_BENDS, ends[1]])

    @cached_property
    def _unit(self) -> tuple[Limit, Limit]:
        """The tangent and the position of the curve of unit length that starts at the origin."""
        tangent = np.exp(1j * (_MODES @ self.x))
        chord = _WEIGHTS @ tangent
        rotation = ((_WEIGHTS * tangent) @ _MODES / chord).real
        tangent *= -abs(chord) / chord
        turns = 1j * tangent[:, None] * (_MODES - rotation)
        slopes = (_INTEGRAL @ turns.view(float)).view(complex)
        return (tangent, turns), (_INTEGRAL @ tangent, slopes)

    @cached_property
    def _volume(self) -> tuple[float, np.ndarray]:
        (tangent, turns), (position, slopes) = self._unit
        rho, weights = position.imag, -np.pi * _WEIGHTS
        by_x = (weights * 2 * rho * tangent.real) @ slopes.imag + (weights * rho**2) @ turns.real
        return weights @ (rho**2 * tangent.real), by_x

    @cached_property
    def _scaled(self) -> Limit:
        (position, slopes), (volume, by_volume) = self._unit[1], self._volume
        position, slopes = position - _WEIGHTS @ position.real, slopes - _WEIGHTS @ slopes.real
        scale = np.cbrt(4 * np.pi / (3 * volume))
        return scale * position, scale * (slopes - np.outer(position, by_volume / (3 * volume)))
