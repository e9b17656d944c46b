"""One case on one discretisation, and its solution."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from mpi4py import MPI

import numpy as np
from numpy.polynomial.legendre import legvander

from fem_squirm import fourier, limits
from fem_squirm.case import Case, Resolution
from fem_squirm.elements import forms
from fem_squirm.elements.capacitance import capacitance
from fem_squirm.elements.domains import Domain
from fem_squirm.errors import InputError
from fem_squirm.fields import Field, SurfaceField
from fem_squirm.flow.flow import Flow
from fem_squirm.transport.moving_mesh import MovingMesh
from fem_squirm.transport.operator import Transport
from fem_squirm.transport.periodic import PeriodicSolver, PeriodicState
from fem_squirm.transport.stabilisation import damping
from fem_squirm.transport.user_terms import UserTerms

_LEAST_SCALE = 0.1
_TERM_TOL = 1e-12  # of the harmonics of a term, which is below any error that is estimated


@dataclass(frozen=True, eq=False)
class Level:
    """A discretisation: the mesh with its domain, the degree, and the harmonics and modes kept."""

    domain: Domain
    degree: int
    harmonics: int
    modes: int

    @property
    def nodes(self) -> int:
        """About the number of unknowns in space."""
        return self.domain.nodes(self.degree)

    @property
    def unknowns(self) -> int:
        """The real unknowns in space and time together."""
        return self.nodes * (2 * self.harmonics + 1)

    @property
    def resolution(self) -> Resolution:
        """The settings as users see them."""
        sizes = {"degree": self.degree, "harmonics": self.harmonics, "modes": self.modes}
        return replace(self.domain.resolution, **sizes)  # type: ignore[arg-type]

    def overridden(self, fixed: Resolution) -> Level:
        """The level with those settings of `fixed` that are not None."""
        harmonics = self.harmonics if fixed.harmonics is None else fixed.harmonics
        domain = self.domain.overridden(fixed)
        return Level(domain, fixed.degree or self.degree, harmonics, fixed.modes or self.modes)


def require_within_limits(nodes: int, harmonics: int) -> None:
    """Refuse a problem that is too large, before any memory is taken for it."""
    for count, limit, what in (
        (nodes, limits.SPATIAL_UNKNOWNS, "in space"),
        (nodes * (2 * harmonics + 1), limits.UNKNOWNS, "in space and time together"),
    ):
        if count > limit:
            raise InputError(f"this needs {count:,} unknowns {what}; the limit is {limit:,}")


class Discrete:
    """The space of a level, with the flow of each mode on it.

    Attributes:
        streams: ψ of each mode at the nodes, a column for each.
        background: ψ of the force and the strain.
        still_flux: ∮ −(∂c/∂n) ρ dl in still fluid, which is the unit of J.
        extra: The stabilisation for the case's own flow. It stays as it is when the amplitudes
            change, which keeps ⟨J⟩ smooth in them.
        terms: The user's terms.
    """

    def __init__(self, case: Case, flow: Flow, level: Level, comm: MPI.Comm) -> None:
        require_within_limits(level.nodes, level.harmonics)
        self.case, self.flow, self.level, self.comm = case, flow, level, comm
        self.space = level.domain.space(level.degree)
        # Steady strokes do not use it, but a new stroke should never have to wait for a compiler.
        self.space.compile(forms.mass)
        sites = flow.sites(self.space)
        self.streams, self.background = flow.streams(sites, level.modes), flow.background(sites)
        closed = flow.closed(self.space.axis, self.space.body)
        self.streams[closed], self.background[closed] = 0, 0  # no fluid crosses these
        # The same space gives the unit, so that J = 1 at rest and errors of shape largely cancel.
        known = flow.basic.exact or flow.map.moves or not level.domain.holds_still_fluid
        self.still_flux = 2 * (flow.motion.capacitance if known else capacitance(self.space))
        alpha = flow.coefficients[: level.modes, 0].real
        mean = self.streams[:, : len(alpha)] @ alpha + self.background
        self.extra = damping(self.space, case.epsilon_for(flow.motion) * mean)
        self.terms = UserTerms(case.terms, self.space)

    def solver(
        self,
        harmonics: int,
        coefficients: np.ndarray | None = None,
        epsilon: float | None = None,
        ambient: float = 1.0,
    ) -> PeriodicSolver:
        """The solver in the flow up to this harmonic: of the case, or of other amplitudes and ε.

        The force and the strain are `ambient` times those of the case.
        """
        kept = (self.flow.coefficients if coefficients is None else coefficients)[
            : self.level.modes
        ]
        moves = self.flow.map.moves  # the flow must then match the mesh's motion, which is not cut
        kept = np.ascontiguousarray(kept[:, : None if moves else harmonics + 1], dtype=complex)
        epsilon = self.case.epsilon_for(self.flow.motion) if epsilon is None else epsilon
        law = self.case.body.surface_law
        stream = (self.streams[:, : len(kept)] @ kept.view(float)).view(complex)
        stream[:, 0] += ambient * self.background
        mobility = self.flow.mobility(len(kept))
        transport = Transport(
            self.space,
            stream,
            epsilon,
            float(mobility.speed @ kept[:, 0].real) + ambient * mobility.drift,
            law,
            self.extra,
            ambient * self.flow.strain,
            self.terms.added(stream, self.level.harmonics, _TERM_TOL),
            MovingMesh(self.space, epsilon, law, self.level.harmonics) if moves else None,
        )
        return PeriodicSolver(transport, self.comm)


@dataclass(frozen=True, eq=False)
class Solution:
    """The periodic state on one discretisation, with the solver that can also give its adjoint."""

    discrete: Discrete
    solver: PeriodicSolver
    state: PeriodicState
    rtol: float

    @property
    def harmonics(self) -> int:
        """The highest harmonic of the solution."""
        return self.state.values.shape[1] - 1

    @property
    def uptake(self) -> np.ndarray:
        """The harmonics of J(t)."""
        return self.state.flux.sum(axis=0) / self.discrete.still_flux

    @property
    def mean_uptake(self) -> float:
        """⟨J⟩."""
        return float(self.uptake[0].real)

    @property
    def scale(self) -> float:
        """What errors of J are relative to: ⟨J⟩, unless a source has brought that near zero."""
        sourced = self.solver.transport.added.source is not None
        return max(abs(self.mean_uptake), _LEAST_SCALE * sourced)

    @property
    def moments(self) -> np.ndarray:
        """⟨J⟩, and the same integral of the flux weighted with L_1(μ) and with L_2(μ)."""
        space = self.discrete.space
        legendre = legvander(np.cos(space.conformal[space.body].imag), 2)
        return self.state.flux[:, 0].real @ legendre / self.discrete.still_flux

    @cached_property
    def flux(self) -> SurfaceField:
        """−∂c/∂n along the surface."""
        return self.density(self.state.flux)

    def density(self, loads: np.ndarray) -> SurfaceField:
        """The flux whose integrals with the test functions of the body are these."""
        space, bands = self.discrete.space, self.discrete.case.body.surface_law.bands
        if not space.map.moves:
            return space.surface_field(space.wall_density(loads, bands), bands)
        times = fourier.times(2 * loads.shape[1] + 7)
        each = [space.at(t).wall_density(fourier.evaluate(loads, [t]), bands) for t in times]
        return space.surface_field(fourier.analyse(np.hstack(each)), bands)

    @cached_property
    def concentration(self) -> Field:
        """c."""
        return self.discrete.space.field(self.state.values)

    @cached_property
    def adjoint(self) -> PeriodicState:
        """g."""
        return self.solver.solve(self.harmonics, self.rtol, adjoint=True)

    def fields(self, adjoint: bool = False) -> dict[str, Field]:
        """The fields of a `ResultData`."""
        stream = self.solver.transport.stream[:, : self.harmonics + 1]
        values = {
            "concentration": self.state.values,
            "stream": self.discrete.flow.in_users_frame(stream, self.discrete.space),
        }
        if adjoint:
            values["adjoint"] = self.adjoint.values
        return {name: self.discrete.space.field(rows) for name, rows in values.items()}

    def guess_on(self, discrete: Discrete) -> np.ndarray | None:
        """This solution as a starting point on another discretisation."""
        if not self.harmonics:  # a steady solve is direct
            return None
        return discrete.space.interpolate(self.concentration)


def solve_level(
    discrete: Discrete, rtol: float, near: Solution | None = None, reach: int = 0
) -> Solution:
    """Solve from the solution `near`. The solver keeps the flow up to the harmonic `reach`."""
    harmonics = discrete.level.harmonics
    solver = discrete.solver(max(harmonics, reach))
    state = solver.solve(harmonics, rtol, near.guess_on(discrete) if near else None)
    return Solution(discrete, solver, state, rtol)


def signal_gap(first: np.ndarray, second: np.ndarray) -> float:
    """The largest difference over time between two signals."""
    harmonics = max(len(first), len(second)) - 1
    gap = fourier.resize(first, harmonics) - fourier.resize(second, harmonics)
    return float(np.abs(fourier.synthesise(gap, 8 * harmonics + 1)).max())
