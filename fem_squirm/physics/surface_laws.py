"""How the surface of a body absorbs the nutrient.

A law prescribes c = 1 at some nodes of the surface, and adds a term ∮ k (c − 1) v dS to the weak
form. Whatever the law, the uptake is the residual of the rest of the weak form on the surface.
"""

from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import numpy as np

from fem_squirm.errors import InputError, number

type Bands = tuple[tuple[float, float], ...]
"""Stretches (s0, s1) of the meridian, by the fraction of its length from the front."""

WHOLE: Bands = ((0.0, 1.0),)


class Wall(Protocol):
    """What a discretisation tells a law about the absorbing surface."""

    def wall_nodes(self, bands: Bands) -> np.ndarray:
        """The unknowns on these bands of the surface."""

    def wall_mass(self, bands: Bands) -> Any:
        """The sparse matrix of ∮ c v dS over them."""


@dataclass(frozen=True, kw_only=True)
class SurfaceLaw:
    """A perfect absorber, c = 1. Other laws override what is different about them.

    Attributes:
        bands: Where the surface absorbs. Elsewhere ∂c/∂n = 0.
        offset: How far outside the body the surface lies. The fluid flows through one that does.
        edge_order: The power of their width at which the cells at the end of a band converge. Here
            the flux grows as distance^(−1/2).
    """

    bands: Bands = WHOLE
    offset: float = 0.0
    edge_order: ClassVar[float] = 1

    def prescribed(self, wall: Wall) -> np.ndarray:
        """The nodes at which c = 1."""
        return wall.wall_nodes(self.bands)

    def exchange(self, wall: Wall) -> Any:
        """The matrix of ∮ k c v dS; None if the law has no such term."""
        return None

    @property
    def edges(self) -> list[float]:
        """The ends of the bands, other than the poles. The mesh must be graded to them."""
        return [s for band in self.bands for s in band if 0 < s < 1]

    @property
    def ideal(self) -> bool:
        """Whether J = 1 in still fluid: c = 1 on the whole of the surface."""
        return self.bands == WHOLE

    @property
    def labels(self) -> tuple[str, ...]:
        """What the title of a picture says of the law."""
        bands = ", ".join(f"{start:.3g}–{end:.3g}" for start, end in self.bands)
        mouth = () if self.bands == WHOLE else (f"absorbs at s = {bands}",)
        return (*mouth, *([f"capture {self.offset:.3g}"] if self.offset else []))


@dataclass(frozen=True, kw_only=True)
class PartialAbsorber(SurfaceLaw):
    """−∂c/∂n = Da (1 − c), with n into the fluid and Da the Damköhler number."""

    damkohler: float
    edge_order = 2

    def prescribed(self, wall: Wall) -> np.ndarray:
        return np.zeros(0, dtype=int)

    def exchange(self, wall: Wall) -> Any:
        return self.damkohler * wall.wall_mass(self.bands)

    @property
    def ideal(self) -> bool:
        return False

    @property
    def labels(self) -> tuple[str, ...]:
        return (*super().labels, f"Da = {self.damkohler:.3g}")


def bands(name: str, value: Any) -> Bands:
    """One band [s0, s1] or a list of them, in order, with those that touch or overlap joined."""
    try:
        pairs = np.array(value, dtype=object).reshape(-1, 2 if np.shape(value)[-1] == 2 else 0)
    except (IndexError, ValueError):
        raise InputError(
            f"{name} must be a band [s0, s1], or a list of bands, not {value!r}"
        ) from None
    joined: list[tuple[float, float]] = []
    for start, end in sorted([number(name, s, 0, 1) for s in pair] for pair in pairs):
        if end - start < 1e-4:
            raise InputError(
                f"the band [{start:g}, {end:g}] of {name} is empty or under 1e-4 wide: give the "
                "fractions of the meridian's length from the front, the lesser first"
            )
        if joined and start <= joined[-1][1] + 1e-9:
            start, end = joined[-1][0], max(end, joined.pop()[1])
        joined.append((start, end))
    return tuple(joined)
