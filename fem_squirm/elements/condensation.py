"""Direct solves by static condensation.

At high degree most unknowns are interior to one cell (i), and the skeleton lie on the edges between
cells, the skeleton (b). Eliminating the interior ones leaves the Schur complement
A_bb − A_bi A_ii⁻¹ A_ib on the skeleton. A_ii is block diagonal, so this is done for all cells at
once at the speed of BLAS, and it leaves the sparse solver a quarter of the entries.
"""

from __future__ import annotations

from mpi4py import MPI

import numpy as np
from scipy.sparse import csc_array, csr_array, eye_array

from fem_squirm.elements.factor import sparse_lu, super_lu


class Condensation:
    """The split of the nodes into those inside cells, the skeleton, and those that are fixed.

    Args:
        cells: A row of nodes for each cell.
        columns_inside: Which columns of `cells` belong to no other cell.
        fixed: Nodes at which the solution is zero.
    """

    def __init__(self, cells: np.ndarray, columns_inside: list[int], fixed: np.ndarray) -> None:
        self.interior, self.boundary = (
            cells[:, columns_inside],
            np.delete(cells, columns_inside, axis=1),
        )
        self.skeleton = np.setdiff1d(self.boundary, fixed)
        self.skeleton = self.skeleton[np.argsort(self._ranks(), kind="stable")]
        self._number()
        own, n = self._slots.ravel(), len(self.skeleton)
        self.gather = csr_array((np.ones(len(own)), (own, np.arange(len(own)))), (n + 1, len(own)))
        self.gather = self.gather[:n]

    def entries(self, matrix: csr_array) -> np.ndarray:
        """The matrix as the vector that `Factor` takes. Such vectors add and scale as it does."""
        interior, boundary = self.interior, self.boundary
        blocks = [
            np.broadcast_arrays(i[:, :, None], j[:, None])
            for i, j in self._pairs(interior, boundary)
        ]
        blocks.append((self.skeleton[self._rows], self.skeleton[self._columns]))
        rows, columns = (np.concatenate([b[axis].ravel() for b in blocks]) for axis in (0, 1))
        return matrix[rows, columns]

    def blocks(self, entries: np.ndarray) -> list[np.ndarray]:
        """A_ii, A_ib and A_bi of each cell, and the entries of A_bb."""
        shapes = [(*i.shape, j.shape[1]) for i, j in self._pairs(self.interior, self.boundary)]
        *parts, skeleton = np.split(entries, np.cumsum([np.prod(shape) for shape in shapes]))
        return [*map(np.reshape, parts, shapes), skeleton]

    def schur_complement(self, values: np.ndarray, fill: np.ndarray) -> csc_array:
        """From the entries of A_bb, and the block A_bi A_ii⁻¹ A_ib of each cell."""
        values = values - self._assembly @ fill.ravel()
        return csc_array((values, self._rows, self._starts), (len(self.skeleton),) * 2)

    @staticmethod
    def _pairs(interior: np.ndarray, boundary: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        return [(interior, interior), (interior, boundary), (boundary, interior)]

    def _ranks(self) -> np.ndarray:
        """A minimum-degree order of the skeleton, found once for all matrices.

        Nodes that lie in the same cells, as those of one edge do, are ordered as one.
        """
        count = len(self.boundary)
        cells = np.repeat(np.arange(count), self.boundary.shape[1])
        first, last = (
            np.full(self.boundary.max() + 1, count),
            np.zeros(self.boundary.max() + 1, int),
        )
        np.minimum.at(first, self.boundary.ravel(), cells)
        np.maximum.at(last, self.boundary.ravel(), cells)
        groups = np.unique(first * count + last, return_inverse=True)[1]
        touches = csr_array((np.ones(len(cells)), (cells, groups[self.boundary.ravel()])))
        graph = touches.T @ touches
        graph.data[:] = 1
        order = super_lu((graph + len(groups) * eye_array(graph.shape[0])).tocsc(), "MMD_AT_PLUS_A")
        return order.perm_c[groups[self.skeleton]]

    def _number(self) -> None:
        """The skeleton's sparsity pattern by columns, and where the cells' entries go in it."""
        n = len(self.skeleton)
        place = np.full(self.boundary.max() + 1, n)
        place[self.skeleton] = np.arange(n)
        self._slots = slots = place[self.boundary]
        used = np.flatnonzero((slots[:, :, None] < n) & (slots[:, None] < n))
        codes = (slots[:, :, None] + n * slots[:, None]).ravel()[used]
        order = np.argsort(codes)
        codes = codes[order]
        first = np.flatnonzero(np.diff(codes, prepend=-1))
        shape = len(first), slots.size * slots.shape[1]
        self._assembly = csr_array(
            (np.ones(len(used)), used[order], np.r_[first, len(used)]), shape
        )
        self._columns, self._rows = (x.astype(np.intc) for x in np.divmod(codes[first], n))
        self._starts = np.searchsorted(self._columns, np.arange(n + 1)).astype(np.intc)


class Factor:
    """The inverse of a matrix whose Hermitian part is positive definite, on the free nodes.

    The ranks of `comm` share the sparse factorisation of a real matrix.
    """

    def __init__(
        self, split: Condensation, entries: np.ndarray, comm: MPI.Comm = MPI.COMM_SELF
    ) -> None:
        self._split = split
        interior, outward, inward, skeleton = split.blocks(entries)
        self._inverse = np.linalg.inv(interior)
        self._right, self._left = self._inverse @ outward, inward @ self._inverse
        schur = split.schur_complement(skeleton, inward @ self._right)
        self._lu = sparse_lu(schur, comm)

    def solve(self, rhs: np.ndarray, adjoint: bool = False) -> np.ndarray:
        """The solution at all nodes, for one or more columns, or that of the conjugate transpose.

        At the fixed nodes `rhs` is ignored, and the solution is zero.
        """
        split, inverse, left, right = self._split, self._inverse, self._left, self._right
        if np.iscomplexobj(rhs) and np.isrealobj(inverse):
            return self.solve(rhs.real, adjoint) + 1j * self.solve(rhs.imag, adjoint)
        if adjoint:
            rhs, inverse, left, right = rhs.conj(), inverse.mT, right.mT, left.mT
        columns = rhs.reshape(len(rhs), -1)
        interior = columns.take(split.interior, axis=0)
        moved = split.gather @ (left @ interior).reshape(-1, columns.shape[1])
        x = np.zeros(columns.shape, moved.dtype)
        x[split.skeleton] = self._lu.solve(columns[split.skeleton] - moved, "T" if adjoint else "N")
        x[split.interior] = inverse @ interior - right @ x.take(split.boundary, axis=0)
        return (x.conj() if adjoint else x).reshape(rhs.shape)
