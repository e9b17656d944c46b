"""The discrete transport equation, ε(∂c/∂t + u·∇c) = ∇²c, with its boundary conditions."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fem_squirm.elements import forms
from fem_squirm.elements.capacitance import still_fluid
from fem_squirm.elements.condensation import Condensation
from fem_squirm.elements.space import Space


@dataclass(frozen=True, eq=False)
class Transport:
    """The matrices of one problem on one space.

    The far boundary has ∂c/∂r + (1/r + ε|⟨U⟩|/2 − ε⟨u⟩·e_r/2) c = 0, which is exact for a point
    source in a stream. Its last term is just what turns the mean advection into its skew part.

    Attributes:
        stream: The harmonics of ψ, a row for each node.
        mean_speed: ⟨U⟩.
        damkohler: Da; None for c = 1 on the body.
        extra: A steady term that depends on neither ψ nor ε: stabilisation, and the user's own.
    """

    space: Space
    stream: np.ndarray
    epsilon: float
    mean_speed: float
    damkohler: float | None = None
    extra: csr_array | None = None

    @cached_property
    def drift(self) -> csr_array:
        """The part of the steady operator that is proportional to ε."""
        advection = self.space.matrix_in_flow(forms.mean_advection, self.stream[:, 0].real)
        return advection + abs(self.mean_speed) / 2 * self.outflow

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
    def absorption(self) -> csr_array:
        """The matrix of Da ∮ c v on a partial absorber; zero on a perfect one."""
        if self.damkohler is None:
            return csr_array(self.steady.shape)
        return self.damkohler * self.space.matrix(forms.body_mass)

    @cached_property
    def absorbing(self) -> csr_array:
        """`steady` with the surface law."""
        return self.steady if self.damkohler is None else self.steady + self.absorption

    @property
    def split(self) -> Condensation:
        """The nodes at which c is unknown: all, or on a perfect absorber those off the body."""
        return self.space.condensation(body_fixed=self.damkohler is None)

    def forcing(self, adjoint: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """c as far as the body prescribes it, and the load that this puts on the other nodes."""
        ones = self.space.on_body
        if self.damkohler is not None:
            return np.zeros_like(ones), self.absorption @ ones
        return ones, -((self.steady.T if adjoint else self.steady) @ ones)
