"""The weak forms. Each takes the trial function c, the test function v and the chart.

Transport uses them as they stand. Stokes flow uses the same ones with the extra weight ρ², so
`weight` is an exponent of ρ, and a number that can change without compiling.
"""

import ufl
from ufl.core.expr import Expr

from fem_squirm.elements.chart import FACET_TAGS, Chart


def diffusion(c: Expr, v: Expr, chart: Chart, weight: float = 0) -> ufl.Form:
    """∫ ∇c·∇v dV."""
    return chart.volume(chart.rho ** chart.constant(weight) * ufl.dot(chart.grad(c), chart.grad(v)))


def moving_diffusion(c: Expr, v: Expr, chart: Chart) -> ufl.Form:
    """∫ ∇c·∇v − v w·∇c dV, for the velocity w of the mesh."""
    return chart.volume(ufl.dot(chart.grad(c), chart.grad(v) - v * chart.mesh_velocity))


def mass(c: Expr, v: Expr, chart: Chart, weight: float = 0) -> ufl.Form:
    """∫ c v dV."""
    return chart.volume(chart.rho ** chart.constant(weight) * c * v)


def advection(c: Expr, v: Expr, chart: Chart) -> ufl.Form:
    """∫ v u·∇c dV, for u_z = ψ_ρ/ρ and u_ρ = −ψ_z/ρ.

    This is ∫ v dc ∧ dψ, which is the same in any coordinates, so the map drops out. Any continuous
    ψ gives a flow that is exactly incompressible, and tangent to the body if ψ = 0 there.
    """
    psi = chart.stream
    dx = ufl.dx(degree=advection_degree(chart.degree))
    return (psi.dx(1) * c.dx(0) - psi.dx(0) * c.dx(1)) * v * dx


def mean_advection(c: Expr, v: Expr, chart: Chart) -> ufl.Form:
    """`advection` less ½ ∮ (u·n) c v dS over the far boundary, which leaves its skew part."""
    psi, n = chart.stream, ufl.FacetNormal(chart.stream.ufl_function_space().ufl_domain())
    ds = ufl.ds(FACET_TAGS["far"], degree=advection_degree(chart.degree))
    return advection(c, v, chart) - (psi.dx(1) * n[0] - psi.dx(0) * n[1]) * c * v / 2 * ds


def advection_degree(degree: int) -> int:
    """The degree of quadrature that integrates `advection` exactly."""
    return 3 * degree - 1


def body_mass(c: Expr, v: Expr, chart: Chart) -> ufl.Form:
    """∮ c v dS over the body."""
    return chart.body(c * v)


def far_mass(c: Expr, v: Expr, chart: Chart, weight: float = 0, power: float = 0) -> ufl.Form:
    """∮ r^power (n·e_r) c v dS over the far boundary, for laws of the form ∂c/∂r ∝ c."""
    facing = (chart.normal[0] * chart.z + chart.normal[1] * chart.rho) / chart.r
    scale = chart.rho ** chart.constant(weight) * chart.r ** chart.constant(power)
    return chart.far(scale * facing * c * v)


def far_strain(c: Expr, v: Expr, chart: Chart) -> ufl.Form:
    """`far_mass` with the speed of a unit strain, √(z² + ρ²/4), in place of the power of r."""
    return far_mass(c * ufl.sqrt(chart.z**2 + chart.rho**2 / 4), v, chart)
