"""What the search needs to know of a family of strokes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fem_squirm.strokes import Stroke


@dataclass(frozen=True, eq=False)
class Candidate:
    """One member of a family, as the search sees it.

    Attributes:
        alpha: The harmonics of α_n(t), a row for each mode.
        penalty: What it is charged for what the search cannot resolve, as a fraction of its power.
        excess: By what fraction it passes each of its bounds. None may be positive.
        pullback: From (G, w) to the gradient of Σ ⟨G_n α_n⟩ + penalty + w·excess.
    """

    alpha: np.ndarray
    penalty: float
    excess: np.ndarray
    pullback: Callable[[np.ndarray, np.ndarray], np.ndarray]


class StrokeFamily(Protocol):
    """A family of strokes in which any vector of parameters is a valid stroke."""

    @property
    def modes(self) -> int:
        """The modes in `Candidate.alpha`."""

    def start(self, rng: np.random.Generator) -> np.ndarray:
        """Parameters to start from."""

    def candidate(self, x: np.ndarray) -> Candidate:
        """The stroke at the resolution of the search."""

    def stroke(self, x: np.ndarray, name: str) -> Stroke:
        """The stroke at full resolution, within all its bounds."""
