"""Outlines that a tracing cannot tell from the one that was fitted to it."""

import numpy as np

from fem_squirm.outlines.outline import Arc, Outline


def moved_outlines(outline: Outline, distance: float) -> tuple[Outline, Outline]:
    """The outline with its surface in doubt by this distance, in two ways.

    The first is wider by that distance, as when the edge of a slender body is drawn outside its
    pixels. The second is blunter at one end and sharper at the other, and that much longer.
    """
    x = outline.position(np.linspace(0, 1, 513))
    half, middle, width = np.ptp(x.real) / 2, (x.real.max() + x.real.min()) / 2, x.imag.max()
    taper = distance / width / half

    def tapered(arc: Arc) -> Arc:
        def new(t: np.ndarray, derivative: int) -> np.ndarray:
            """(z, ρ) → (z, ρ + taper·zρ), differentiated by Leibniz's rule."""
            d = [arc(t, order) - middle * (order == 0) for order in range(derivative + 1)]
            binomial = ((1,), (1, 1), (1, 2, 1))[derivative]
            product = sum(c * a.real * b.imag for c, a, b in zip(binomial, d, d[::-1], strict=True))
            return d[-1] + middle * (derivative == 0) + 1j * taper * product

        return new

    wider = outline.transformed(radial=1 + distance / width)
    return wider, Outline(tuple(map(tapered, outline.arcs))).transformed(1 + distance / half)
