"""The flows around a smooth body, in the modes that the transport takes."""

import numpy as np
from scipy.special import legendre_p_all

from fem_squirm.reference.spectral.angular import gauss
from fem_squirm.reference.spectral.body.stokes import Flows
from fem_squirm.reference.spectral.flow import SLIPS, STRAINED
from fem_squirm.reference.spectral.metric import Metric, Rays
from fem_squirm.reference.spectral.table import Table

_SHELLS = np.array([1.01, 1.1, 1.6])
"""The radii at which the flow is searched for its finest modes."""


class BodyParts:
    """`Parts` from a table of the stream functions of the rings, the stream and the strain.

    The three are divided by r, r² and r³, which leaves each a smooth function of 1/r.
    """

    def __init__(self, flows: Flows, metric: Metric, sizes: np.ndarray) -> None:
        """`sizes` says how strong each part will be, and so how finely it must be resolved."""
        self._flows, self._unit = flows, metric.unit
        self._speeds = flows.speeds / metric.unit
        self.stokeslet = flows.drag / metric.unit**2

        def on_shells(opened: np.ndarray) -> np.ndarray:
            rays, weights = metric.rays(opened), self._weights(np.diag(sizes))
            return np.hstack([self._streams(rays, r) @ weights / (r - 1) for r in _SHELLS])

        modes = metric.detail.angular_degree(on_shells)
        mu, weights = gauss(modes + modes // 4 + 8)
        tests = legendre_p_all(modes, mu, diff_n=1)[1, 1:] * weights
        rays = metric.rays(np.arccos(mu))
        self._powers = np.r_[np.ones(len(sizes)), 2, 3]
        self._table = Table(
            lambda r: tests @ self._streams(rays, r) / r**self._powers,
            metric.detail.radial_degree(max(modes, metric.terms)),
        )

    def speed(self, amplitudes: np.ndarray) -> np.ndarray:
        return self._speeds @ amplitudes

    def profiles(
        self, amplitudes: np.ndarray, modes: int, r: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        radii, weights = r[:, None, None], self._weights(amplitudes)
        values = self._table.values(r, modes) * radii**self._powers
        slopes = self._table.slopes(r, modes) * radii**self._powers + values * self._powers / radii
        return (values @ weights).swapaxes(0, 1), (slopes @ weights).swapaxes(0, 1)

    def slip(self, amplitudes: np.ndarray) -> np.ndarray:
        slipping = np.zeros_like(amplitudes)
        slipping[SLIPS] = amplitudes[SLIPS]
        return -self.profiles(slipping, self._table.rows, np.ones(1))[1][:, 0]

    def strengths(self, amplitudes: np.ndarray) -> np.ndarray:
        rigid, r = amplitudes.copy(), np.array([1.05, 1.3, 2.0])
        rigid[SLIPS] = 0
        slopes = self.profiles(rigid, self._table.rows, r)[1]
        return np.abs(self.slip(amplitudes)) + np.abs(slopes).max(axis=1)

    def _streams(self, rays: Rays, r: float) -> np.ndarray:
        """ψ of the rings in each part, then of a unit stream, and then of a unit strain."""
        position = rays.position(r)
        rings = self._flows.disturbance(self._unit * position) / self._unit**3
        disc = position.imag**2 / 2
        return np.column_stack([rings, -disc, position.real * disc])

    def _weights(self, amplitudes: np.ndarray) -> np.ndarray:
        """The amplitudes of the columns of `_streams`."""
        return np.vstack([amplitudes, self.speed(amplitudes), amplitudes[STRAINED]])
