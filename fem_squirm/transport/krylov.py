"""PETSc's GMRES on an operator that is a Python function."""

from collections.abc import Callable
from dataclasses import dataclass

from mpi4py import MPI

import numpy as np
from petsc4py import PETSc

from fem_squirm import parallel, progress
from fem_squirm.errors import InputError

MOST_ITERATIONS = 2000
_BASIS_BYTES = 1e9


@dataclass
class _Shell:
    apply: Callable[[np.ndarray], np.ndarray]
    comm: MPI.Comm
    failure: BaseException | None = None
    products: int = 0

    def mult(self, _: PETSc.Mat, x: PETSc.Vec, y: PETSc.Vec) -> None:
        try:
            if self.failure is not None:
                raise self.failure
            self.products += 1
            progress.report(iteration=self.products)
            # PETSc's next step is collective, so all the ranks must learn of a failure here.
            with parallel.together(self.comm):
                y.array[:] = self.apply(x.array_r)
        except BaseException as error:  # such as Ctrl-C, which PETSc would bury in its own report
            self.failure = error
            y.array[:] = np.nan


@progress.task("GMRES")
def gmres(
    apply: Callable[[np.ndarray], np.ndarray],
    rhs: np.ndarray,
    target: float,
    comm: MPI.Comm,
    most: int | None = None,
) -> tuple[np.ndarray, int]:
    """x with |apply(x) − rhs| ≤ target if that can be reached, and the number of iterations.

    Each rank gives and gets its own part of the vectors. If GMRES stalls or breaks down, x is
    its best iterate, and the residual, which the caller computes, says so.
    """
    shell = _Shell(apply, comm)
    sizes = (len(rhs), comm.allreduce(len(rhs)))
    comm = MPI.Intracomm(comm)  # petsc4py takes no subclass
    matrix = PETSc.Mat().createPython((sizes, sizes), shell, comm=comm)
    ksp = PETSc.KSP().create(comm)
    x, b = matrix.createVecs()
    try:
        for item in (ksp, matrix):
            item.setOptionsPrefix("fem_squirm_")  # the user's options are for their own solvers
        ksp.setOperators(matrix)
        ksp.setType("gmres")
        ksp.getPC().setType("none")
        ksp.setGMRESRestart(int(np.clip(_BASIS_BYTES / (8 * sizes[1]), 30, 250)))
        ksp.setTolerances(rtol=0, atol=target, max_it=most or MOST_ITERATIONS)
        b.array[:] = rhs
        ksp.solve(b, x)
        if shell.failure is not None:
            raise shell.failure
        if ksp.getConvergedReason() == PETSc.KSP.ConvergedReason.DIVERGED_NANORINF:
            raise InputError("GMRES met a value that is not finite: check any terms of your own")
        return x.array.copy(), ksp.getIterationNumber()
    finally:
        for item in (ksp, matrix, x, b):
            item.destroy()
