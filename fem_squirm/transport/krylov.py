"""PETSc's GMRES on an operator that is a Python function."""

from collections.abc import Callable
from dataclasses import dataclass

from mpi4py import MPI

import numpy as np
from petsc4py import PETSc

_MAX_ITERATIONS = 1000
_BASIS_BYTES = 1e9


@dataclass
class _Shell:
    apply: Callable[[np.ndarray], np.ndarray]
    failure: BaseException | None = None

    def mult(self, _: PETSc.Mat, x: PETSc.Vec, y: PETSc.Vec) -> None:
        try:
            y.array[:] = self.apply(x.array_r)
        except BaseException as error:  # such as Ctrl-C, which PETSc would bury in its own report
            self.failure = error
            y.array[:] = np.nan


def gmres(
    apply: Callable[[np.ndarray], np.ndarray], rhs: np.ndarray, target: float, comm: MPI.Comm
) -> tuple[np.ndarray, int]:
    """x with |apply(x) − rhs| ≤ target if that can be reached, and the number of iterations.

    Each rank gives and gets its own part of the vectors. The caller checks the residual.
    """
    shell = _Shell(apply)
    sizes = (len(rhs), comm.allreduce(len(rhs)))
    matrix = PETSc.Mat().createPython((sizes, sizes), shell, comm=comm)
    ksp = PETSc.KSP().create(comm)
    x, b = matrix.createVecs()
    try:
        ksp.setOperators(matrix)
        ksp.setType("gmres")
        ksp.getPC().setType("none")
        ksp.setGMRESRestart(int(np.clip(_BASIS_BYTES / (8 * sizes[1]), 30, 250)))
        ksp.setTolerances(rtol=0, atol=target, max_it=_MAX_ITERATIONS)
        b.array[:] = rhs
        ksp.solve(b, x)
        if shell.failure is not None:
            raise shell.failure
        return x.array.copy(), ksp.getIterationNumber()
    finally:
        for item in (ksp, matrix, x, b):
            item.destroy()
