"""The mean flux onto a body on a moved grid, and its derivatives by the adjoint."""

from __future__ import annotations

from dataclasses import dataclass

from mpi4py import MPI

import numpy as np
from scipy.sparse import csr_array

from fem_squirm import fourier
from fem_squirm.elements import shape_derivative
from fem_squirm.elements.space import Space
from fem_squirm.physics.surface_laws import Bands, SurfaceLaw
from fem_squirm.shape.flow import Figure, MovedStokes, StokesFlow, combined, real_parts
from fem_squirm.transport.feeding import flow_derivatives
from fem_squirm.transport.operator import Transport
from fem_squirm.transport.periodic import PeriodicSolver
from fem_squirm.transport.stabilisation import damping

_RTOL = 1e-12  # of GMRES: a Taylor test must see remainders far below the mesh's error


@dataclass(eq=False)
class Flux:
    """`mean_flux` at one Pe, for bodies and flows on one `Morph`.

    Attributes:
        free: Whether the speed follows from the forces, rather than being prescribed.
        pe: ε√𝒫; or ε itself, for a body that has no power.
        harmonics: Of the concentration.
        stabilisation: That of the first flow. It stays as it is, which keeps the flux smooth.
    """

    free: bool
    law: SurfaceLaw
    pe: float
    harmonics: int = 0
    stabilisation: csr_array | None = None

    def __call__(
        self, stokes: MovedStokes, flow: StokesFlow, power: Figure | None
    ) -> tuple[Figure, float]:
        """The flux, and its derivative by log ε."""
        space, rho = stokes.space, stokes.space.position.imag[:, None]
        power = power or Figure(1.0, np.zeros_like(stokes.wall.positions))
        epsilon, relative = self.pe / np.sqrt(power.value), flow.f - flow.speed / 2
        relative[space.body] = 0
        stream = fourier.resize(rho**2 * relative, min(len(flow.speed) - 1, self.harmonics))
        if self.stabilisation is None:
            self.stabilisation = damping(space, epsilon * stream[:, 0].real)
        speed = float(flow.speed[0].real)
        problem = Transport(space, stream, epsilon, speed, self.law, self.stabilisation)
        solver = PeriodicSolver(problem, MPI.COMM_SELF)
        state, adjoint = (solver.solve(self.harmonics, _RTOL, adjoint=x) for x in (False, True))
        c, g = state.values, adjoint.values

        by_stream, by_speed, by_epsilon = flow_derivatives(solver, c, g)
        by_stream = fourier.resize(by_stream, len(flow.speed) - 1)
        by_stream = by_stream if np.iscomplexobj(flow.f) else by_stream.real
        by_stream[space.body] = 0
        by_f, swims = rho**2 * by_stream, abs(speed) > 1e-9 * np.sqrt(power.value)
        by_speeds = -by_f.sum(axis=0) / 2
        by_speeds[0] += by_speed * swims
        by_position, by_slip = stokes.adjoint(flow, by_f, by_speeds if self.free else None)

        direct = 2j * rho[:, 0] * fourier.mean_product(by_stream, relative)
        for fields in real_parts((c, epsilon * fourier.derivative(c)), (g,)):
            direct += shape_derivative.by_position(space, shape_derivative.transport, *fields)
        exchanged = self.law.exchange(_ExchangeGradient(space, c, g))
        direct += 0 if exchanged is None else exchanged
        by_position += stokes.morph.onto_wall(direct)

        # The unit is the flux onto the sphere at rest, which is 2 per radian.
        total = Figure(float(state.flux[:, 0].real.sum()), by_position, by_slip)
        slopes = [1 / 2, -epsilon * by_epsilon / (4 * power.value)]
        return combined(total.value / 2, (total, power), slopes), epsilon * by_epsilon / 2


@dataclass(frozen=True, eq=False)
class _ExchangeGradient:
    """A wall whose mass is the gradient of ⟨∮ (1 − c)(1 − g) dS⟩, for a law to make its term of."""

    space: Space
    c: np.ndarray
    g: np.ndarray

    def wall_nodes(self, bands: Bands) -> np.ndarray:
        return self.space.wall_nodes(bands)

    def wall_mass(self, bands: Bands) -> np.ndarray:
        one, facets = np.eye(1, self.c.shape[1]), self.space.wall_facets(bands)
        gradients = [
            shape_derivative.by_position(self.space, shape_derivative.exchange, *f, wall=facets)
            for f in real_parts((one - self.c,), (one - self.g,))
        ]
        return np.sum(gradients, axis=0)
