"""Finite-element spaces on the meridional half-plane, and the matrices of UFL forms on them."""

from fem_squirm import parallel

# PETSc starts collectively by default, so a rank that works alone would wait for the others.
parallel.start_petsc(parallel.mpi().COMM_SELF)
