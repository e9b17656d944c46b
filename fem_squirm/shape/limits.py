"""The shapes that are allowed, and the best of them by a model of the objective."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fem_squirm.shape.family import TERMS, Limit, TrialShape

_SLACK = 1e-8  # by which a shape may miss a limit
_WATCHED = 80  # the most pairs of points whose clearance one step takes into account
# The conformal map crowds a deep hollow into a few cells, whose errors the search would exploit. So
# the wall may overhang by no more than 30°, and a groove may be no narrower than a right angle.
_OVERHANG, _GROOVE = 0.5, 0.7


@dataclass(frozen=True)
class ShapeLimits:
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

    def equalities(self, shape: TrialShape) -> Limit:
        """What must be zero."""
        if self.reduced_volume is None:
            return np.zeros(0), np.zeros((0, TERMS))
        value, slopes = shape.log_reduced_volume
        return value - np.log(self.reduced_volume), slopes

    def inequalities(self, shape: TrialShape, pairs: np.ndarray, least: np.ndarray) -> Limit:
        """What must not be negative, where these pairs of points have these bounds on clearance."""
        forward, by_x = shape.overhang
        form = (shape.bending, 0.0) if self.convex else ((-forward, -by_x), -_OVERHANG)
        bounded = [form, (shape.thickness, self._thinnest), (shape.clearance(pairs), least)]
        values = np.concatenate([limit[0] - bound for limit, bound in bounded])
        return values, np.vstack([limit[1] for limit, _ in bounded])

    def allow(self, x: np.ndarray) -> bool:
        """Whether the shape with these parameters keeps to them."""
        shape = TrialShape(x[:TERMS])
        margins = self.inequalities(shape, *self._close_pairs(shape))[0]
        return bool(np.r_[np.abs(self.equalities(shape)[0]), -margins].max() < _SLACK)

    def bind(self, x: np.ndarray) -> bool:
        """Whether the shape is somewhere as thin as `tip_angle` allows."""
        shape = TrialShape(x[:TERMS])
        thinnest = min(shape.thickness[0].min(), shape.clearance(slice(None))[0].min())
        return bool(thinnest < 1.001 * self._thinnest)

    @property
    def _thinnest(self) -> float:
        return float(np.sin(np.radians(self.tip_angle)))

    def _close_pairs(self, shape: TrialShape) -> tuple[np.ndarray, np.ndarray]:
        """The pairs of points that are nearest to their bounds on clearance, and those bounds."""
        least = np.where(shape.hollow, _GROOVE, self._thinnest)
        margins = shape.clearance(slice(None))[0] - least
        pairs = np.argsort(margins)[: min(_WATCHED, np.count_nonzero(margins < 0.2))]
        return pairs, least[pairs]

    def best_step(
        self, x: np.ndarray, gradient: np.ndarray, hessian: np.ndarray, radius: float
    ) -> np.ndarray:
        """The step d of greatest gradient·d + d·hessian·d/2 to an allowed shape, with |d| ≤ radius.

        The limits are cheap, so they are held as they are, and only the objective is modelled.
        """
        from scipy.optimize import minimize

        close = self._close_pairs(TrialShape(x[:TERMS]))

        @lru_cache(maxsize=1)
        def limits(step: bytes) -> tuple[Limit, Limit]:
            d = np.frombuffer(step)
            shape = TrialShape(x[:TERMS] + d[:TERMS])
            equal, unequal = (
                (values, np.pad(slopes, ((0, 0), (0, len(x) - TERMS))))
                for values, slopes in (self.equalities(shape), self.inequalities(shape, *close))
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
