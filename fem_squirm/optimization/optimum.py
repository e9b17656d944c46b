"""What `optimize` returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fem_squirm import fourier
from fem_squirm.case import Body
from fem_squirm.result import Result
from fem_squirm.strokes import Stroke
from fem_squirm.strokes.stroke import power_weights


@dataclass(frozen=True, eq=False, kw_only=True)
class Optimum:
    """The best stroke, or the best shape with its slip, that a search found.

    Attributes:
        result: An independent solve of it, with its error estimate.
        objective: "feeding", "swimming", "drag" or "custom".
        space: "lagrangian", "eulerian", "steady" or "shape".
        sharpness: The bound on the sharpness of a Lagrangian stroke.
        seed: Of the random start.
        settled: Whether the search ended because it had nothing left to gain.
        history: The columns of `history.csv`, at the resolution of the search.
        tip_angle: The bound on the half-angle of the tips of a shape.
        tip_limited: Whether the shape is as thin as that allows, so that the figures depend on it.
    """

    result: Result
    objective: str
    space: str
    sharpness: float | None
    seed: int
    settled: bool
    history: dict[str, np.ndarray] = field(repr=False)
    tip_angle: float | None = None
    tip_limited: bool = False

    @property
    def body(self) -> Body:
        """The body."""
        return self.result.case.body

    @property
    def reduced_volume(self) -> float:
        """Its 6√π V/A^(3/2)."""
        from fem_squirm.geometry.shapes import shape_of

        return shape_of(self.body).outline.reduced_volume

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
            "reduced_volume": self.reduced_volume,
        }
        if self.space == "shape":
            return summary | {"tip_angle": self.tip_angle, "tip_limited": self.tip_limited}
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
