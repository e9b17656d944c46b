"""Where a grid is too coarse for the uptake, and a better grid."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fem_squirm import fourier
from fem_squirm.elements.structured import GridSpace
from fem_squirm.fields import Grid, GridField
from fem_squirm.fields.grid import to_legendre
from fem_squirm.geometry.grading import NARROWEST, equidistribute, grid_lines
from fem_squirm.transport.discrete import Solution


def refined_grid(solution: Solution, degree: int, gain: float, field_gain: float = 1) -> Grid:
    """A grid on which `degree` has errors of J and of c that are smaller by these factors.

    Each ring and each sector is split just enough to even out the shares of the error.
    """
    space = solution.discrete.space
    assert isinstance(space, GridSpace)
    rings, sectors = _shares(solution, degree)
    rings = rings[:-1]  # the last is the one that the coarser solve goes without, and stays whole
    shares = [share / (rings.sum() + sectors.sum()) for share in (rings, sectors)]
    order = 1.7 * degree  # short of the asymptotic 2p, which coarse cells do not reach
    # The shares are rough, and a cell that dominates them may not be the culprit.
    least = min(gain ** (0.4 / order), 1.5)
    for threshold in np.geomspace(1, 1e-14, 200):
        splits = [np.clip((share / threshold) ** (1 / (order + 1)), 1, 3) for share in shares]
        left = sum(share @ split**-order for share, split in zip(shares, splits, strict=True))
        if left < max(1 / gain, 2.5**-order):
            break
    grid, splits = space.grid, [np.maximum(split, least) for split in splits]
    if field_gain > 1:
        errors = _field_errors(solution, degree)
        target = max(each.max() for each in errors) / field_gain
        wanted = (np.minimum((each / target) ** (1 / (degree + 0.5)), 3) for each in errors)
        splits = [np.maximum(x, y[: len(x)]) for x, y in zip(splits, wanted, strict=True)]
    s, theta, counts = grid.s[:-1], grid.theta, [*splits]
    # The cell at a singularity has an order of its own, and gets layers that shrink towards it.
    for point in grid.singularities:
        line = int(np.searchsorted(grid.theta, point.theta))
        for cell in {line - 1, line} & set(range(grid.cells[1])):
            excess = shares[1][cell] * gain * 4 * len(grid.singularities)
            if field_gain > 1:  # the error at a point is of half the order
                excess = max(excess, (2 * errors[1][cell] / target) ** 2)
            width = grid.theta[2 * cell + 1 - line] - point.theta
            layers = int(np.clip(np.ceil(np.log(excess) / (point.order * np.log(4))), 0, 4))
            steps = width / 4.0 ** np.arange(1, layers + 1)
            steps = steps[np.abs(steps) > NARROWEST]
            theta, counts[1] = _with_edges(theta, counts[1], point.theta + steps)
            if len(steps) and (depth := abs(steps[-1])) < s[1] / 2:
                rings = np.geomspace(
                    depth, s[1], int(np.ceil(np.log(s[1] / depth) / np.log(4))) + 1
                )
                s, counts[0] = _with_edges(s, counts[0], rings[:-1])
    inner = equidistribute(s, counts[0])
    theta = equidistribute(theta, counts[1], kept=grid_lines(grid))
    return replace(grid, s=np.r_[inner, grid.s[-1]], theta=theta)


def _with_edges(
    x: np.ndarray, counts: np.ndarray, new: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """More edges, where each piece of a cell that they divide stays one cell."""
    edges = np.union1d(x, new)
    whole = np.isin(edges[:-1], x) & np.isin(edges[1:], x)
    return edges, np.where(whole, counts[np.searchsorted(x, edges[:-1], "right") - 1], 1)


def _shares(solution: Solution, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """The error from the width of each ring, and from that of each sector.

    The error of ⟨J⟩ is a(c − c_h, g − g_h). In each cell and direction that is about the size of
    the operator, times the parts of c and of g that lie above `degree`.
    """
    space, problem = solution.discrete.space, solution.solver.transport
    assert isinstance(space, GridSpace)
    grid, k = space.grid, np.arange(solution.harmonics + 1)
    adjoint = solution.solver.solve(solution.harmonics, 1e-4, adjoint=True).values
    # The adjoint of the harmonic J_k is near a Stokes layer; J(t) has ten times the tolerance.
    angles, column = np.unique(space.conformal.imag, return_inverse=True)
    depth = space.conformal.real * np.abs(grid.map(1e-3 + 1j * angles, 1))[column]
    layers = 0.1 * np.exp(-np.outer(depth, np.sqrt(1j * k * problem.epsilon))) * (k > 0)
    c, g, layer = (_legendre(space.field(f)) for f in (solution.state.values, adjoint, layers))

    ds, dtheta = np.diff(grid.s)[:, None], np.diff(grid.theta)
    centres = grid.s[:-1, None] + ds / 2 + 1j * (grid.theta[:-1] + dtheta / 2)
    rho = grid.map(centres).imag
    storage = problem.epsilon * rho * np.abs(grid.map(centres, 1)) ** 2 * ds * dtheta
    psi = np.abs(_legendre(space.field(problem.stream)))
    psi = np.tensordot(psi, fourier.weights(psi.shape[2] - 1), axes=(2, 0))
    flow = problem.epsilon * (psi[..., 0, 1] + psi[..., 1, 0])

    shares = []
    for axis, stretch in ((0, dtheta / ds), (1, ds / dtheta)):
        high = [
            np.linalg.norm(np.moveaxis(f, 3 + axis, 3)[:, :, :, degree + 1 :], axis=(3, 4))
            for f in (c, g, layer)
        ]
        size = (rho * stretch * degree + flow)[..., None] + storage[..., None] * k / (4 * degree)
        errors = size * high[0] * (high[1] + high[2]) @ fourier.weights(k[-1])
        shares.append(errors.sum(axis=1 - axis) + 1e-300)
    return shares[0], shares[1]


def _field_errors(solution: Solution, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """The greatest part of c above `degree` across each ring, and along each sector.

    The rings beyond `field_radius` count for less and less, as their errors fade on the way in.
    """
    field = solution.concentration
    assert isinstance(field, GridField)
    beyond = np.maximum(field.grid.s[:-1] - np.log(solution.discrete.case.field_radius), 0)
    sizes = fourier.bound(np.moveaxis(_legendre(field), 2, -1))
    sizes *= np.exp(-6 * beyond)[:, None, None, None]
    across, along = sizes[:, :, degree + 1 :], sizes[:, :, :, degree + 1 :]
    return across.sum(axis=(2, 3)).max(axis=1), along.sum(axis=(2, 3)).max(axis=0)


def _legendre(field: GridField) -> np.ndarray:
    """Legendre coefficients, indexed by ring, sector, harmonic, radial and angular degree."""
    p = field.degree
    cells = sliding_window_view(field.values, (p + 1, p + 1), axis=(0, 1))[::p, ::p]
    return to_legendre(p) @ cells @ to_legendre(p).T
