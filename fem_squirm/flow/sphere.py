"""The flows around a sphere, in closed form (Blake, J. Fluid Mech. 46, 1971; Stokes)."""

from dataclasses import dataclass, field

import numpy as np

from fem_squirm.fields import ConformalMap
from fem_squirm.flow.flow import Mobility, towed_mobility
from fem_squirm.motion import Motion
from fem_squirm.strokes import Stroke
from fem_squirm.strokes.stroke import power_weights, slip_modes


def sphere_mobility(modes: int) -> Mobility:
    """Only mode 1 swims, and the modes do not share power."""
    return Mobility(np.eye(1, modes)[0], np.diag(power_weights(modes)))


def squirming_streams(r: np.ndarray, theta: np.ndarray, modes: int) -> np.ndarray:
    """Ψ_n = K_n(θ) sin θ ψ_n(r), with ψ_1 = (1 − r³)/(3r) and ψ_n = (1 − r²)/(2rⁿ) beyond."""
    radial = (1 - r**2) / 2 * r ** -np.arange(1.0, modes + 1)[:, None]
    radial[0] = (1 - r**3) / (3 * r)
    return (slip_modes(modes, theta) * np.sin(theta) * radial).T


def towing_stream(r: np.ndarray, theta: np.ndarray) -> np.ndarray:
    """ψ = sin²θ (3r/2 − r² − 1/(2r))/2, factored so that it is accurate at the wall."""
    return -(np.sin(theta) ** 2) * (r - 1) ** 2 * (2 * r + 1) / (4 * r)


@dataclass(frozen=True, eq=False)
class SphereFlow:
    """The `Flow` of a spherical squirmer, or of a towed sphere."""

    stroke: Stroke
    towed: bool
    shape: ConformalMap = field(default_factory=ConformalMap)
    notes: tuple[str, ...] = ()

    @property
    def coefficients(self) -> np.ndarray:
        return self.stroke.coefficients[:1] if self.towed else self.stroke.coefficients

    @property
    def motion(self) -> Motion:
        return Motion.of_sphere(self.stroke, self.towed)

    def mobility(self, modes: int) -> Mobility:
        return towed_mobility(modes, 1.0) if self.towed else sphere_mobility(modes)

    def streams(self, w: np.ndarray, modes: int) -> np.ndarray:
        r, theta = np.exp(w.real), w.imag
        if self.towed:
            return np.outer(towing_stream(r, theta), np.eye(1, modes))
        return squirming_streams(r, theta, modes)
