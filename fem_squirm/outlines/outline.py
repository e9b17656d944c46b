"""The meridian of a body: smooth arcs, joined end to end from the front pole to the rear.

Positions are complex numbers z + iρ. A place on the outline is given by s, the fraction of its
length from the front pole. The fluid lies to the right of the direction of travel.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike

type Arc = Callable[[np.ndarray, int], np.ndarray]
"""`arc(t, derivative)`: the position at t in [0, 1], or its first or second derivative by t."""

SHARP = 1e-3
"""The least turn, in radians, that makes a joint an edge or a tip."""

# Steps along each arc, clustered at its ends. Gauss's rule on them gives lengths to round-off.
_STEPS = (1 - np.cos(np.linspace(0, np.pi, 1025))) / 2
_NODES, _WEIGHTS = leggauss(6)


@dataclass(frozen=True, eq=False)
class Outline:
    """A curve from the axis to the axis, which is smooth except at the joints between its arcs."""

    arcs: tuple[Arc, ...]

    @property
    def length(self) -> float:
        """The length of the meridian."""
        return float(self._lengths[:, -1].sum())

    @cached_property
    def joints(self) -> np.ndarray:
        """s at the ends of the arcs, from 0 to 1. The slope or the curvature may jump there."""
        ends = np.r_[0, np.cumsum(self._lengths[:, -1])]
        return ends / ends[-1]

    @cached_property
    def turns(self) -> np.ndarray:
        """The angle through which the curve turns at each joint: positive where it is convex.

        At a pole it is the turn from the mirror image, which is π less the full angle of the tip.
        """
        starts, ends = np.transpose([arc(np.array([0.0, 1.0]), 1) for arc in self.arcs])
        return np.angle(np.r_[starts, -ends[-1].conj()] / np.r_[-starts[0].conj(), ends])

    @property
    def edges(self) -> np.ndarray:
        """s at the sharp edges, which are the corners off the axis."""
        return self.joints[1:-1][np.abs(self.turns[1:-1]) > SHARP]

    def position(self, s: ArrayLike) -> np.ndarray:
        """z + iρ."""
        return self._derivatives(s, 0)[0]

    def tangent(self, s: ArrayLike) -> np.ndarray:
        """The unit tangent, towards the rear. The normal into the fluid is −i times it."""
        (slope,) = self._derivatives(s, 1)
        return slope / np.abs(slope)

    def curvature(self, s: ArrayLike) -> np.ndarray:
        """The curvature of the meridian, which is positive where it is convex."""
        slope, bend = self._derivatives(s, 1, 2)
        return (bend / slope).imag / np.abs(slope)

    @property
    def volume(self) -> float:
        """−π ∫ ρ² dz."""
        return float(-np.pi * sum((x.imag**2 * dx.real).sum() for x, dx in self._elements()))

    @property
    def area(self) -> float:
        """2π ∫ ρ dl."""
        return float(2 * np.pi * sum((x.imag * np.abs(dx)).sum() for x, dx in self._elements()))

    @property
    def reduced_volume(self) -> float:
        """6√π V/A^(3/2), which is 1 for a sphere and less for any other body."""
        return float(6 * np.sqrt(np.pi) * self.volume / self.area**1.5)

    @property
    def centre(self) -> float:
        """z at the centre of volume."""
        moment = sum((x.real * x.imag**2 * dx.real).sum() for x, dx in self._elements())
        return float(-np.pi * moment / self.volume)

    @cached_property
    def extent(self) -> float:
        """The length of the body along the axis."""
        return self.reach(1) + self.reach(-1)

    def reach(self, direction: complex) -> float:
        """How far the outline goes in a direction of the plane."""
        s = np.union1d(np.linspace(0, 1, 2049), self.joints)
        for _ in range(3):
            reach = (self.position(s) / direction).real
            s = np.interp(reach.argmax() + np.linspace(-1, 1, 65), np.arange(len(s)), s)
        return float(reach.max())

    @property
    def radius(self) -> float:
        """The radius of the sphere of equal volume."""
        return float(np.cbrt(3 * self.volume / (4 * np.pi)))

    def transformed(self, axial: float = 1.0, radial: float = 1.0, shift: float = 0.0) -> Outline:
        """The outline with (z, ρ) moved to (axial·z + shift, radial·ρ), for positive factors."""

        def moved(arc: Arc) -> Arc:
            def new(t: np.ndarray, derivative: int) -> np.ndarray:
                x = arc(t, derivative)
                return axial * x.real + 1j * radial * x.imag + shift * (derivative == 0)

            return new

        return Outline(tuple(map(moved, self.arcs)))

    def normalised(self) -> Outline:
        """The same shape with the volume of the unit sphere, and its centre at the origin."""
        scale = 1 / self.radius
        return self.transformed(scale, scale, -scale * self.centre)

    def place(self, index: int, t: np.ndarray) -> np.ndarray:
        """s at the parameters t of the arc with this index."""
        step = np.clip(np.searchsorted(_STEPS, t) - 1, 0, len(_STEPS) - 2)
        half = (t - _STEPS[step]) / 2
        points = _STEPS[step][..., None] + half[..., None] * (_NODES + 1)
        speed = np.abs(self.arcs[index](points.ravel(), 1)).reshape(points.shape)
        return (
            self.joints[index]
            + (self._lengths[index][step] + half * (speed @ _WEIGHTS)) / self.length
        )

    def parameter(self, index: int, s: np.ndarray) -> np.ndarray:
        """The parameter t of the arc with this index at the places s, which lie on it."""
        lengths = self._lengths[index]
        wanted = np.clip((s - self.joints[index]) * self.length, 0, lengths[-1])
        return np.clip(self._inverses[index](wanted), 0, 1)

    def _derivatives(self, s: ArrayLike, *orders: int) -> np.ndarray:
        """Derivatives of the position by the parameter of the arc on which each s lies."""
        places = np.asarray(s, dtype=float)
        which = np.clip(np.searchsorted(self.joints, places, "right") - 1, 0, len(self.arcs) - 1)
        values = np.empty((len(orders), *places.shape), dtype=complex)
        for index in np.unique(which):
            t = self.parameter(index, places[which == index])
            values[:, which == index] = [self.arcs[index](t, order) for order in orders]
        return values

    def _elements(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """For each arc, x and dx at the points of a quadrature, with a row for each step."""
        half = np.diff(_STEPS)[:, None] / 2
        t = (_STEPS[:-1, None] + half * (_NODES + 1)).ravel()
        for arc in self.arcs:
            x, slope = (arc(t, order).reshape(len(half), -1) for order in (0, 1))
            yield x, slope * half * _WEIGHTS

    @cached_property
    def _lengths(self) -> np.ndarray:
        """The length from the start of each arc to each of its steps."""
        return np.array([np.r_[0, np.abs(dx).sum(axis=1).cumsum()] for _, dx in self._elements()])

    @cached_property
    def _inverses(self) -> list[Any]:
        from scipy.interpolate import make_interp_spline

        return [make_interp_spline(lengths, _STEPS, k=7) for lengths in self._lengths]


@dataclass(frozen=True, eq=False)
class Shape:
    """A body's outline, with what is not known about it.

    Attributes:
        outline: With the volume of the unit sphere, and its centre of volume at the origin.
        error: Of an outline through exact points: a bound on the mean distance, weighted by area,
            from the curve that they were taken from. It counts in the error estimate.
        alternatives: Of a traced outline: others that fit the tracing as well, normalised in the
            same way. Their spread in ⟨J⟩ gives `outline_error`.
        points: What the user gave, as z + iρ in the coordinates of `outline`, for pictures.
        size: The radius of the sphere of equal volume, in the user's units.
        notes: What the user should know about how the points were read.
    """

    outline: Outline
    error: float = 0.0
    alternatives: tuple[Outline, ...] = ()
    points: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=complex))
    size: float = 1.0
    notes: tuple[str, ...] = ()


def line(start: complex, end: complex) -> Arc:
    """The straight arc between two points."""

    def arc(t: np.ndarray, derivative: int) -> np.ndarray:
        slope = complex(end - start)
        return start + slope * t if derivative == 0 else np.full(t.shape, slope * (derivative == 1))

    return arc


def circle(centre: complex, radius: float, first: float, last: float) -> Arc:
    """The arc of a circle between two polar angles."""

    def arc(t: np.ndarray, derivative: int) -> np.ndarray:
        spoke = radius * np.exp(1j * (first + (last - first) * t))
        return centre * (derivative == 0) + (1j * (last - first)) ** derivative * spoke

    return arc
