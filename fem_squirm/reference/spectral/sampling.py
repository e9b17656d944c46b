"""The fields and the surface flux as piecewise polynomials, for pictures and storage."""

import numpy as np

from fem_squirm import fourier
from fem_squirm.fields import Grid, GridField, SurfaceField
from fem_squirm.fields.grid import subdivide
from fem_squirm.reference.spectral import angular
from fem_squirm.reference.spectral.periodic import State
from fem_squirm.reference.spectral.radial import real_product

_DEGREE, _FLUX_DEGREE = 8, 12
_STREAM_MODES = 128
"""The stream function shows as many modes as c has, or these if c has fewer."""

_BETWEEN_NODES = np.array([0, 0.02, 0.24, 0.41, 0.59, 0.76, 0.98, 1])
"""Places in a cell near which the error of interpolation peaks."""

_MOST_VALUES = 2e7


def concentration(state: State, radius: float, error: float) -> tuple[GridField, float]:
    """c on cells that give it to `error` within the radius, memory allowing; and their error."""
    fineness = 1.0
    while True:
        grid = _grid(state, state.size.angular, fineness)
        field = GridField(grid, _DEGREE, _values(state, *(x.real for x in grid.nodes(_DEGREE))))
        inner = grid.s[: np.searchsorted(grid.s, np.log(radius)) + 1]
        s, theta = subdivide(inner, _BETWEEN_NODES), subdivide(grid.theta, _BETWEEN_NODES)
        missed = np.abs(field.on_product(s, theta) - _values(state, s, theta))
        found = 1.5 * float((missed @ fourier.weights(state.size.harmonics)).max())
        if found <= max(error, 1e-11) or 2 * field.values.size > _MOST_VALUES or fineness > 4:
            return field, found
        fineness *= 1.4


def flux(state: State) -> SurfaceField:
    """−∂c/∂n in the case's units, on intervals so short that the sampling errs by rounding only."""
    metric, degree = state.problem.metric, state.size.angular
    breaks = metric.opening.theta(np.linspace(0, np.pi, degree + min(metric.terms, 256) + 24))
    breaks[[0, -1]] = 0, np.pi
    nodes = (1 - np.cos(np.linspace(0, np.pi, _FLUX_DEGREE + 1))) / 2
    theta = breaks[:-1, None] + np.outer(np.diff(breaks), nodes)
    opened = metric.opening(theta.ravel())
    values = real_product(angular.orthonormal(degree, np.cos(opened))[0], state.flux)
    values /= metric.unit * metric.area(opened)[:, None]
    return SurfaceField.through(theta, values.reshape(*theta.shape, -1), metric.map)


def stream(state: State) -> GridField:
    """ψ, in the case's units but for the repeats of its stroke."""
    problem, size = state.problem, state.size
    strengths = problem.flow.strengths.max(axis=1)
    modes = int(np.flatnonzero(strengths > 1e-8 * strengths.max()).max(initial=0)) + 1
    modes = min(modes, max(size.angular, _STREAM_MODES))
    grid = _grid(state, max(modes, size.angular), 1)
    s, theta = (nodes.real for nodes in grid.nodes(_DEGREE))
    profiles = problem.flow.parts.profiles(problem.amplitudes(size), modes, np.exp(s))[0]
    shapes = angular.mode_shapes(modes, np.cos(problem.metric.opening(theta)))[1]
    values = real_product(problem.metric.unit**3 * shapes, profiles.swapaxes(0, 1))
    return GridField(grid, _DEGREE, values)


def _grid(state: State, degree: int, fineness: float) -> Grid:
    """Cells that each span about 1.5/`fineness` of the shortest wavelengths."""
    rings, sectors = (int(fineness * (count // 3 + 3)) for count in (state.size.radial, degree))
    edges = state.basis.stretching.log_radius((1 - np.cos(np.linspace(0, np.pi, rings))) / 2)
    pieces = np.ceil(np.diff(edges) * fineness / 0.7).astype(int)  # ψ grows as e^{2s}
    breaks = np.interp(np.arange(pieces.sum() + 1), np.r_[0, np.cumsum(pieces)], edges)
    metric = state.problem.metric
    theta = metric.opening.theta(np.linspace(0, np.pi, sectors))
    return Grid(breaks, np.r_[0, theta[1:-1], np.pi], metric.map)


def _values(state: State, s: np.ndarray, theta: np.ndarray) -> np.ndarray:
    mu = np.cos(state.problem.metric.opening(theta))
    legendre = angular.orthonormal(state.size.angular, mu)[0]
    return real_product(legendre, state.profiles(s).swapaxes(0, 1))
