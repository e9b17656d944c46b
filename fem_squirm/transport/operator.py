"""The discrete transport equation, ε(∂c/∂t + u·∇c) = ∇²c, with its boundary conditions."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fem_squirm import fourier
from fem_squirm.elements import forms
from fem_squirm.elements.capacitance import still_fluid
from fem_squirm.elements.condensation import Condensation
from fem_squirm.elements.space import Space
from fem_squirm.physics.surface_laws import SurfaceLaw
from fem_squirm.transport.moving_mesh import REACH, MovingMesh
from fem_squirm.transport.periodic_matrix import PeriodicMatrix
from fem_squirm.transport.user_terms import Added


@dataclass(frozen=True, eq=False)
class Transport:
    """The matrices of one problem on one space.

    The far boundary has ∂c/∂r + (1/r + ε q/2 − ε⟨u⟩·e_r/2) c = 0, where q is |⟨U⟩| plus the speed
    of the ambient strain. That is exact for a point source in a stream. Its last term is just what
    turns the mean advection into its skew part.

    Attributes:
        stream: The harmonics of ψ, a row for each node.
        mean_speed: ⟨U⟩.
        law: How the surface absorbs.
        extra: The stabilisation.
        strain: E.
        added: The user's own terms.
        moving: The matrices of a mesh that moves. Their means then take the place of fixed ones.
    """

    space: Space
    stream: np.ndarray
    epsilon: float
    mean_speed: float
    law: SurfaceLaw = field(default_factory=SurfaceLaw)
    extra: csr_array | None = None
    strain: float = 0.0
    added: Added = field(default_factory=Added)
    moving: MovingMesh | None = None

    @cached_property
    def drift(self) -> csr_array:
        """The part of the steady operator that is proportional to ε."""
        advection = self.space.matrix_in_flow(forms.mean_advection, self.stream[:, 0].real)
        matrix = advection + abs(self.mean_speed) / 2 * self.outflow
        return matrix + self.strained_outflow if self.strain else matrix

    @property
    def strained_outflow(self) -> csr_array:
        """The strain's part of the far-field term, over ε."""
        return abs(self.strain) / 2 * self.space.matrix(forms.far_strain)

    @property
    def outflow(self) -> csr_array:
        """The far-field term that ε|⟨U⟩|/2 multiplies."""
        return self.space.matrix(forms.far_mass, 0, 0)

    @cached_property
    def steady(self) -> csr_array:
        """Diffusion, mean advection and the far field: all that does not depend on time."""
        others = (each for each in (self.extra, self.added.steady) if each is not None)
        still = self.moving.still_fluid if self.moving else still_fluid(self.space)
        return sum(others, still + self.epsilon * self.drift)

    @property
    def reach(self) -> int:
        """The highest harmonic of the flow and of the terms."""
        return REACH if self.moving else max(self.stream.shape[1] - 1, self.added.harmonics)

    def varied(self, c: np.ndarray, top: int, adjoint: bool = False) -> np.ndarray | float:
        """The harmonics 0…top of what the oscillating parts of the matrices do to c."""
        parts: list[PeriodicMatrix | MovingMesh] = [*self.added.oscillating]
        parts += [self.moving] if self.moving else []
        return sum((each.oscillation(c, top, adjoint) for each in parts), 0.0)

    def exchanged(self, c: np.ndarray, top: int) -> np.ndarray | float:
        """The same for the surface law, whose term is symmetric and no part of the flux."""
        exchange = self.moving and self.moving.exchange
        return exchange.oscillation(c, top) if exchange else 0.0

    def less_one(self, c: np.ndarray) -> np.ndarray:
        """c − 1 on the body, on which the surface law acts."""
        return c - np.outer(self.space.on_body, np.eye(1, c.shape[1]))

    def at(self, t: float) -> tuple[csr_array, csr_array, csr_array | None]:
        """The matrices at one time: of all but ∂c/∂t and the surface law, and then of those two."""
        advection = self.space.matrix_in_flow(
            forms.advection, fourier.evaluate(self.oscillation, t)
        )
        varied = (each.at(t) - each.mean for each in self.added.oscillating)
        matrix, mesh = sum(varied, self.steady + self.epsilon * advection), self.moving
        if mesh is None:
            return matrix, self.mass, self._exchange
        exchange = mesh.exchange.at(t) if mesh.exchange else None
        return matrix + mesh.stiffness.at(t) - mesh.stiffness.mean, mesh.mass.at(t), exchange

    def source(self, top: int) -> np.ndarray:
        """The harmonics 0…top of the part of the residual that does not depend on c."""
        source = self.added.source
        return fourier.resize(np.zeros((self.space.size, 1)) if source is None else source, top)

    @property
    def mass(self) -> csr_array:
        """The matrix of ∂c/∂t."""
        return self.moving.mass.mean if self.moving else self.space.matrix(forms.mass)

    @cached_property
    def oscillation(self) -> np.ndarray:
        """ψ − ⟨ψ⟩."""
        return self.stream * (np.arange(self.stream.shape[1]) > 0)

    @cached_property
    def absorbing(self) -> csr_array:
        """`steady` with the term of the surface law."""
        return self.steady if self._exchange is None else self.steady + self._exchange

    @property
    def condensation(self) -> Condensation:
        """How to solve for c at the nodes where the surface law does not prescribe it."""
        return self.space.condensation(self.law.prescribed(self.space))

    def forcing(self, adjoint: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """c as far as the surface law prescribes it, and its load on the other nodes."""
        prescribed = np.zeros(self.space.size)
        prescribed[self.law.prescribed(self.space)] = 1
        load = -((self.absorbing.T if adjoint else self.absorbing) @ prescribed)
        if self._exchange is not None:
            load += self._exchange @ self.space.on_body
        return prescribed, load

    @cached_property
    def _exchange(self) -> csr_array | None:
        exchange = self.moving and self.moving.exchange
        return exchange.mean if exchange else self.law.exchange(self.space)
