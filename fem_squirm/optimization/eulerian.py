"""Strokes whose parameters are the harmonics of α_n(t) themselves."""

from dataclasses import dataclass

import numpy as np

from fem_squirm.optimization.space import Candidate
from fem_squirm.strokes import Stroke


@dataclass(frozen=True)
class EulerianSpace:
    """α_n(t) = a_0 + √2 Σ_k (a_k cos kt − b_k sin kt), with a row (a_0, a_1, b_1, …) for each mode.

    The sum of the squares of a row is ⟨α_n²⟩, which keeps the search well conditioned.
    """

    modes: int
    harmonics: int

    def start(self, rng: np.random.Generator) -> np.ndarray:
        """A random stroke of about unit power that favours no mode, and does not swim backward."""
        x = rng.standard_normal(self.modes * (2 * self.harmonics + 1))
        x[0] = abs(x[0])
        return x / np.linalg.norm(x)

    def steady_mode(self, mode: int) -> np.ndarray:
        """The parameters of one steady mode of unit amplitude."""
        row = 2 * self.harmonics + 1
        return np.eye(1, self.modes * row, (mode - 1) * row)[0]

    def candidate(self, x: np.ndarray) -> Candidate:
        """The stroke itself: nothing is cut off, so nothing is charged."""
        rows = x.reshape(self.modes, -1)
        alpha = np.column_stack([rows[:, 0], (rows[:, 1::2] + 1j * rows[:, 2::2]) / np.sqrt(2)])
        return Candidate(alpha, 0.0, np.empty(0), self._pullback)

    def stroke(self, x: np.ndarray, name: str) -> Stroke:
        """The stroke with these parameters."""
        return Stroke(self.candidate(x).alpha, name)

    def _pullback(self, by_alpha: np.ndarray, _: np.ndarray) -> np.ndarray:
        unsteady = np.sqrt(2) * np.ascontiguousarray(by_alpha[:, 1:]).view(float)
        return np.column_stack([by_alpha[:, 0].real, unsteady]).ravel()
