"""How the surface of a body absorbs the nutrient.

A law prescribes c = 1 at some nodes of the surface, and adds a term ∮ k (c − 1) v dS to the weak
form. Whatever the law, the uptake is the residual of the rest of the weak form on the surface.
"""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np


class Wall(Protocol):
    """What a discretisation tells a law about the absorbing surface."""

    def wall_nodes(self) -> np.ndarray:
        """The unknowns on the surface."""

    def wall_mass(self) -> Any:
        """The sparse matrix of ∮ c v dS over it."""


@dataclass(frozen=True)
class SurfaceLaw:
    """A perfect absorber, c = 1. Other laws override what is different about them."""

    def prescribed(self, wall: Wall) -> np.ndarray:
        """The nodes at which c = 1."""
        return wall.wall_nodes()

    def exchange(self, wall: Wall) -> Any:
        """The matrix of ∮ k c v dS; None if the law has no such term."""
        return None

    @property
    def labels(self) -> tuple[str, ...]:
        """What the title of a picture says of the law."""
        return ()


@dataclass(frozen=True)
class PartialAbsorber(SurfaceLaw):
    """−∂c/∂n = Da (1 − c), with n into the fluid and Da the Damköhler number."""

    damkohler: float

    def prescribed(self, wall: Wall) -> np.ndarray:
        return np.zeros(0, dtype=int)

    def exchange(self, wall: Wall) -> Any:
        return self.damkohler * wall.wall_mass()

    @property
    def labels(self) -> tuple[str, ...]:
        return (f"Da = {self.damkohler:.3g}",)
