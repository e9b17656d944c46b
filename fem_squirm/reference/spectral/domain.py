"""How far out the domain must reach.

Moving the far boundary shows its error only once the boundary lies beyond every length that matters
to the solution. These orders of magnitude put it there.
"""

import numpy as np

from fem_squirm import fourier
from fem_squirm.reference.spectral.problem import Problem

_RADII = np.geomspace(1, 1e8, 400)


def first_radius(problem: Problem, error: float) -> float:
    """The radius, 3 at least, beyond which `boundary_error` stays below `error`."""
    return float(_RADII[(boundary_error(problem, _RADII) > error) | (_RADII < 3.1)].max())


def boundary_error(problem: Problem, r: np.ndarray) -> np.ndarray:
    """The order of the relative error in ⟨J⟩ from ending the domain at r.

    The boundary condition knows only a point source in a steady stream. What it leaves out falls
    as 1/r² beyond its own length. The stream then screens the body from it, by e^{−ε|⟨U⟩|r}, though
    only beyond any recirculation, and beyond the fluid that the body will come back to.
    """
    epsilon, drift = problem.epsilon, problem.drift
    n = np.arange(2, min(len(problem.alpha), 32) + 1)
    stirring = (n + 0.5) * np.abs(problem.alpha[n - 1, 0]) @ _RADII ** -n[:, None]
    stirring *= 1 - _RADII**-2
    recirculation = _RADII[stirring > 0.8 * abs(problem.mean_speed)].max(initial=1)
    stirred = _RADII[epsilon * stirring * _RADII > 1].max(initial=0)
    shaking = np.sum(np.abs(problem.alpha[0, 1:]) ** 2)

    error = min(1, problem.peclet) / r**2
    # Where stirring still beats diffusion, the error is large and yet hardly changes with r.
    error += np.where(r < 2 * stirred, 1, (stirred / r) ** 3 / np.sqrt(1 + stirred))
    error += epsilon**1.5 * shaking / (1 + epsilon * r**2)
    if problem.towed:  # the Stokeslet acts all the way out to the wake
        error += 2 * (drift / (1 + drift * r)) ** 2
    return error * np.exp(-drift * np.maximum(r - recirculation - _retreat(problem) - 0.5, 0))


def _retreat(problem: Problem) -> float:
    """The furthest that the body falls back against its mean motion."""
    speed = problem.alpha[0] * np.sign(problem.mean_speed or 1)
    swing = np.r_[0, speed[1:] / (1j * np.arange(1, len(speed)))]
    path = np.tile(fourier.synthesise(swing, 64), 2) + speed[0].real * 2 * fourier.times(128)
    return float(np.max(np.maximum.accumulate(path) - path))
