"""The terms that a user adds to the equation, assembled on one space."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from fem_squirm import fourier
from fem_squirm.elements.compiler import Kernel, compiled
from fem_squirm.elements.space import Space
from fem_squirm.elements.terms import by_stream, check, form_of, parts
from fem_squirm.errors import InputError
from fem_squirm.transport.periodic_matrix import PeriodicMatrix
from fem_squirm.user_terms import Term

_PROBES = (7.7, 11.3)  # times on no grid and in a later period, to show aliasing and drift
_MOST_TIMES = 243


@dataclass(frozen=True, eq=False)
class Added:
    """What the terms add to the residual: (steady + Σ oscillating(t)) c + source(t).

    Attributes:
        steady: The mean of all their matrices.
        oscillating: Those matrices that vary in time.
        source: A row of harmonics for each node.
    """

    steady: csr_array | None = None
    oscillating: tuple[PeriodicMatrix, ...] = ()
    source: np.ndarray | None = None

    @property
    def harmonics(self) -> int:
        """The highest harmonic that they drive."""
        driven = 0 if self.source is None else self.source.shape[1] - 1
        return max([driven, *(each.reach for each in self.oscillating)])


class UserTerms:
    """Their kernels, which may depend on time and on the flow."""

    def __init__(self, terms: Sequence[Term], space: Space) -> None:
        self._space = space
        self._operators: list[Kernel] = []
        self._sources: list[Kernel] = []
        for term in terms:
            check(term)
            form, chart = form_of(term, *space.elements)
            for kernels, part in zip((self._operators, self._sources), parts(form), strict=True):
                kernels += [] if part.empty() else [compiled(part, chart)]
        self._last: Added | None = None

    def added(self, stream: np.ndarray, harmonics: int, tol: float) -> Added:
        """In the flow with this ψ, for a solution with so many harmonics and the accuracy `tol`."""
        if self._last is not None and not self._moved:
            return self._last
        steady, oscillating, sources = [], [], []
        probe = np.random.default_rng(0).normal(size=self._space.size)
        for kernel in self._operators:
            at = self._in_time(kernel, stream)
            reach = _harmonics(kernel, lambda t, at=at: at(t) @ probe, tol).shape[1] - 1  # type: ignore[misc]
            oscillating += [PeriodicMatrix(at, reach, harmonics)] if reach else []
            steady.append(oscillating[-1].mean if reach else at(0.0))
        sources = [_harmonics(each, self._in_time(each, stream), tol) for each in self._sources]
        top = max((each.shape[1] - 1 for each in sources), default=0)
        self._last = Added(
            sum(steady[1:], steady[0]) if steady else None,
            tuple(oscillating),
            np.sum([fourier.resize(each, top) for each in sources], axis=0) if sources else None,
        )
        return self._last

    def stream_derivative(self, stream: np.ndarray, c: np.ndarray, g: np.ndarray) -> np.ndarray:
        """The harmonics of the derivative of term(c, g) by ψ at each node, through the velocity."""
        space, top = self._space, c.shape[1] - 1
        total = np.zeros_like(c)
        times = fourier.times(4 * (top + (self._last.harmonics if self._last else 0)) + 1)
        for kernel in self._moved:
            form, values = by_stream(kernel.form, kernel.chart)
            derivative = compiled(form, kernel.chart)
            given = {kernel.chart.stream: stream, **dict(zip(values, (g, c), strict=False))}
            samples = [
                space.assemble(derivative, {f: fourier.evaluate(x, t) for f, x in given.items()}, t)
                for t in times
            ]
            total += fourier.resize(fourier.analyse(np.transpose(samples)), top)
        return total

    @property
    def _moved(self) -> list[Kernel]:
        """The kernels that depend on the flow."""
        every = self._operators + self._sources
        return [each for each in every if each.chart.stream in each.form.coefficients()]

    def _in_time(self, kernel: Kernel, stream: np.ndarray) -> Callable[[float], csr_array]:
        return lambda t: self._space.assemble(
            kernel, {kernel.chart.stream: fourier.evaluate(stream, t)}, t
        )


def _harmonics(kernel: Kernel, vector: Callable[[float], np.ndarray], tol: float) -> np.ndarray:
    """Of a vector that a kernel gives at each time, from as few times as will do."""
    form, chart = kernel.form, kernel.chart
    samples = {0.0: vector(0.0)}
    if chart.time not in form.constants() and chart.stream not in form.coefficients():
        return samples[0.0][:, None].astype(complex)
    probed, count = np.transpose([vector(t) for t in _PROBES]), 1
    if not np.isfinite(probed).all():
        raise InputError(
            "a term gives values that are not finite: check it on the axis and far out"
        )
    while count <= _MOST_TIMES:
        for step in range(count):  # tripling the count keeps the earlier times
            if step / count not in samples:
                samples[step / count] = vector(2 * np.pi * step / count)
        table = np.transpose([samples[step / count] for step in range(count)])
        signal, allowed = (
            fourier.analyse(table),
            tol * max(np.abs(table).max(), np.abs(probed).max()),
        )
        if np.abs(fourier.evaluate(signal, _PROBES) - probed).max() <= allowed:
            kept = np.flatnonzero(np.abs(signal).max(axis=0) > allowed / 10).max(initial=0)
            return signal[:, : kept + 1]
        count *= 3
    raise InputError(
        "a term must be smooth in chart.t and have the period 2π: build it from sines and cosines "
        "of whole multiples of chart.t"
    )
