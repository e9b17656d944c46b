"""A slip that is given along the body, as a function of the place s and the time.

s is the fraction of the meridian's length from the front pole, so the slip means the same on every
body. It is in units of aω, and positive towards the rear.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

_WINDOW = 6  # samples in a fifth difference
_CLEAR = 30  # by this factor the differences across a kink exceed those beside it


@dataclass(frozen=True, eq=False)
class Slip:
    """Splines of degree 5 through a table, which break at its kinks and jumps.

    Attributes:
        places: Increasing s, from 0 to 1.
        harmonics: A row of the slip's harmonics in time for each place.
        carrier: Harmonic k of the table is multiplied by exp(ik·carrier·s). So the table of a
            travelling wave is its envelope, which is smooth however short the wave is.
    """

    places: np.ndarray
    harmonics: np.ndarray
    carrier: float = 0.0

    def __call__(self, s: ArrayLike) -> np.ndarray:
        """The harmonics of the slip, along a new last axis."""
        s = np.asarray(s, dtype=float)
        return self._envelope(s) * np.exp(1j * s[..., None] * self.ripples)

    @property
    def ripples(self) -> np.ndarray:
        """The wavenumber in s that the carrier gives to each harmonic."""
        return self.carrier * np.arange(self.harmonics.shape[1])

    @property
    def size(self) -> float:
        """The greatest root-mean-square slip at any place."""
        return float(magnitude(self.harmonics).max())

    @cached_property
    def kinks(self) -> np.ndarray:
        """The places at which the slip is not smooth. One between two samples is found there."""
        from scipy.optimize import minimize_scalar

        kinks = []
        for (left, right), (last, first) in zip(pairwise(self._splines), self._breaks, strict=True):
            start, step = self.places[last], self.places[first] - self.places[last]

            def gap(
                x: float, pair: Any = (left, right), start: Any = start, step: Any = step
            ) -> Any:
                return magnitude(pair[0](start + step * x) - pair[1](start + step * x)) ** 2

            best = minimize_scalar(gap, bounds=(0, 1), options={"xatol": 1e-12}).x if step else 0
            kinks.append(start + step * min((best, 0, 1), key=gap))
        return np.array(kinks)

    def jumps(self, derivative: int = 0) -> np.ndarray:
        """By how much the slip, or a derivative, jumps at each kink."""
        sides = zip(pairwise(self._splines), self.kinks, strict=True)
        return np.array([magnitude(a(s, derivative) - b(s, derivative)) for (a, b), s in sides])

    @cached_property
    def doubt(self) -> float:
        """The relative error of the power that the gaps between the samples leave.

        It is judged by splines of another degree. The power weighs the slope as well as the slip.
        """
        s = (self.places[1:] + self.places[:-1]) / 2
        gaps = (
            magnitude(self._envelope(s) - self._evaluate(self._fitted(other=True), s, 0))
            / self.size
        )
        return float(8 * gaps @ np.diff(self.places) + gaps @ gaps)

    def wavenumber(self, s: np.ndarray) -> np.ndarray:
        """How fast the table varies with s, with faint ripples counted for less."""
        rates = [(magnitude(self._envelope(s, n)) / self.size) ** (1 / n) for n in (3, 4)]
        return np.maximum(*rates)

    def carried_wavenumber(self, s: np.ndarray) -> np.ndarray:
        """The same for the carrier."""
        return (magnitude(self._envelope(s) * self.ripples**4) / self.size) ** (1 / 4)

    def _envelope(self, s: np.ndarray, derivative: int = 0) -> np.ndarray:
        return self._evaluate(self._splines, s, derivative)

    @cached_property
    def _breaks(self) -> list[tuple[int, int]]:
        """For each kink, the last sample before it and the first after, which may be the same."""
        s, values, count = self.places, self.harmonics / self.size, len(self.places)
        breaks: list[tuple[int, int]] = []
        if count > 2 * _WINDOW:
            for order in range(1, _WINDOW):
                values = np.diff(values, axis=0) / (s[order:] - s[:-order])[:, None]
            spans = (s[_WINDOW - 1 :] - s[: 1 - _WINDOW]) ** (_WINDOW - 1)
            rough = magnitude(values)
            beside = np.pad(rough + 1e-9 / spans, _WINDOW - 1, mode="edge")
            windows = sliding_window_view(np.pad(rough, _WINDOW - 1), _WINDOW - 1)
            found = []
            for gap in (0, 1):  # a kink at a sample, which is preferred, or else between two
                across = windows[1 : count + 1 - gap, : _WINDOW - 2 + gap].max(axis=1)
                score = across / np.maximum(beside[: count - gap], beside[_WINDOW - 1 + gap :])
                clear = np.flatnonzero(score[1:-1] > _CLEAR) + 1
                found += [(score[i] / (1 + 9 * gap), i, i + gap) for i in clear.tolist()]
            for _, last, first in sorted(found, reverse=True):
                if all(abs(last - other) > 2 for other, _ in breaks):
                    breaks.append((last, first))
        # Where the slip stops being constant, however few the samples
        flat = magnitude(np.diff(self.harmonics, axis=0)) == 0
        alone = flat & ~np.r_[False, flat[:-1]] & ~np.r_[flat[1:], False]
        flat &= ~alone | (count <= 2 * _WINDOW)  # two equal samples may straddle a peak
        for i in (np.flatnonzero(flat[1:] != flat[:-1]) + 1).tolist():
            near = any(abs(i - j) <= 2 for j, _ in breaks if count > 2 * _WINDOW)
            breaks += [] if near else [(i, i)]
        return sorted(breaks)

    @cached_property
    def _splines(self) -> list[Any]:
        return self._fitted(other=False)

    def _fitted(self, other: bool) -> list[Any]:
        """A spline for each smooth piece: of degree 5 if it has the samples, or of another."""
        from scipy.interpolate import make_interp_spline

        ends = [0, *np.ravel(self._breaks).astype(int), len(self.places) - 1]
        splines = []
        for first, last in zip(ends[::2], ends[1::2], strict=True):
            degree = min(5, last - first)
            degree = (
                (7 if last - first >= 7 else max(degree - 1, min(degree, 1))) if other else degree
            )
            piece = slice(first, last + 1)
            splines.append(make_interp_spline(self.places[piece], self.harmonics[piece], k=degree))
        return splines

    def _evaluate(self, splines: list[Any], s: np.ndarray, derivative: int) -> np.ndarray:
        piece = np.searchsorted(self.kinks, s)
        values = np.zeros((*s.shape, self.harmonics.shape[1]), dtype=complex)
        for index in np.unique(piece):
            if derivative <= splines[index].k:
                values[piece == index] = splines[index](s[piece == index], derivative)
        return values


def magnitude(signal: np.ndarray) -> np.ndarray:
    """The root mean square in time of signals with their harmonics along the last axis."""
    squares = np.abs(signal) ** 2
    return np.sqrt(2 * squares.sum(axis=-1) - squares[..., 0])
