"""Sparse LU factorisations."""

from typing import Any

from mpi4py import MPI

import numpy as np
from petsc4py import PETSc
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import splu


def sparse_lu(matrix: csc_array, ordering: str = "NATURAL") -> Any:
    """The LU of a matrix whose Hermitian part is positive definite, so that it needs no pivots."""
    options = {"SymmetricMode": True, "Equil": False}
    return splu(matrix, ordering, diag_pivot_thresh=0, relax=4, panel_size=4, options=options)


class SharedFactor:
    """The LU of one real matrix, computed and kept by all the ranks together, with MUMPS."""

    def __init__(self, matrix: csr_array, comm: MPI.Comm) -> None:
        size = matrix.shape[0]
        self._rows = slice(size * comm.rank // comm.size, size * (comm.rank + 1) // comm.size)
        self._comm = comm
        own = matrix[self._rows]
        own.sort_indices()
        csr = own.indptr.astype(PETSc.IntType), own.indices.astype(PETSc.IntType), own.data
        self._matrix = PETSc.Mat().createAIJ([(own.shape[0], size)] * 2, csr=csr, comm=comm)
        self._lu = PETSc.PC().create(comm)
        self._lu.setOperators(self._matrix)
        self._lu.setType("lu")
        self._lu.setFactorSolverType("mumps")
        self._lu.setUp()

    def solve(self, rhs: np.ndarray, trans: str = "N") -> np.ndarray:
        """Like SuperLU's, for one column."""
        x, b = self._matrix.createVecs()
        b.array[:] = rhs[self._rows, 0]
        (self._lu.apply if trans == "N" else self._lu.applyTranspose)(b, x)
        return np.concatenate(self._comm.allgather(x.array.copy()))[:, None]
