"""Finite-element spaces on the meridional half-plane, and the matrices of UFL forms on them."""

from mpi4py import MPI

import petsc4py

# PETSc starts collectively by default, so a rank that works alone would wait for the others.
# If PETSc has started already, this does nothing.
petsc4py.init(comm=MPI.COMM_SELF)
