"""A first guess at the discretisation, and ever finer ones along each of its axes."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from fem_squirm import fourier, limits
from fem_squirm.reference.spectral.problem import Problem, Size

_GROWTH = 1.2
_LARGEST = Size(radial=320, angular=1024, harmonics=limits.HARMONICS, radius=1e8)
_UNKNOWNS = 1_000_000
_BLOCK_ENTRIES = 4e7


@dataclass(frozen=True, eq=False)
class Ladder:
    """The sizes to try for a problem.

    Attributes:
        problem: What is to be solved.
        tol: The relative accuracy aimed at.
        radius, harmonics: The value to hold, if one is fixed by hand.
    """

    problem: Problem
    tol: float
    radius: float | None = None
    harmonics: int | None = None

    @property
    def axes(self) -> tuple[str, ...]:
        """The attributes of `Size` that may grow."""
        held = {"harmonics": self.problem.steady or self.harmonics is not None}
        held["radius"] = self.radius is not None
        return tuple(a for a in ("radial", "angular", "harmonics", "radius") if not held.get(a))

    def first(self) -> Size:
        """A size that is seldom too fine, and never too large to solve."""
        problem, digits = self.problem, max(2, -math.log10(self.tol))
        radius = self.radius or self._first_radius()
        radial = 5 + digits * (1.8 + 0.1 * math.log(radius) - 0.35 * math.log(problem.layer))
        angular = 2 + digits * (0.6 + 0.4 * problem.peclet ** (0.33 if problem.towed else 0.45))
        harmonics = 0
        if self.harmonics is not None and not problem.steady:
            harmonics = self.harmonics
        elif not problem.steady:
            harmonics = min(24, round(self._stride("harmonics", 12) * 0.8 * digits))
        most = 200 if problem.steady else 40
        return Size(min(round(radial), 48), min(round(angular), most), harmonics, radius)

    def finer(self, size: Size, axis: str, steps: int = 1) -> Size:
        """The size some rungs up one axis."""
        value = getattr(size, axis)
        for _ in range(steps):
            if axis == "radius":
                # Far enough to cut the error about fourfold, whichever way it decays.
                value += max(0.2 * value, min(value, 1.5 / max(self._drift, 1e-300)))
            else:
                value = max(math.ceil(_GROWTH * value), value + max(2, self._stride(axis, value)))
        return replace(size, **{axis: value})

    @staticmethod
    def fits(size: Size) -> bool:
        """Whether this size stays within the bounds on memory."""
        blocks = (size.radial + 1) ** 2 * (size.angular + 1) * (size.harmonics + 1)
        return (
            size.radial <= _LARGEST.radial
            and size.angular <= _LARGEST.angular
            and size.harmonics <= _LARGEST.harmonics
            and size.unknowns <= _UNKNOWNS
            and blocks <= _BLOCK_ENTRIES
        )

    @property
    def _drift(self) -> float:
        return self.problem.epsilon * abs(self.problem.mean_speed)

    def _stride(self, axis: str, within: int) -> int:
        """The highest strong mode or harmonic. A smaller step could add only empty coefficients."""
        if axis == "radial":
            return 1
        squares = np.abs(self.problem.alpha) ** 2
        shares = squares.sum(axis=1) if axis == "angular" else squares.sum(axis=0)[1:]
        shares = shares / np.arange(1, len(shares) + 1)
        return int(np.flatnonzero(shares[:within] >= 0.1 * shares.max()).max(initial=0)) + 1

    def _first_radius(self) -> float:
        """Where the far boundary's error, about e^{−ε|⟨U⟩|r}/r², falls well below `tol`.

        The exponential sets in only beyond any recirculation, and beyond the fluid that the body
        will come back to.
        """
        problem, speed = self.problem, abs(self.problem.mean_speed)
        r = np.geomspace(1, _LARGEST.radius, 400)
        n = np.arange(2, min(len(problem.alpha), 32) + 1)
        stirring = (n + 0.5) * np.abs(problem.alpha[n - 1, 0]) @ r ** -n[:, None] * (1 - r**-2.0)
        recirculation = r[stirring > 0.8 * speed].max(initial=1)
        travel = problem.alpha[0] / (1j * np.maximum(1, np.arange(problem.alpha.shape[1])))
        travel[0] = 0
        t = fourier.times(64)
        path = np.tile(fourier.synthesise(travel, 64), 2) * np.sign(problem.mean_speed or 1)
        path += speed * np.r_[t, t + 2 * np.pi]
        retreat = np.max(np.maximum.accumulate(path) - path)
        beyond = np.maximum(r - recirculation - retreat - 0.5, 0)
        error = np.exp(-self._drift * beyond) * min(1, problem.peclet) / r**2
        return float(r[(error > self.tol / 10) | (r < 3)].max())
