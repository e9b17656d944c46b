"""The cells of a user's mesh: made of one kind, checked, and bounded."""

import gmsh
import numpy as np

from fem_squirm.errors import InputError
from fem_squirm.geometry.gmsh_model import private_model
from fem_squirm.geometry.mesh_file import Elements

CORNERS = {2: 3, 9: 3, 21: 3, 3: 4, 10: 4, 36: 4}
"""The number of corners, by gmsh's type of cell, for orders 1 to 3."""

_TRIANGLE_OF = {3: 2, 10: 9, 36: 21}  # the triangle of the same order as each quadrilateral


def of_one_kind(cells: Elements, x: np.ndarray) -> tuple[int, np.ndarray]:
    """gmsh's type of cell, and each cell once. Quadrilaterals among triangles are split in two.

    Args:
        x: The position of each node, as a complex number.
    """
    for kind in cells.keys() - CORNERS.keys():
        raise InputError(
            "cells must be complete triangles or quadrilaterals of order 1 to 3, "
            f"not gmsh's type {kind}"
        )
    # Format 2.2 repeats a cell for each group that it is in.
    cells = {
        kind: rows[np.sort(np.unique(np.sort(rows, axis=1), axis=0, return_index=True)[1])]
        for kind, rows in cells.items()
    }
    if len(cells) == 1:
        return next(iter(cells.items()))
    kinds = {_TRIANGLE_OF.get(kind, kind) for kind in cells}
    if len(kinds) > 1:
        raise InputError("the mesh mixes cells of different orders: use one order")
    parts = [rows if kind in kinds else _halves(kind, rows, x) for kind, rows in cells.items()]
    return kinds.pop(), np.vstack(parts)


def _reference_nodes(kind: int) -> np.ndarray:
    with private_model():
        return gmsh.model.mesh.getElementProperties(kind)[4].reshape(-1, 2) @ np.array([1, 1j])


def _halves(kind: int, quads: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Two triangles for each quadrilateral, on its own nodes, cut along the better diagonal."""
    square, triangle = _reference_nodes(kind), _reference_nodes(_TRIANGLE_OF[kind])
    # gmsh's square has the sides [−1, 1]. Each quarter turn of its lower left half is a half too.
    turned = np.outer(1j ** np.arange(4), 2 * triangle - 1 - 1j)
    halves = quads[:, np.abs(turned[..., None] - square).argmin(axis=-1)]
    a, b, c = np.moveaxis(x[halves[..., :3]], -1, 0)
    areas = ((b - a).conj() * (c - a)).imag
    areas *= np.sign(areas.sum(axis=1, keepdims=True))
    even = areas[:, ::2].min(axis=1) >= areas[:, 1::2].min(axis=1)
    return np.where(even[:, None, None], halves[:, ::2], halves[:, 1::2]).reshape(-1, len(triangle))


def boundary_edges(kind: int, cells: np.ndarray, x: np.ndarray) -> np.ndarray:
    """The edges that only one cell has, anticlockwise: the two ends, then any inner nodes.

    A cell that is inverted is refused.
    """
    nodes, corners = _reference_nodes(kind), CORNERS[kind]
    with private_model():
        places = np.column_stack([nodes.real, nodes.imag, 0 * nodes.real]).ravel()
        slopes = gmsh.model.mesh.getBasisFunctions(kind, places, "GradLagrange")[1]
    slopes = slopes.reshape(len(nodes), len(nodes), 3)
    jacobian = ((x[cells] @ slopes[:, :, 0].T).conj() * (x[cells] @ slopes[:, :, 1].T)).imag
    turning = np.sign(jacobian.mean(axis=1))
    # A straight angle in a quadrilateral is harmless.
    bad = (turning[:, None] * jacobian).min(axis=1) <= -1e-9 * np.abs(jacobian).max(axis=1)
    bad |= turning == 0

    side, inner = np.arange(corners), {2: 0, 9: 1, 21: 2}[_TRIANGLE_OF.get(kind, kind)]
    between = corners + np.arange(corners * inner).reshape(corners, inner)
    edges = cells[:, np.column_stack([side, np.roll(side, -1), between])]
    edges = np.where(turning[:, None, None] > 0, edges, reversed_edges(edges))
    edges = edges.reshape(-1, 2 + inner)
    # Whole surfaces may turn either way, but two cells on one side of an edge overlap.
    _, which, counts = np.unique(
        edges[:, :2] @ [1 << 32, 1], return_inverse=True, return_counts=True
    )
    bad |= (counts[which] > 1).reshape(-1, corners).any(axis=1)
    if bad.any():
        at = x[cells[np.argmax(bad)]].mean()
        raise InputError(
            f"a cell is inverted, flat or doubled, near ({at.real:.4g}, {at.imag:.4g})"
        )
    _, which, counts = np.unique(codes(edges), return_inverse=True, return_counts=True)
    return edges[counts[which] == 1]


def reversed_edges(edges: np.ndarray) -> np.ndarray:
    """The same edges, run the other way."""
    return np.concatenate([edges[..., 1::-1], edges[..., :1:-1]], axis=-1)


def codes(edges: np.ndarray) -> np.ndarray:
    """One number for each edge, whichever way it runs."""
    return np.sort(edges[:, :2], axis=1) @ np.array([1 << 32, 1])
