"""The shape from which a search starts."""

import numpy as np

from fem_squirm.case import Body
from fem_squirm.errors import InputError
from fem_squirm.outlines.named import spheroid
from fem_squirm.shape.family import TERMS, TrialShape
from fem_squirm.shape.limits import ShapeLimits

# A shape with fore-and-aft symmetry has a gradient with that symmetry, and could never lose it.
_NUDGE = 1e-2 * (np.arange(TERMS) < 4)


def spheroid_aspect(reduced_volume: float) -> float:
    """The aspect of the prolate spheroid with this reduced volume."""
    from scipy.optimize import brentq

    def excess(aspect: float) -> float:
        eccentricity = np.sqrt(1 - aspect**-2)
        area = (1 + aspect * np.arcsin(eccentricity) / eccentricity) / 2
        return float(aspect / area**1.5 - reduced_volume)

    return float(brentq(excess, 1 + 1e-6, 1e3))


def default_tip_angle(reduced_volume: float | None) -> float:
    """15°, or less where the spheroid is so slender that it would itself come near that bound."""
    return round(min(15.0, 45 / spheroid_aspect(reduced_volume or 0.9)), 1)


def first_shape(body: Body, limits: ShapeLimits, seed: int) -> np.ndarray:
    """The parameters of an allowed shape near the body; or near a spheroid, for a sphere."""
    from fem_squirm.geometry.shapes import shape_of

    outline, plain = shape_of(body).outline, spheroid(spheroid_aspect(limits.reduced_volume or 0.9))
    own = plain if outline.reduced_volume > 1 - 1e-4 else outline
    near, safe = TrialShape.near(own).x, TrialShape.near(plain).x
    nudge = _NUDGE * np.random.default_rng(seed).normal(size=TERMS)
    for share in np.linspace(0, 1, 5):  # a body that is far from allowed is drawn to the spheroid
        x = near + share * (safe - near) + nudge
        x += limits.best_step(x, np.zeros(TERMS), -np.eye(TERMS), radius=3)
        if limits.allow(x):
            return x
    raise InputError(
        f"no shape near the start has tips of {limits.tip_angle:g}° or more at this reduced "
        "volume: lower tip_angle, or start from a flat body"
    )
