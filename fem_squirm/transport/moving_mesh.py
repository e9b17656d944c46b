"""The matrices of transport on a mesh that moves with the body.

At a point of the mesh, which has the velocity w, the equation is ε(ċ + (u − w)·∇c) = ∇²c. Every
term holds a derivative of c, so a uniform c stays uniform however the mesh moves.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fem_squirm import fourier
from fem_squirm.elements import forms
from fem_squirm.elements.compiler import cached_kernel
from fem_squirm.elements.space import Space
from fem_squirm.physics.surface_laws import SurfaceLaw
from fem_squirm.transport.periodic_matrix import PeriodicMatrix

REACH = 3
"""The harmonics of the products that are resolved, beyond those of c."""


class MovingMesh:
    """The terms that the shape of the mesh enters, but for those of its far boundary, which rests.

    Attributes:
        stiffness: Of diffusion, and of the advection −εw·∇c.
        mass: Of ċ.
        exchange: Of the surface law, if it has such a term.
    """

    def __init__(self, space: Space, epsilon: float, law: SurfaceLaw, harmonics: int) -> None:
        self._space, self._epsilon = space, epsilon
        self.stiffness = PeriodicMatrix(self._stiffness, REACH, harmonics)
        self.mass = PeriodicMatrix(lambda t: space.at(t).assembled(forms.mass), REACH, harmonics)
        self.exchange = None
        if law.exchange(space) is not None:
            self.exchange = PeriodicMatrix(lambda t: law.exchange(space.at(t)), REACH, harmonics)

    @cached_property
    def still_fluid(self) -> csr_array:
        """The mean of `stiffness`, with the far-field condition ∂c/∂r + c/r = 0."""
        return self.stiffness.mean + self._space.matrix(forms.far_mass, 0, -1)

    def oscillation(self, c: np.ndarray, top: int, adjoint: bool) -> np.ndarray:
        """The harmonics 0…top of what the stiffness and the mass, less their means, do to c."""
        if adjoint:
            stored = -fourier.derivative(self.mass.oscillation(c, top, transpose=True))
        else:
            stored = self.mass.oscillation(fourier.derivative(c), top)
        return self.stiffness.oscillation(c, top, adjoint) + self._epsilon * stored

    def _stiffness(self, t: float) -> csr_array:
        kernel = cached_kernel(forms.moving_diffusion, *self._space.elements)
        rate, (real, imag) = self._epsilon * self._space.rate(t), kernel.chart.rate
        return self._space.at(t).assemble(kernel, {real: rate.real, imag: rate.imag})
