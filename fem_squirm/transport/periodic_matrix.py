"""A matrix that is periodic in time, such as that of a term with `chart.t` or of a moving mesh."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from fem_squirm import fourier


class PeriodicMatrix:
    """A(t), which is assembled at equal steps and multiplies a signal at those times.

    Args:
        at: The matrix at a time.
        reach: How far beyond the harmonics of a signal those of the product are resolved.
        harmonics: The highest harmonic of the signals that are expected.

    Attributes:
        mean: ⟨A⟩, which the preconditioner takes. `oscillation` makes up for any error in it.
    """

    def __init__(self, at: Callable[[float], csr_array], reach: int, harmonics: int) -> None:
        self.at, self.reach = at, reach
        self._samples: list[csr_array] = []
        samples = self._sampled(harmonics)
        self.mean = sum(samples[1:], samples[0]) / len(samples)

    def oscillation(self, signal: np.ndarray, top: int, transpose: bool = False) -> np.ndarray:
        """The harmonics 0…top of (A − ⟨A⟩) times a signal, which has a row for each node."""
        samples = self._sampled(signal.shape[1] - 1)
        values = np.ascontiguousarray(fourier.synthesise(signal, len(samples)).T)
        products = [(a.T if transpose else a) @ x for a, x in zip(samples, values, strict=True)]
        steady = (self.mean.T if transpose else self.mean) @ np.ascontiguousarray(signal).view(
            float
        )
        whole = fourier.analyse(np.transpose(products))
        return fourier.resize(whole, top) - fourier.resize(steady.view(complex), top)

    def _sampled(self, harmonics: int) -> list[csr_array]:
        count = 2 * (harmonics + self.reach) + 1
        if len(self._samples) < count:
            self._samples.clear()  # before the new ones take their memory
            self._samples += [self.at(t) for t in fourier.times(count)]
        return self._samples
