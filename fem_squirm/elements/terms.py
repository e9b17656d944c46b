"""The UFL form of a term, and the checks that it means what its author meant."""

from copy import copy
from functools import cache
from typing import Any

import basix.ufl
import ufl
from ufl.classes import CompoundDerivative, GeometricQuantity
from ufl.core.expr import Expr
from ufl.corealg.traversal import unique_pre_traversal

from fem_squirm.elements.chart import Chart
from fem_squirm.errors import InputError
from fem_squirm.user_terms import Term

_MARK = {"chart": True}
_LINEAR = "a term must return a UFL form whose parts are linear in both c and v, or in v alone"


def form_of(term: Term, geometry: Any, element: Any, *arguments: float) -> tuple[ufl.Form, Chart]:
    """`term(c, v, chart, *arguments)` for these basix elements, and the chart that it used."""
    chart = copy(_chart(geometry, element))
    chart.values, space = [], chart.stream.ufl_function_space()
    return term(ufl.TrialFunction(space), ufl.TestFunction(space), chart, *arguments), chart


@cache
def _chart(geometry: Any, element: Any) -> Chart:
    return Chart(ufl.FunctionSpace(ufl.Mesh(geometry), element))


def parts(form: ufl.Form) -> tuple[ufl.Form, ufl.Form]:
    """The part of a form that is linear in c and v, and the source, which is linear in v alone."""
    if len(form.arguments()) == 1:
        return ufl.Form([]), form
    operator, load = ufl.system(form)
    return operator or ufl.Form([]), -load if load else ufl.Form([])


def by_stream(form: ufl.Form, chart: Chart) -> tuple[ufl.Form, list[ufl.Coefficient]]:
    """The derivative of a form by ψ, and the coefficients that take the places of v and c in it."""
    values = [ufl.Coefficient(chart.stream.ufl_function_space()) for _ in form.arguments()]
    paired = ufl.replace(form, dict(zip(form.arguments(), values, strict=True)))
    return ufl.derivative(paired, chart.stream), values


def signature(term: Term) -> tuple[str, list[float]]:
    """What a term computes: the signature of its form, and the values of its constants."""
    check(term)
    form, chart = form_of(term, *_any_elements())
    return form.signature(), chart.values


def check(term: Term) -> None:
    """Refuse a term that would be assembled, but as something other than its author meant."""
    geometry, element = _any_elements()
    space = ufl.FunctionSpace(ufl.Mesh(geometry), element)
    chart, c, v = _Probe(space), ufl.TrialFunction(space), ufl.TestFunction(space)
    try:
        form = term(c, v, chart)
    except ValueError as error:  # UFL's own refusals, such as that of a measure with no domain
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"UFL refuses a term ({error}): build it with chart.volume, chart.body or chart.far"
        ) from error
    if not isinstance(form, ufl.Form):
        raise InputError(f"{_LINEAR}: integrate it with chart.volume, chart.body or chart.far")
    if form.integrals_by_type("interior_facet"):
        raise InputError("a term may integrate over cells and boundaries, but not between cells")
    for integral in form.integrals():
        _check_integral(integral, chart)
    try:
        ufl.algorithms.compute_form_data(parts(form)[0]) if c in form.arguments() else None
        whole = v in form.arguments() and ufl.replace(form, {v: ufl.zero()}).empty()
    except (ValueError, ufl.algorithms.check_arities.ArityMismatch):
        whole = False
    if not whole:
        raise InputError(_LINEAR)


class _Probe(Chart):
    """A chart of stand-ins. Any derivative or coordinate in a form on it is the user's own."""

    def __init__(self, space: ufl.FunctionSpace) -> None:
        super().__init__(space)
        self.z = self.rho = self.r = self.stream
        self.normal = self.velocity = ufl.as_vector(self.modulation)

    def grad(self, f: Expr) -> Expr:
        return ufl.outer(f, self.normal) if f.ufl_shape else f * self.normal

    def volume(self, integrand: Expr) -> ufl.Form:
        return integrand * ufl.dx(domain=self._mesh, metadata=_MARK)

    def _boundary(self, integrand: Expr, name: str) -> ufl.Form:
        return integrand * ufl.ds(domain=self._mesh, metadata=_MARK)


def _check_integral(integral: ufl.Integral, chart: Chart) -> None:
    if integral.metadata() != _MARK:
        raise InputError(
            "a term uses a measure of UFL's own, such as ufl.dx or ufl.ds(3), which knows neither "
            "the body's map, nor the weight rho, nor our tags: write chart.volume(integrand), "
            "chart.body(integrand) or chart.far(integrand)"
        )
    own = {*chart.modulation, chart.stream, chart.numbers, chart.time}
    for node in unique_pre_traversal(integral.integrand()):
        if isinstance(node, CompoundDerivative | GeometricQuantity):
            raise InputError(
                f"a term uses UFL's {type(node).__name__}, which is in the coordinates of the mesh "
                "and not in (z, rho): use chart.grad, chart.div, chart.z, chart.rho or chart.normal"
            )
        if isinstance(node, ufl.Coefficient | ufl.Constant) and node not in own:
            raise InputError(
                "a term holds a Function or a Constant of another mesh: write it in chart.z and "
                "chart.rho, with chart.constant for its numbers"
            )


def _any_elements() -> tuple[Any, Any]:
    geometry = basix.ufl.element("Lagrange", "quadrilateral", 1, shape=(2,))
    return geometry, basix.ufl.element("Lagrange", "quadrilateral", 2)
