"""The largest value that a change of the solution takes, in the fluid and on the wall."""

from functools import lru_cache

import numpy as np

from fem_squirm import fourier
from fem_squirm.reference.spectral import angular
from fem_squirm.reference.spectral.metric import Metric
from fem_squirm.reference.spectral.radial import real_product


def largest_value(coefficients: np.ndarray) -> float:
    """A bound at all angles and times on the functions with the coefficients [p, ·, k]."""
    degrees, _, harmonics = coefficients.shape
    values = real_product(_legendre(degrees - 1), coefficients.reshape(degrees, -1))
    return float((np.abs(values).reshape(-1, harmonics) @ fourier.weights(harmonics - 1)).max())


def surface_flux(metric: Metric, flux: np.ndarray) -> np.ndarray:
    """−∂c/∂n, with a row for each of many angles and a column for each of many times."""
    degree = len(flux) - 1
    values = real_product(_legendre(degree), flux) / metric.area(_angles(degree))[:, None]
    return fourier.synthesise(values, 8 * flux.shape[1] - 7)


def _angles(degree: int) -> np.ndarray:
    """Six points to the shortest wavelength, which miss a peak by 14% at most."""
    return np.linspace(0, np.pi, 3 * degree + 1)


@lru_cache(maxsize=8)
def _legendre(degree: int) -> np.ndarray:
    return np.ascontiguousarray(angular.orthonormal(degree, np.cos(_angles(degree)))[0])
