"""The Stokes flow at one time around a body that changes shape. The fluid sticks to the surface.

A source on the axis inside the body carries the change of volume, and `mixed` gives the rest. With
V the velocity that the source leaves on the surface, ρ²f is the flux of V through the surface from
the front, and ∂f/∂n = −(V·T + 2 n_ρ f)/ρ.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.fft import dct, dst

from fem_squirm import fourier
from fem_squirm.elements.capacitance import capacitance
from fem_squirm.elements.structured import GridSpace
from fem_squirm.fields.moving import positions
from fem_squirm.flow.mixed import MixedSystem
from fem_squirm.geometry.moving import MovingBody
from fem_squirm.motion import Mobility


@dataclass(frozen=True, eq=False)
class Instant:
    """The flow of the force-free body, in the frame of its map.

    Attributes:
        free: Its speed and power, as those of a single mode, and the drag.
        swimming, towing: F at the nodes: of that flow, and of the rigid body at unit speed.
        source, centre: The flux of the source over 4π, and its z.
    """

    free: Mobility
    capacitance: float
    swimming: np.ndarray
    towing: np.ndarray
    source: float
    centre: float


def source_stream(position: np.ndarray, centre: np.ndarray | float) -> np.ndarray:
    """ψ of a source of flux 4π, which is 0 on the axis ahead of it and 2 behind."""
    return 2 * np.sin(np.angle(position.real - centre + 1j * np.abs(position.imag)) / 2) ** 2


class Instants:
    """The flows on one grid, at any time. Series in θ carry the surface's motion to the mesh."""

    def __init__(self, body: MovingBody, space: GridSpace) -> None:
        self.space = space
        count = max(384, 2 * body.map.table.shape[1])
        theta, self._n = (np.arange(count) + 0.5) * np.pi / count, np.arange(1, count + 1)
        self._wall, self._slope = body.map.wall(theta), body.map.wall(theta, 1)
        self._slip = body.deformation.steady_slip(body.angle(theta))
        self._integral = 2 * np.sin(np.outer(theta, self._n) / 2) ** 2 / self._n

        x, weights = leggauss(space.degree + 8)
        half = np.diff(space.grid.theta)[:, None] / 2
        self._points = (space.grid.theta[:-1, None] + half * (x + 1)).ravel()
        self._sines = (half * weights).reshape(-1, 1) * np.sin(np.outer(self._points, self._n))
        self._cosines = np.cos(np.outer(np.sort(space.conformal[space.body].imag), self._n - 1))
        self._cosines[:, 0] /= 2

        # The source keeps its place between the poles, where it is furthest from the surface.
        outlines, shares = positions(self._wall[:, ::4], fourier.times(16)), np.linspace(0, 1, 41)
        axis = np.multiply.outer(shares, outlines[-1].real - outlines[0].real) + outlines[0].real
        self._share = shares[np.abs(outlines - axis[:, None]).min(axis=(1, 2)).argmax()]

    def __call__(self, t: float) -> Instant:
        x, slope = positions(self._wall, t), positions(self._slope, t)
        tangent, rho, count = slope / np.abs(slope), x.imag, len(x)
        velocity = positions(fourier.derivative(self._wall), t) + self._slip * tangent

        terms = dst(rho * (velocity.conj() * slope).imag) / count
        source = self._whole(terms) / 2
        centre = float(x[0].real + self._share * (x[-1] - x[0]).real)
        f = (self._integral @ terms - source * source_stream(x, centre)) / rho**2
        rest = velocity - source * (x - centre) / np.abs(x - centre) ** 3
        load = rho**2 * ((rest.conj() * slope).real - 2 * slope.real * f)

        system = MixedSystem(self.space.at(t))
        loads = system.trace(self.space.grid.theta, self._points).T @ (self._sines @ dst(load))
        held = system.solve(loads[:, None] / count, (self._cosines @ dct(f))[:, None] / count)
        towing = system.solve(0, 1 / 2)
        drag = float(system.force(towing)[0])
        speed = -system.force(held) / drag
        flow = held + speed * towing

        # The dissipation is ∫ vorticity² dV − 2∮ n·(u·∇u) dS, here over 12π.
        closed = np.r_[velocity, velocity[::-1].conj()]
        change = np.fft.ifft(1j * np.fft.fftfreq(2 * count, 0.5 / count) * np.fft.fft(closed))
        surface = (velocity.conj() * (rho * change[:count] + velocity.imag * slope)).imag
        power = system.enstrophy(flow) / 6 + self._whole(dst(surface) / count) / 3
        swimming, towed = system.disturbance(np.hstack([flow, towing])).T
        free = Mobility(speed, power[:, None], drag)
        return Instant(free, capacitance(system.space), swimming, towed, source, centre)

    def _whole(self, terms: np.ndarray) -> float:
        """The integral from pole to pole of a sine series."""
        return float(terms[::2] @ (2 / self._n[::2]))
