"""A surface that changes shape: where each of its material points is, at each time."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike

from fem_squirm import fourier
from fem_squirm.errors import InputError

_CHECKED = 200  # segments of the outline that are tested for crossings
_POINTED = 0.05  # radians by which an outline may seem to miss a right angle at a pole


@dataclass(frozen=True, eq=False)
class Deformation:
    """A Fourier series in time, and splines in an angle u that runs from 0 to π along the body.

    The outline and its mirror image make a closed curve, which is smooth and periodic in u.

    Attributes:
        labels: The name of each material point, from 0 at the front pole to 1 at the rear.
        angles: u at those points.
        harmonics: For each point, a row of harmonics of z and one of ρ.
        slip: A steady slip at those points, on top of their motion, positive towards the rear.
    """

    labels: np.ndarray
    angles: np.ndarray
    harmonics: np.ndarray
    slip: np.ndarray | None = None

    @property
    def top(self) -> int:
        """The highest harmonic."""
        return self.harmonics.shape[-1] - 1

    def __call__(self, u: ArrayLike, t: ArrayLike, derivative: int = 0) -> np.ndarray:
        """z + iρ, or a derivative by u, with the axes of u and then those of t."""
        signals = self.signals(u, derivative)
        return fourier.evaluate(signals[..., 0, :], t) + 1j * fourier.evaluate(
            signals[..., 1, :], t
        )

    def signals(self, u: ArrayLike, derivative: int = 0) -> np.ndarray:
        """The harmonics of z and of ρ at any u."""
        return np.ascontiguousarray(self._spline(u, derivative)).view(complex)

    def label(self, u: ArrayLike) -> np.ndarray:
        """The label of the point at u."""
        from scipy.interpolate import make_interp_spline

        return make_interp_spline(self.angles, self.labels, k=min(5, len(self.labels) - 1))(u)

    def steady_slip(self, u: np.ndarray) -> np.ndarray:
        """`slip` at any u from 0 to π."""
        from scipy.interpolate import make_interp_spline

        return 0 * u if self.slip is None else make_interp_spline(self.angles, self.slip, k=5)(u)

    @cached_property
    def doubt(self) -> float:
        """How far the surface is in doubt between the points, over the size of its motion.

        It is judged by splines of another degree, and weighted by area.
        """
        u = (self.angles[1:] + self.angles[:-1]) / 2
        other = np.ascontiguousarray(self._fitted(5 if len(u) < 16 else 9)(u)).view(complex)
        gaps = fourier.bound(self.signals(u) - other).sum(axis=1)
        areas = np.diff(self.angles) * np.abs(self.signals(u)[:, 1, 0]) + 1e-300
        return float(np.average(gaps, weights=areas)) / self.size

    @cached_property
    def size(self) -> float:
        """How far the points move beside each other, or 1 if that is further or they do not."""
        moving = self.harmonics[..., 1:] - self.harmonics[..., 1:].mean(axis=0) * [[1], [0]]
        return min(2 * float(np.abs(moving).sum(axis=-1).max()), 1.0) or 1.0

    def normalised(self, centred: bool) -> Deformation:
        """With the mean volume of the unit sphere, and if `centred` its mean centre at z = 0."""
        x, weights = leggauss(5)
        half = np.diff(self.angles)[:, None] / 2
        u, t = (self.angles[:-1, None] + half * (x + 1)).ravel(), fourier.times(4 * self.top + 1)
        position = self(u, t)
        discs = -np.pi * position.imag**2 * self(u, t, 1).real * (half * weights).reshape(-1, 1)
        scale = np.cbrt(4 * np.pi / 3 * len(t) / discs.sum())
        harmonics = self.harmonics.copy()
        harmonics[:, 0, 0] -= centred * (discs * position.real).sum() / discs.sum()
        return replace(self, harmonics=scale * harmonics)

    def check(self) -> None:
        """Refuse a motion that is not that of a smooth body, with the time and the place."""
        t = fourier.times(int(np.clip(8 * self.top, 64, 256)))
        u = np.linspace(0, np.pi, 4 * _CHECKED + 1)
        check_outlines(self.label(u), t, self(u, t))
        poles = self(np.array([0, np.pi]), t, 1) * [[-1j], [1j]]
        chords = (self(self.angles[[1, -1]], t) - self(self.angles[[0, -2]], t)) * [[-1j], [1j]]
        blunt = np.abs(np.angle(chords)) < 0.6
        for pole, time in np.argwhere((np.abs(np.angle(poles)) > _POINTED) | ~blunt)[:1]:
            raise InputError(
                f"the outline comes to a point at the {('front', 'rear')[pole]} pole when t = "
                f"{t[time]:.4g}: a body that changes shape must be smooth, so round it off, or "
                "give more points there"
            )

    @cached_property
    def _spline(self) -> Any:
        return self._fitted(7 if len(self.angles) > 8 else 3)

    def _fitted(self, degree: int) -> Any:
        """A spline through the points and enough of their mirror images."""
        from scipy.interpolate import make_interp_spline

        u, values = self.angles, np.ascontiguousarray(self.harmonics, dtype=complex).view(float)
        mirrored = values[::-1] * [[1], [-1]]
        angles = np.r_[-u[:0:-1], u, 2 * np.pi - u[-2::-1]]
        return make_interp_spline(angles, np.vstack([mirrored[:-1], values, mirrored[1:]]), degree)


def check_outlines(labels: np.ndarray, t: np.ndarray, points: np.ndarray) -> None:
    """Refuse outlines, a column of z + iρ for each time, that no body can have."""
    size = np.abs(points - points.mean(axis=0).real).max()
    for pole, time in np.argwhere(np.abs(points[[0, -1]].imag) > 1e-6 * size)[:1]:
        raise InputError(
            f"the pole with label {pole} must stay on the axis, but has rho = "
            f"{points[-pole, time].imag:.4g} when t = {t[time]:.4g}: taper the motion to the poles"
        )
    steps = np.diff(points, axis=0)
    turned = (steps[1:] * steps[:-1].conj()).real < -0.5 * np.abs(steps[1:] * steps[:-1])
    for time, i in np.argwhere(turned.T)[:1]:
        raise InputError(
            f"labels pass each other near label {labels[i + 1]:.4g} when t = {t[time]:.4g}: the "
            "material points must keep their order, so lessen the motion along the surface"
        )
    for time, i in np.argwhere(points[1:-1].imag.T <= 0)[:1]:
        raise InputError(
            f"the outline crosses the axis at label {labels[i + 1]:.4g} when t = {t[time]:.4g}: "
            "rho must stay above zero between the poles, so lessen the motion"
        )
    kept = np.unique(np.linspace(0, len(labels) - 1, _CHECKED + 1).round().astype(int))
    for time, outline in zip(t, points[kept].T, strict=True):
        sides = (np.diff(outline).conj()[:, None] * (outline - outline[:-1, None])).imag
        straddles = np.triu(np.ones((len(outline) - 1,) * 2, bool), 2)
        parted = sides[:, 1:] * sides[:, :-1] < -1e-24 * size**4
        for i, j in np.argwhere(straddles & parted & parted.T)[:1]:
            raise InputError(
                f"the outline crosses itself when t = {time:.4g}, where label "
                f"{labels[kept[i]]:.4g} meets label {labels[kept[j]]:.4g}: lessen the motion"
            )
    for time in np.flatnonzero(points[0].real <= points[-1].real)[:1]:
        raise InputError(
            f"label 0 is the front pole, and must have the greater z, but has not when t = "
            f"{t[time]:.4g}: replace label by 1 − label, or z by −z"
        )
