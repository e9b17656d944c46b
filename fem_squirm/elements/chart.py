"""Axisymmetric calculus in UFL, the same on every mesh and for every body."""

from mpi4py import MPI  # noqa: F401

import numpy as np
import ufl

from fem_squirm.errors import InputError, number

_CONSTANTS = 15
FACET_TAGS = {"body": 1, "far": 2}


class Chart:
    """The map from a mesh's coordinates to the meridional plane (z, ρ), and integrals through it.

    On a grid the coordinates are w = s + iθ, and z + iρ = e^w m. The modulation m is 1 on a sphere,
    whose shape is therefore exact. It is a coefficient of the forms and need not be conformal, so
    the same kernels serve a map that changes with time or with the parameters of a shape. On a
    user's mesh the coordinates are (z, ρ) themselves.
    Integrals are per radian about the axis: they carry the weight ρ, but not 2π.

    Attributes:
        z, rho, r: Position along the axis, and distance from it and from the centre.
        normal: The unit normal on a boundary, out of the fluid.
        stream: A stream function, for advection.
        velocity: (u_z, u_ρ) of the fluid, in the frame of the body.
        mesh_velocity: Of the points of a grid whose modulation changes at the `rate`.
        t: The time, of period 2π. `ufl.diff` can differentiate by it.
    """

    def __init__(self, space: ufl.FunctionSpace) -> None:
        mesh = space.ufl_domain()
        self.degree = space.ufl_element().degree
        self.modulation = ufl.Coefficient(space), ufl.Coefficient(space)
        self.stream = ufl.Coefficient(space)
        self.rate = ufl.Coefficient(space), ufl.Coefficient(space)
        # One vector holds every number, so that a form's signature never depends on them.
        self.numbers = ufl.Constant(mesh, shape=(_CONSTANTS + 1,))
        self.time = ufl.Constant(mesh)
        self.t = ufl.variable(self.time)
        self.values: list[float] = []
        self._mesh = mesh

        x, mapped = ufl.SpatialCoordinate(mesh), self.numbers[0]
        size, cos, sin = ufl.exp(mapped * x[0]), ufl.cos(x[1]), ufl.sin(x[1])
        turned, moving = (
            ufl.as_vector([real * cos - imag * sin, real * sin + imag * cos])
            for real, imag in (self.modulation, self.rate)
        )
        position, self.mesh_velocity = mapped * size * turned + (1 - mapped) * x, size * moving
        self.z, self.rho = position[0], abs(position[1])
        self.r = ufl.sqrt(self.z**2 + self.rho**2)

        jacobian = ufl.grad(position)
        self._area, self._cofactor = ufl.det(jacobian), ufl.cofac(jacobian)
        outward = self._cofactor * ufl.FacetNormal(mesh)
        self._length = ufl.sqrt(ufl.dot(outward, outward))
        self.normal = outward / self._length
        slope = self._cofactor * ufl.grad(self.stream) / self._area
        self.velocity = ufl.as_vector([slope[1], -slope[0]]) / self.rho

    def constant(self, value: float) -> ufl.core.expr.Expr:
        """A number that can change without a new compilation. A form can have up to 15."""
        if len(self.values) == _CONSTANTS:
            raise InputError(
                f"a term can have at most {_CONSTANTS} of chart.constant: use one again, write the "
                "others as plain numbers, or split the term in two"
            )
        self.values.append(number("chart.constant", value))
        return self.numbers[len(self.values)]

    def packed(self, mapped: bool) -> np.ndarray:
        """The contents of `numbers`, on a grid (`mapped`) or on a user's mesh."""
        return np.pad([float(mapped), *self.values], (0, _CONSTANTS - len(self.values)))

    def grad(self, f: ufl.core.expr.Expr) -> ufl.core.expr.Expr:
        """(∂f/∂z, ∂f/∂ρ)."""
        return self._cofactor * ufl.grad(f) / self._area

    def div(self, u: ufl.core.expr.Expr) -> ufl.core.expr.Expr:
        """The divergence of the axisymmetric vector (u_z, u_ρ)."""
        return self.grad(u[0])[0] + self.grad(u[1])[1] + u[1] / self.rho

    def volume(self, integrand: ufl.core.expr.Expr) -> ufl.Form:
        """∫ integrand ρ dz dρ over the fluid."""
        return integrand * (self.rho * abs(self._area)) * ufl.dx(degree=2 * self.degree + 3)

    def body(self, integrand: ufl.core.expr.Expr) -> ufl.Form:
        """∫ integrand ρ dl along the body."""
        return self._boundary(integrand, "body")

    def far(self, integrand: ufl.core.expr.Expr) -> ufl.Form:
        """∫ integrand ρ dl along the far boundary."""
        return self._boundary(integrand, "far")

    def _boundary(self, integrand: ufl.core.expr.Expr, name: str) -> ufl.Form:
        ds = ufl.ds(FACET_TAGS[name], domain=self._mesh, degree=2 * self.degree + 3)
        return integrand * (self.rho * self._length) * ds
