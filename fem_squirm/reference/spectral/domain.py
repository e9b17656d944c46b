"""How far out the domain must reach, and how it ends.

Moving the far boundary shows its error only once the boundary lies beyond every length that matters
to the solution. These orders of magnitude put it there.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.integrate import cumulative_trapezoid

from fem_squirm import fourier
from fem_squirm.reference.spectral.flow import Flow

_RADII = np.geomspace(1, 1e8, 400)

_FOLDS = 13.0
"""How often the sponge falls by the factor e. With 8, its onset showed in c at 1e-5."""


class FarField:
    """What happens far from a body.

    The boundary condition knows only a point source in a steady stream. What it leaves out falls as
    1/r² beyond its own length. The ambient flow then screens the body from it, by exp(−ε ∫ |u| dr),
    though only beyond any recirculation, and beyond the fluid that the body will come back to.
    """

    def __init__(self, flow: Flow, epsilon: float, asphericity: float) -> None:
        """`asphericity` is the order of the part of r·c that falls as 1/r² in still fluid."""
        self._flow, self._epsilon, self._asphericity = flow, epsilon, asphericity
        self._speed, self._force = float(flow.speed[0].real), float(flow.force[0].real)
        speed, strain = abs(self._speed), abs(flow.strain) * _RADII
        n = np.arange(2, min(len(flow.strengths), 32) + 1)
        stirring = (n + 0.5) * flow.strengths[n - 1, 0] @ _RADII ** -n[:, None]
        stirring *= 1 - _RADII**-2
        self._stirred = _RADII[epsilon * stirring * _RADII > 1].max(initial=0)
        # A force that is more than the body's own drag pulls a bubble of fluid along.
        stirring += 1.5 * max(self._force * np.sign(self._speed) - speed, 0) / _RADII
        self._recirculation = _RADII[stirring > 0.8 * np.maximum(speed, strain / 2)].max(initial=1)
        # The ambient flow is slowest at this μ.
        mu = np.minimum(4 * speed / np.maximum(3 * strain, 1e-30), 1)
        self._rates = epsilon * np.hypot(strain * mu - speed, strain * np.sqrt(1 - mu**2) / 2)
        self._screening = cumulative_trapezoid(self._rates, _RADII, initial=0)

    def first_radius(self, error: float, within: float = 1.0) -> float:
        """The radius, 3 and `within` at least, beyond which `error` is not passed."""
        short = (self.error(_RADII, within) > error) | (_RADII < 3.1)
        return max(float(_RADII[short].max()), within)

    def error(self, r: np.ndarray, within: float = 1.0) -> np.ndarray:
        """The order of the error in c, up to the radius `within`, from ending the domain at r.

        On the wall it is the relative error in ⟨J⟩ too.
        """
        flow, epsilon, stirred = self._flow, self._epsilon, self._stirred
        drift = epsilon * abs(self._speed)
        shaking = max(np.sum(np.abs(signal[1:]) ** 2) for signal in (flow.speed, flow.force))
        error = min(1, epsilon * flow.size) / r**2 + self._asphericity / r**3
        # Where stirring still beats diffusion, the error is large and yet hardly changes with r.
        error += np.where(r < 2 * stirred, 1, (stirred / r) ** 3 / np.sqrt(1 + stirred))
        error += epsilon**1.5 * shaking / (1 + epsilon * r**2)
        # A Stokeslet acts all the way out to the wake, and so does strain.
        error += 2 * epsilon * abs(self._force) * drift / (1 + drift * r) ** 2
        error += min(1, np.sqrt(epsilon * abs(flow.strain)))
        ends = (np.interp(x, _RADII, self._screening) for x in (r, self._clear(within)))
        return error * np.exp(-np.maximum(np.subtract(*ends), 0))

    def screening_length(self, r: float) -> float:
        """The distance at the radius r over which the ambient flow damps an error e-fold."""
        return 1 / max(float(np.interp(r, _RADII, self._rates)), 1e-300)

    def outflow(self, r: float, theta: np.ndarray) -> np.ndarray:
        """β of the far boundary's condition ∂c/∂r + (1/r + β) c = 0.

        It is ε/2 times the amount by which the ambient u_r falls short of its greatest value. That
        is exact for a point source in a stream. In strain too it is stable, and lets the wake out.
        """
        speed, strain = self._speed, self._flow.strain * r
        top = np.clip(speed / (3 * strain), -1, 1) if strain else 0
        mu = np.r_[np.cos(theta), -1, 1, top]
        outward = strain * (3 * mu**2 - 1) / 2 - speed * mu
        return self._epsilon * (outward[-3:].max() - outward[:-3]) / 2

    def sponge(self, r: np.ndarray, within: float) -> np.ndarray:
        """A radial diffusivity that is 1 up to `within`, and rises just before the boundary r[-1].

        A fast wake meets the boundary's condition in a layer that is too thin to resolve, which
        leaves ripples of about 1e-4 in c all the way in. More diffusion there thickens the layer.
        """
        length = max(r[-1] - self._clear(within), 1e-9) / _FOLDS
        extra = max(length / self.screening_length(r[-1]) - 1, 0)
        return 1 + extra * np.maximum(np.exp((r - r[-1]) / length) - np.exp(-_FOLDS), 0)

    def _clear(self, within: float) -> float:
        """The radius from which no fluid comes back to within the given one."""
        return max(self._recirculation, within) + self._retreat + 0.5

    @cached_property
    def _retreat(self) -> float:
        """The furthest that the body falls back against its mean motion."""
        speed = self._flow.speed * np.sign(self._speed or 1)
        swing = np.r_[0, speed[1:] / (1j * np.arange(1, len(speed)))]
        path = np.tile(fourier.synthesise(swing, 64), 2) + speed[0].real * 2 * fourier.times(128)
        return float(np.max(np.maximum.accumulate(path) - path))
