"""A mesh with each cell split into smaller ones that fill exactly the same curved region."""

import gmsh
import numpy as np

from fem_squirm.geometry.gmsh_model import BOUNDARIES, LINES, MeshArrays, private_model


def subdivided(arrays: MeshArrays, splits: int) -> MeshArrays:
    """The mesh with `splits` cells along each old edge."""
    if splits == 1:
        return arrays
    from scipy.spatial import KDTree

    parts = [_children(arrays.cell_type, arrays.points[arrays.cells], splits)]
    for edges in (getattr(arrays, name) for name in BOUNDARIES):
        parts.append(_children(LINES[edges.shape[1]], arrays.points[edges], splits))
    # Neighbours bring their own copies of the nodes that they share.
    points = np.vstack([part.reshape(-1, 2) for part in parts])
    shortest = np.linalg.norm(parts[0][:, 0] - parts[0][:, 1], axis=1).min()
    lower, higher = KDTree(points).query_pairs(1e-5 * shortest, output_type="ndarray").T
    first = np.arange(len(points))
    np.minimum.at(first, higher, lower)
    kept, numbers = np.unique(first, return_inverse=True)
    rows = np.split(numbers, np.cumsum([part.size // 2 for part in parts])[:-1])
    cells, *edges = (row.reshape(part.shape[:2]) for row, part in zip(rows, parts, strict=True))
    return MeshArrays(points[kept], cells, arrays.cell_type, *edges)


def _children(kind: int, nodes: np.ndarray, splits: int) -> np.ndarray:
    """The positions of the nodes of the small cells, from those of the large ones."""
    with private_model():
        name, dimension, _, count, local, _ = gmsh.model.mesh.getElementProperties(kind)
        local = local.reshape(count, dimension)
        corners = np.indices([splits] * dimension).reshape(dimension, -1, 1).transpose(1, 2, 0)
        if name.startswith("Triangle"):  # gmsh's reference triangle has the legs [0, 1]
            level = corners.sum(axis=(1, 2))
            inside = np.vstack(
                [corners[level < splits] + local, corners[level < splits - 1] + 1 - local]
            )
        else:  # and its line and square have the sides [−1, 1]
            inside = 2 * corners + 1 + local - splits
        places = np.pad(inside.reshape(-1, dimension) / splits, ((0, 0), (0, 3 - dimension)))
        basis = gmsh.model.mesh.getBasisFunctions(kind, places.ravel(), "Lagrange")[1]
    return (basis.reshape(-1, count) @ nodes).reshape(-1, count, 2)
