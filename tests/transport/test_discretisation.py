from mpi4py import MPI

import numpy as np
import pytest
import ufl

from fem_squirm import Body, fourier
from fem_squirm.elements import forms
from fem_squirm.elements.structured import GridSpace
from fem_squirm.fields import Grid
from fem_squirm.geometry.shapes import mapped_body
from fem_squirm.transport.advection import Advection
from fem_squirm.transport.operator import Transport

SPHEROID = mapped_body(Body(shape="spheroid", aspect=1.5)).map


def uniform(cells, degree, *shape):
    edges = np.linspace(0, 1, cells + 1)
    return GridSpace(Grid(1.5 * edges, np.pi * edges, *shape), degree)


def point_source(x):
    """Solves −∂c/∂z = ∇²c, and meets the far-field condition exactly."""
    return np.exp(-(np.abs(x) + x.real) / 2) / np.abs(x)


def errors(cells, degree, *shape):
    """The root-mean-square error of the field."""
    space = uniform(cells, degree, *shape)
    x = space.position
    matrix = Transport(space, -(x.imag[:, None] ** 2) / 2 + 0j, 1.0, 1.0).steady
    given = point_source(x) * space.on_body
    c = given - space.factorise(matrix).solve(matrix @ given)
    w = np.random.default_rng(0).random((4000, 2)) @ [1.5, np.pi * 1j]
    gaps = space.field(c[:, None]).on_points(w)[:, 0] - point_source(space.grid.map(w))
    return np.sqrt(np.mean(gaps**2))


@pytest.mark.parametrize(
    ("degree", "cap"), [(1, 2e-3), (2, 5e-5), (3, 2e-6), (4, 5e-8), (6, 5e-11)]
)
@pytest.mark.parametrize("shape", [(), (SPHEROID,)], ids=["sphere", "spheroid"])
def test_the_field_converges_at_the_rate_of_its_degree(degree, cap, shape):
    coarse, fine = errors(12, degree, *shape), errors(24, degree, *shape)
    assert np.log2(coarse / fine) == pytest.approx(degree + 1, abs=0.3)
    assert fine < cap


def manufactured(chart):
    """Zero on the body and on the far boundary, where log r = 1.5."""
    s = ufl.ln(chart.r)
    return s * (1.5 - s) * ufl.cos(chart.z) * (1 + chart.rho**2 / 9)


def manufactured_source(c, v, chart):
    """A matrix whose rows sum to the load of −∂c/∂z − ∇²c = f, with the flux through `far`."""
    slope = chart.grad(manufactured(chart))
    laplacian = chart.grad(slope[0])[0] + chart.grad(slope[1])[1] + slope[1] / chart.rho
    outflow = ufl.dot(slope, chart.normal)
    return chart.volume(-(slope[0] + laplacian) * c * v) + chart.far(outflow * c * v)


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_the_residual_flux_converges_at_twice_the_degree(degree):
    exact = -1.5 * (2 * np.sin(1) + 4 * (np.sin(1) - np.cos(1)) / 9)  # ∫ −∂c/∂r dμ at r = 1
    gaps = []
    for cells in (8, 16):
        space = uniform(cells, degree)
        matrix = Transport(space, -(space.position.imag[:, None] ** 2) / 2 + 0j, 1.0, 1.0).steady
        load = space.user_matrix(manufactured_source).sum(axis=1)
        c = space.factorise(matrix).solve(load)
        gaps.append(abs((matrix @ c - load) @ space.on_body / exact - 1))
    assert np.log2(gaps[0] / gaps[1]) > 2 * degree - 0.4
    assert gaps[1] < 0.1 ** (2 * degree - 1)


def random_signal(space, harmonics, seed):
    samples = np.random.default_rng(seed).normal(size=(space.size, 2 * harmonics + 1))
    return fourier.analyse(samples)


def test_the_matrix_free_advection_is_the_ufl_form():
    space = uniform(3, 4, SPHEROID)
    psi, c, g = (random_signal(space, 2, seed) for seed in range(3))
    advection = Advection(space, psi, 7, MPI.COMM_SELF)
    times = fourier.times(7)
    matrices = [space.matrix_in_flow(forms.advection, fourier.evaluate(psi, t)) for t in times]
    loads = [matrix @ fourier.evaluate(c, t) for matrix, t in zip(matrices, times, strict=True)]
    expected = fourier.analyse(np.transpose(loads))[:, :3]
    assert advection.apply(c, 2) == pytest.approx(expected, abs=1e-12)
    triple = fourier.mean_product(g, expected).sum()
    for signal, load in (
        (c, advection.apply_transpose(g, 2)),
        (psi, advection.stream_derivative(c, g, 2)),
    ):
        assert fourier.mean_product(signal, load).sum() == pytest.approx(triple, rel=1e-11)


@pytest.mark.parametrize("degree", [1, 4])
@pytest.mark.parametrize("shift", [0, 3j])
@pytest.mark.parametrize("adjoint", [False, True])
def test_condensation_solves_the_system(degree, shift, adjoint):
    space = uniform(4, degree)
    problem = Transport(space, -(space.position.imag[:, None] ** 2) / 2 + 0j, 2.0, 1.0)
    matrix, rhs = problem.steady + shift * problem.mass, random_signal(space, 2, 0)
    x = space.factorise(matrix).solve(rhs, adjoint)
    residual = (matrix.T.conj() if adjoint else matrix) @ x - rhs
    assert not x[space.body].any()
    assert np.abs(residual[space.on_body == 0]).max() < 1e-11
