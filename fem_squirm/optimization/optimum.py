"""What `optimize` returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fem_squirm import fourier
from fem_squirm.result import Result
from fem_squirm.strokes import Stroke
from fem_squirm.strokes.stroke import power_weights


@dataclass(frozen=True, eq=False, kw_only=True)
class Optimum:
    """The best stroke that a search found.

    Attributes:
        result: An independent solve of that stroke, with its error estimate.
        objective: "feeding", "swimming" or "custom".
        space: "lagrangian", "eulerian" or "steady".
        sharpness: The bound on the sharpness of a Lagrangian stroke.
        seed: Of the random start.
        settled: Whether the search ended because it had nothing left to gain.
        history: The columns of `history.csv`, at the resolution of the search.
    """

    result: Result
    objective: str
    space: str
    sharpness: float | None
    seed: int
    settled: bool
    history: dict[str, np.ndarray] = field(repr=False)

    @property
    def stroke(self) -> Stroke:
        """The stroke."""
        return self.result.case.stroke

    @property
    def max_angle(self) -> float | None:
        """Its Θmax in degrees; None for an Eulerian stroke."""
        return self.stroke.max_angle

    def summary(self) -> dict[str, Any]:
        """What `--json` prints: the keys of `solve`, and those of the search."""
        summary = self.result.summary() | {
            "max_angle": self.max_angle,
            "sharpness": self.sharpness,
            "objective": self.objective,
            "space": self.space,
            "seed": self.seed,
            "iterations": len(self.history["iteration"]),
            "settled": self.settled,
        }
        return summary if self.space == "lagrangian" else summary | _content(self.stroke)


def _content(stroke: Stroke) -> dict[str, Any]:
    """The mean amplitudes, and how Σ γ_n ⟨α_n²⟩ (the power, on a sphere) is shared out."""
    shares = np.abs(stroke.coefficients) ** 2 * fourier.weights(stroke.harmonics)
    shares *= power_weights(stroke.modes)[:, None] / stroke.power
    return {
        "mean_alpha": stroke.coefficients[:, 0].real.tolist(),
        "mode_shares": shares.sum(axis=1).tolist(),
        "harmonic_shares": shares.sum(axis=0).tolist(),
    }
