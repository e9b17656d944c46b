"""How the weak forms change when the nodes of a grid move.

The body enters a form only through the chart's modulation, so `ufl.derivative` by that gives the
exact derivative of the discrete form. The far boundary never moves, and its terms are left out.
"""

from collections.abc import Callable, Sequence
from functools import cache
from inspect import signature
from typing import Any

import numpy as np
import ufl
from ufl.core.expr import Expr

from fem_squirm.elements import forms
from fem_squirm.elements.chart import Chart
from fem_squirm.elements.compiler import Kernel, compiled
from fem_squirm.elements.space import Space

type Functional = Callable[..., ufl.Form]
"""`functional(chart, *fields)`: a form with no trial or test function."""


def stokes(chart: Chart, w: Expr, f: Expr, other_w: Expr, other_f: Expr) -> ufl.Form:
    """The symmetric weak form of Δf = w and Δw = 0, between two flows. See `flow.mixed`."""
    coupling = forms.diffusion(f, other_w, chart, 2) + forms.diffusion(w, other_f, chart, 2)
    return forms.mass(w, other_w, chart, 2) + coupling


def transport(chart: Chart, c: Expr, rate: Expr, g: Expr) -> ufl.Form:
    """∫ ∇c·∇g + rate·g dV. Advection is missing, since its form holds no geometry."""
    return forms.diffusion(c, g, chart) + forms.mass(rate, g, chart)


def exchange(chart: Chart, c: Expr, g: Expr) -> ufl.Form:
    """∮ c g dS over the body."""
    return forms.body_mass(c, g, chart)


def by_position(
    space: Space, functional: Functional, *fields: np.ndarray, wall: np.ndarray | None = None
) -> np.ndarray:
    """∂/∂z + i ∂/∂ρ at each node, of the functional of fields that keep their nodal values."""
    symbols, kernels = _derivatives(functional, *space.elements)
    given = dict(zip(symbols, fields, strict=True))
    real, imag = (space.assemble(kernel, given, wall=wall) for kernel in kernels)
    return (real + 1j * imag) * np.exp(-space.nodes).conj()  # z + iρ = e^w m


@cache
def _derivatives(
    functional: Functional, geometry: Any, element: Any
) -> tuple[Sequence[ufl.Coefficient], list[Kernel]]:
    """The fields, and the kernels of the derivatives by the two parts of the modulation."""
    space = ufl.FunctionSpace(ufl.Mesh(geometry), element)
    chart, test = Chart(space), ufl.TestFunction(space)
    fields = [ufl.Coefficient(space) for _ in range(len(signature(functional).parameters) - 1)]
    form = functional(chart, *fields)
    return fields, [compiled(ufl.derivative(form, part, test), chart) for part in chart.modulation]
