"""A first guess at the discretisation, and ever finer ones along each of its axes."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from fem_squirm import limits
from fem_squirm.reference.spectral.preconditioner import can_factorise
from fem_squirm.reference.spectral.problem import Problem, Size

_GROWTH = 1.2
_RADIAL, _ANGULAR = 320, 1024
_UNKNOWNS = 1_000_000
_BLOCK_ENTRIES = 4e7


@dataclass(frozen=True, eq=False)
class Ladder:
    """The sizes to try for a problem.

    Attributes:
        problem: What is to be solved.
        tol: The relative accuracy aimed at.
        radius, harmonics: The value to hold, if one is fixed by hand.
        field_tol: The accuracy aimed at in c, if any is.
    """

    problem: Problem
    tol: float
    radius: float | None = None
    harmonics: int | None = None
    field_tol: float | None = None

    def excess(self, errors: np.ndarray) -> float:
        """The largest ratio of an error to what is accepted of it. See `control` for the four."""
        accepted = np.outer([self.tol, self.field_tol] if self.field_tol else [self.tol], [1, 10])
        return float(np.max(errors[: accepted.size] / accepted.ravel()))

    @property
    def finest(self) -> float:
        """The tighter of the tolerances."""
        return min(self.tol, self.field_tol or 1)

    @property
    def axes(self) -> tuple[str, ...]:
        """The attributes of `Size` that may grow."""
        held = {"harmonics": self.problem.steady or self.harmonics is not None}
        held["radius"] = self.radius is not None
        return tuple(a for a in ("radial", "angular", "harmonics", "radius") if not held.get(a))

    def first(self) -> Size:
        """A size that is seldom too fine, and never too large to solve."""
        problem, digits = self.problem, max(2, -math.log10(self.finest))
        # Left to itself, c has about half the digits of ⟨J⟩. The cut should not cost it more.
        field_tol, room = self.field_tol or math.sqrt(self.tol), 1.3 if problem.sponge else 1
        radius = self.radius or max(
            problem.far.first_radius(self.tol / 10),
            room * problem.far.first_radius(field_tol / 10, problem.field_radius),
        )
        radial = 5 + digits * (1.8 + 0.1 * math.log(radius) - 0.35 * math.log(problem.layer))
        angular = 2 + digits * (0.6 + 0.4 * problem.peclet ** (0.45 if problem.slips else 0.33))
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
                value += max(
                    0.2 * value, min(value, 1.5 * self.problem.far.screening_length(value))
                )
            else:
                value = max(math.ceil(_GROWTH * value), value + max(2, self._stride(axis, value)))
        return replace(size, **{axis: value})

    def fits(self, size: Size) -> bool:
        """Whether this size stays within the bounds on memory."""
        blocks = (size.radial + 1) ** 2 * (size.angular + 1) * (size.harmonics + 1)
        return (
            size.radial <= _RADIAL
            and size.angular <= _ANGULAR
            and size.harmonics <= limits.HARMONICS
            and size.unknowns <= _UNKNOWNS
            and blocks <= _BLOCK_ENTRIES
            and can_factorise(self.problem, size)
        )

    def _stride(self, axis: str, within: int) -> int:
        """The highest strong mode or harmonic. A smaller step could add only empty coefficients."""
        if axis == "radial":
            return 1
        squares = self.problem.flow.strengths**2
        shares = squares.sum(axis=1) if axis == "angular" else squares.sum(axis=0)[1:]
        shares = shares / np.arange(1, len(shares) + 1)
        return int(np.flatnonzero(shares[:within] >= 0.1 * shares.max()).max(initial=0)) + 1
