"""The shapes that are allowed, and the best of them by a model of the objective."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fem_squirm.shape.family import TERMS, Limit, Meridian

_SLACK = 1e-8  # by which a shape may miss a limit


@dataclass(frozen=True)
class Limits:
    """What a shape must keep to.

    Attributes:
        reduced_volume: Its value, or None if it is free.
        tip_angle: The least half-angle of a tip, in degrees. Its sine also bounds `thickness` and
            `clearance`, so that the body can neither pinch off nor cross itself.
        convex: Whether it may have no hollows.
    """

    reduced_volume: float | None
    tip_angle: float
    convex: bool = False

    def equalities(self, shape: Meridian) -> Limit:
        """What must be zero."""
        if self.reduced_volume is None:
            return np.zeros(0), np.zeros((0, TERMS))
        value, slopes = shape.log_reduced_volume
        return value - np.log(self.reduced_volume), slopes

    def inequalities(self, shape: Meridian) -> Limit:
        """What must not be negative."""
        least = np.sin(np.radians(self.tip_angle))
        thickness, other = shape.thickness, shape.bending if self.convex else shape.clearance
        values = np.r_[thickness[0] - least, other[0] - least * (not self.convex)]
        return values, np.vstack([thickness[1], other[1]])

    def allow(self, x: np.ndarray) -> bool:
        """Whether the shape with these parameters keeps to them."""
        shape = Meridian(x[:TERMS])
        misses = np.r_[np.abs(self.equalities(shape)[0]), -self.inequalities(shape)[0]]
        return bool(misses.max() < _SLACK)

    def bind(self, x: np.ndarray) -> bool:
        """Whether the shape is somewhere as thin as `tip_angle` allows."""
        shape = Meridian(x[:TERMS])
        thinnest = min(shape.thickness[0].min(), shape.clearance[0].min())
        return bool(thinnest < 1.001 * np.sin(np.radians(self.tip_angle)))

    def best_step(
        self, x: np.ndarray, gradient: np.ndarray, hessian: np.ndarray, radius: float
    ) -> np.ndarray:
        """The step d of greatest gradient·d + d·hessian·d/2 to an allowed shape, with |d| ≤ radius.

        The limits are cheap, so they are held as they are, and only the objective is modelled.
        """
        from scipy.optimize import minimize

        @lru_cache(maxsize=1)
        def limits(step: bytes) -> tuple[Limit, Limit]:
            d = np.frombuffer(step)
            shape = Meridian(x[:TERMS] + d[:TERMS])
            equal, unequal = (
                (values, np.pad(slopes, ((0, 0), (0, len(x) - TERMS))))
                for values, slopes in (self.equalities(shape), self.inequalities(shape))
            )
            room = (radius**2 - d @ d) / (2 * radius)
            return equal, (np.r_[unequal[0], room], np.vstack([unequal[1], -d / radius]))

        def part(kind: int, order: int) -> Callable[[np.ndarray], np.ndarray]:
            return lambda d: limits(d.tobytes())[kind][order]

        def loss(d: np.ndarray) -> tuple[float, np.ndarray]:
            bent = hessian @ d
            return -scale * (gradient + bent / 2) @ d, -scale * (gradient + bent)

        # SLSQP starts from unit curvature, and its first step should be about the radius.
        scale = min(radius / (np.linalg.norm(gradient) + 1e-3 * radius), 1e3) * 3
        constraints = [
            {"type": name, "fun": part(kind, 0), "jac": part(kind, 1)}
            for kind, name in enumerate(("eq", "ineq"))
        ]
        options = {"maxiter": 150, "ftol": 1e-11}
        start = np.zeros(len(x))
        with np.errstate(all="ignore"):  # a trial step may be no body at all
            return minimize(
                loss, start, jac=True, method="SLSQP", constraints=constraints, options=options
            ).x
