"""Which curved cell a point lies in."""

from typing import Any

from mpi4py import MPI  # noqa: F401

import numpy as np
from dolfinx import geometry

_STEPS = 12  # of Newton's method, which converges in a few inside a sound cell
_SLACK = 2e-3  # of a cell: a point on the true body may lie that far outside a curved edge


def locate(mesh: Any, tree: Any, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The numbers of those points that lie in the mesh, their cells, and their places in them.

    DOLFINx's own test takes the convex hull of a cell, which at a convex body reaches inside it.
    So the map of each cell near a point is inverted, to see whether the point is really in it.

    Args:
        mesh: A plane mesh.
        tree: The bounding boxes of its cells.
        points: Rows of (z, ρ).
    """
    near = geometry.compute_collisions_points(tree, np.pad(points, ((0, 0), (0, 1))))
    owners, cells = np.repeat(np.arange(len(points)), np.diff(near.offsets)), near.array
    local = np.full((len(cells), 2), 0.4)
    if not len(cells):
        return owners, cells, local
    element = mesh.ufl_domain().ufl_coordinate_element().basix_element
    nodes = mesh.geometry.x[mesh.geometry.dofmaps[0][cells], :2]
    active, step = np.arange(len(cells)), np.zeros_like(local)
    for _ in range(_STEPS):
        x, along, across = np.einsum(
            "dpn,pnx->dpx", element.tabulate(1, local[active])[..., 0], nodes[active]
        )
        miss, area = points[owners[active]] - x, _cross(along, across)
        step[active] = np.column_stack([_cross(miss, across), _cross(along, miss)])
        step[active] /= np.where(area == 0, 1e-300, area)[:, None]
        moved = np.clip(local[active] + step[active], -0.2, 1.2)
        # A point outside the cell comes to rest at the clip, with a step that stays large.
        least = np.maximum(1e-9, 0.1 * np.abs(step[active]).max(axis=1).clip(0, 0.1))
        moving = np.abs(moved - local[active]).max(axis=1) > least
        local[active], active = moved, active[moving]
        if not len(active):
            break
    beyond = local.sum(axis=1) if mesh.topology.cell_name() == "triangle" else local.max(axis=1)
    outside = np.maximum(-local.min(axis=1), beyond - 1).clip(0) + np.abs(step).max(axis=1)
    order = np.flatnonzero(outside < _SLACK)
    order = order[np.argsort(outside[order])]
    found, best = np.unique(owners[order], return_index=True)
    return found, cells[order[best]], local[order[best]]


def _cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]
