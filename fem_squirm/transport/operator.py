"""The discrete transport equation, ε(∂c/∂t + u·∇c) = ∇²c, with its boundary conditions."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fem_squirm.elements import forms
from fem_squirm.elements.capacitance import still_fluid
from fem_squirm.elements.condensation import Condensation
from fem_squirm.elements.space import Space
from fem_squirm.physics.surface_laws import SurfaceLaw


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
        extra: A steady term that depends on neither ψ nor ε: stabilisation, and the user's own.
        strain: E.
    """

    space: Space
    stream: np.ndarray
    epsilon: float
    mean_speed: float
    law: SurfaceLaw = field(default_factory=SurfaceLaw)
    extra: csr_array | None = None
    strain: float = 0.0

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
        matrix = still_fluid(self.space) + self.epsilon * self.drift
        return matrix if self.extra is None else matrix + self.extra

    @property
    def mass(self) -> csr_array:
        """The matrix of ∂c/∂t."""
        return self.space.matrix(forms.mass)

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
        """c as far as the surface law prescribes it, and the load on the other nodes."""
        prescribed = np.zeros(self.space.size)
        prescribed[self.law.prescribed(self.space)] = 1
        load = -((self.absorbing.T if adjoint else self.absorbing) @ prescribed)
        if self._exchange is not None:
            load += self._exchange @ self.space.on_body
        return prescribed, load

    @cached_property
    def _exchange(self) -> csr_array | None:
        return self.law.exchange(self.space)
