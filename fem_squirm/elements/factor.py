"""Sparse LU factorisations of matrices that need no pivoting and are already in a good order."""

import resource
from functools import partial
from typing import Any

from mpi4py import MPI

import numpy as np
from petsc4py import PETSc
from scipy.sparse import csc_array
from scipy.sparse.linalg import spilu, splu


def sparse_lu(matrix: csc_array, comm: MPI.Comm) -> Any:
    """The quickest factors that serve. SuperLU's dense kernels pay only on a large matrix."""
    if np.iscomplexobj(matrix.data) or (comm.size == 1 and matrix.shape[0] > 5000):
        return super_lu(matrix)
    return RealLU(matrix, comm)


def super_lu(matrix: csc_array, ordering: str = "NATURAL") -> Any:
    """SuperLU's factors. They may be complex, which those of a real PETSc cannot."""
    # `splu` reserves 15 times the address space that it uses, which counts against `ulimit -v`.
    # The incomplete factorisation, told to drop nothing, is slower but takes only what it needs.
    capped = resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY
    factorise = partial(spilu, drop_tol=0, fill_factor=5, drop_rule="basic") if capped else splu
    try:
        return factorise(
            matrix,
            permc_spec=ordering,
            diag_pivot_thresh=0,
            relax=4,
            panel_size=4,
            options={"SymmetricMode": True, "Equil": False},
        )
    except RuntimeError as error:
        if "malloc" in str(error).lower():
            raise MemoryError(error) from None
        raise


class RealLU:
    """PETSc's factors of a real matrix. Several ranks make and keep them together, by MUMPS."""

    def __init__(self, matrix: csc_array, comm: MPI.Comm) -> None:
        size = matrix.shape[0]
        self._rows = slice(size * comm.rank // comm.size, size * (comm.rank + 1) // comm.size)
        self._comm = comm
        own = matrix.tocsr()[self._rows] if comm.size > 1 else matrix.tocsr()
        csr = own.indptr.astype(PETSc.IntType), own.indices.astype(PETSc.IntType), own.data
        operator = PETSc.Mat().createAIJ([(own.shape[0], size)] * 2, csr=csr, comm=comm)
        self._x, self._b = operator.createVecs()
        self._lu = PETSc.PC().create(comm)
        self._lu.setOperators(operator)
        self._lu.setType("lu")
        if comm.size > 1:
            self._lu.setFactorSolverType("mumps")
        else:
            self._lu.setFactorOrdering("natural")
            self._lu.setFactorPivot(zeropivot=1e-300)  # rows near the axis are tiny, not singular
        self._lu.setUp()

    def solve(self, rhs: np.ndarray, trans: str = "N") -> np.ndarray:
        """The solution for each column, with the matrix ("N") or with its transpose ("T")."""
        apply = self._lu.apply if trans == "N" else self._lu.applyTranspose
        own = np.array(rhs[self._rows], order="C")
        for column in own.T:
            self._b.array_w[:] = column
            apply(self._b, self._x)
            column[:] = self._x.array_r
        return np.vstack(self._comm.allgather(own)) if self._comm.size > 1 else own
