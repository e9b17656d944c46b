"""The UFL form of a term, and the checks that it means what its author meant."""

from typing import Any

import basix.ufl
import ufl

from fem_squirm.case import Term
from fem_squirm.elements.chart import Chart
from fem_squirm.errors import InputError


def form_of(term: Term, geometry: Any, element: Any, *arguments: float) -> tuple[ufl.Form, Chart]:
    """`term(c, v, chart, *arguments)` for these basix elements, and the chart that it used."""
    space = ufl.FunctionSpace(ufl.Mesh(geometry), element)
    chart = Chart(space)
    form = term(ufl.TrialFunction(space), ufl.TestFunction(space), chart, *arguments)
    if not isinstance(form, ufl.Form) or len(form.arguments()) != 2:
        raise InputError("a term must return a UFL form that is linear in both c and v")
    if form.integrals_by_type("interior_facet"):
        raise InputError("a term may integrate over cells and boundaries, but not between cells")
    return form, chart


def signature(term: Term) -> tuple[str, list[float]]:
    """What a term computes: the signature of its form, and the values of its constants."""
    geometry = basix.ufl.element("Lagrange", "quadrilateral", 1, shape=(2,))
    form, chart = form_of(term, geometry, basix.ufl.element("Lagrange", "quadrilateral", 2))
    return form.signature(), chart.values
