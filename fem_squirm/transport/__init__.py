"""Periodic advection and diffusion by finite elements: solver, adjoint and error control."""
