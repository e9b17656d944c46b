"""The method of Michelin & Lauga (arXiv:1210.1331): Legendre in μ and Fourier in time."""

from fem_squirm.reference.spectral.solver import solve

__all__ = ["solve"]
