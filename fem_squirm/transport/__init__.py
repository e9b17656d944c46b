"""Periodic advection and diffusion by finite elements: solver, adjoint and error control."""

from fem_squirm import parallel

parallel.mpi()  # before these modules import it, so that it leaves the user's signals alone
