"""The flows around a sphere, in closed form (Blake, J. Fluid Mech. 46, 1971; Stokes)."""

import numpy as np

from fem_squirm.fields import ConformalMap
from fem_squirm.flow.flow import Sites
from fem_squirm.motion import Mobility
from fem_squirm.strokes.stroke import slip_modes


def squirming_streams(r: np.ndarray, theta: np.ndarray, modes: int) -> np.ndarray:
    """Ψ_n = K_n(θ) sin θ ψ_n(r), with ψ_1 = (1 − r³)/(3r) and ψ_n = (1 − r²)/(2rⁿ) beyond."""
    radial = (1 - r**2) / 2 * r ** -np.arange(1.0, modes + 1)[:, None]
    radial[0] = (1 - r**3) / (3 * r)
    return (slip_modes(modes, theta) * np.sin(theta) * radial).T


class SphereFlows:
    """The `BasicFlows` of the unit sphere, where w = log r + iθ."""

    capacitance, exact = 1.0, True

    def __init__(self, modes: int) -> None:
        self.map, self.free = ConformalMap(), Mobility.of_sphere(modes)

    def swimming(self, sites: Sites, modes: int) -> np.ndarray:
        return squirming_streams(np.exp(sites.conformal.real), sites.conformal.imag, modes)

    def towing(self, sites: Sites) -> np.ndarray:
        """ψ = sin²θ (3r/2 − r² − 1/(2r))/2, factored so that it is accurate at the wall."""
        r, theta = np.exp(sites.conformal.real), sites.conformal.imag
        return -(np.sin(theta) ** 2) * (r - 1) ** 2 * (2 * r + 1) / (4 * r)

    def straining(self, sites: Sites) -> np.ndarray:
        """ψ = sin²θ cos θ (r³ − 5/2 + 3/(2r²))/2, factored likewise."""
        r, theta = np.exp(sites.conformal.real), sites.conformal.imag
        radial = (r - 1) ** 2 * (2 * r**3 + 4 * r**2 + 6 * r + 3) / (4 * r**2)
        return np.sin(theta) ** 2 * np.cos(theta) * radial
