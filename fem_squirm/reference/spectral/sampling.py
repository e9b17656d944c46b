"""The concentration and the stream function as piecewise polynomials, for pictures and storage."""

import numpy as np

from fem_squirm.fields import Grid, GridField
from fem_squirm.reference.spectral import angular
from fem_squirm.reference.spectral.equations import real_product
from fem_squirm.reference.spectral.periodic import State
from fem_squirm.reference.spectral.problem import Problem

_DEGREE = 8


def sample(problem: Problem, state: State) -> dict[str, GridField]:
    """The fields, on cells that each span less than one and a half of the shortest wavelengths."""
    size, stretching = state.size, state.basis.stretching
    x = (1 - np.cos(np.linspace(0, np.pi, size.radial // 3 + 3))) / 2
    edges = stretching.log_radius(x)
    pieces = np.ceil(np.diff(edges) / 0.7).astype(int)  # ψ grows as e^{2s}
    breaks = np.interp(np.arange(pieces.sum() + 1), np.r_[0, np.cumsum(pieces)], edges)
    grid = Grid(breaks, np.linspace(0, np.pi, size.angular // 3 + 3))
    s, theta = (nodes.real for nodes in grid.nodes(_DEGREE))
    mu = np.cos(theta)

    radial = real_product(state.basis.interpolation(s) * np.exp(-s)[:, None], state.c)
    concentration = real_product(angular.orthonormal(size.angular, mu)[0], radial.swapaxes(0, 1))
    alpha = problem.kept(size)
    profiles = problem.profiles(len(alpha), np.exp(s))[0].T[..., None] * alpha
    stream = real_product(angular.mode_shapes(len(alpha), mu)[1], profiles)
    return {
        "concentration": GridField(grid, _DEGREE, concentration),
        "stream": GridField(grid, _DEGREE, stream),
    }
