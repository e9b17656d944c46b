"""Sparse LU factorisations of matrices that need no pivoting and are already in a good order."""

import resource
import weakref
from functools import partial
from typing import Any

from mpi4py import MPI

import numpy as np
from petsc4py import PETSc
from scipy.sparse import csc_array
from scipy.sparse.linalg import spilu, splu

from fem_squirm.errors import InputError
from fem_squirm.team import Team

_PREFIX = "fem_squirm_"  # keeps the user's PETSc options, such as -mat_mumps_icntl_14, off ours
_MUMPS_MEMORY = (-5, -7, -13, -19)  # its codes for an allocation that failed
_MUMPS_WORKSPACE = (-8, -9, -14, -15, -17, -20)  # and for a workspace that it guessed too small


def sparse_lu(matrix: csc_array, comm: MPI.Comm) -> Any:
    """The quickest factors that serve. SuperLU's dense kernels pay only on a large matrix."""
    if not np.isfinite(matrix.data).all():
        raise _singular("it holds a value that is not finite")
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
        raise _singular(f"SuperLU says: {error}") from None


class RealLU:
    """PETSc's factors of a real matrix. Several ranks make and keep them together, by MUMPS."""

    def __init__(self, matrix: csc_array, comm: MPI.Comm) -> None:
        size = matrix.shape[0]
        self._rows = slice(size * comm.rank // comm.size, size * (comm.rank + 1) // comm.size)
        self._comm = comm
        own = matrix.tocsr()[self._rows] if comm.size > 1 else matrix.tocsr()
        csr = own.indptr.astype(PETSc.IntType), own.indices.astype(PETSc.IntType), own.data
        objects: list[Any] = []
        if comm.size > 1:
            alive = weakref.ref(self)
            Team.of(comm).hold(lambda: alive() is not None, partial(_destroy, objects))
        comm = MPI.Intracomm(comm)  # petsc4py takes no subclass
        operator = PETSc.Mat().create(comm)
        operator.setOptionsPrefix(_PREFIX)
        operator.setSizes([(own.shape[0], size)] * 2)
        operator.setType("aij")
        operator.setPreallocationCSR(csr)
        self._x, self._b = operator.createVecs()
        self._lu = PETSc.PC().create(comm)
        objects += [self._lu, self._x, self._b, operator]
        self._lu.setOptionsPrefix(_PREFIX)
        self._lu.setOperators(operator)
        self._lu.setType("lu")
        if comm.size > 1:
            self._lu.setFactorSolverType("mumps")
            self._lu.setFactorSetUpSolverType()
            objects.append(factors := self._lu.getFactorMatrix())
            factors.setMumpsIcntl(14, 100)  # workspace, in per cent over its estimate
        else:
            self._lu.setFactorOrdering("natural")
            self._lu.setFactorPivot(zeropivot=1e-300)  # rows near the axis are tiny, not singular
        self._lu.setUp()
        # PETSc raises nothing when a factorisation fails: its solves then give infinity.
        reason, code = self._lu.getFailedReason(), factors.getMumpsInfog(1) if comm.size > 1 else 0
        if code in _MUMPS_MEMORY + _MUMPS_WORKSPACE:
            raise MemoryError(f"MUMPS ran out of memory (INFOG(1) = {code})")
        if reason or code < 0:
            known = vars(PETSc.PC.FailedReason).items()
            said = next((name for name, value in known if value == reason), str(reason))
            said += f", with INFOG(1) = {code} from MUMPS" if code else ""
            raise _singular(f"PETSc says: {said}")

    def solve(self, rhs: np.ndarray, trans: str = "N") -> np.ndarray:
        """The solution for each column, with the matrix ("N") or with its transpose ("T")."""
        apply = self._lu.apply if trans == "N" else self._lu.applyTranspose
        own = np.array(rhs[self._rows], order="C")
        for column in own.T:
            self._b.array_w[:] = column
            if self._comm.size > 1:
                Team.of(self._comm).check()  # MUMPS's solve is collective
            apply(self._b, self._x)
            column[:] = self._x.array_r
        return np.vstack(self._comm.allgather(own)) if self._comm.size > 1 else own


def _destroy(objects: list[Any]) -> None:
    for each in objects:
        each.destroy()


def _singular(reason: str) -> InputError:
    return InputError(
        f"the matrix cannot be factorised ({reason}): check any terms and any mesh of your own"
    )
