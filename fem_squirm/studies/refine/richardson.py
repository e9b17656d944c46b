"""The limit of a sequence of values, and how far the sequence can be trusted to show it.

If the error falls by a constant ratio q from level to level, so do the changes d between levels,
and the limit is f + d q/(1 − q), with the last value f and change d. For a power of the cell size
this is Richardson's extrapolation, and for geometric convergence it is Aitken's. Roache's
grid-convergence index (GCI) is a safety factor times |d/f| q/(1 − q).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

_SAFETY, CAUTION = 1.25, 3.0  # Roache's factors, with and without a confirmed order
_SAME_ORDER = 0.1
_FAST = 0.5  # a ratio of changes below which their signs and their unevenness do not matter

GEOMETRIC = (
    "The levels are in the asymptotic range: each change is smaller than the last by a steady "
    "factor. That is geometric convergence, under which the order rises from level to level."
)
"""What "asymptotic" means where the setting grows by equal steps, and not by equal factors."""
ONE_ORDER = (
    "The levels are not known to be in the asymptotic range: they give one order, {orders}, where "
    "theory gives {theory:g}. It takes another level to tell whether the rate is steady."
)
UNEVEN_ORDERS = (
    "The levels are not in the asymptotic range: their orders are {orders}, where theory gives "
    "{theory:g}. The index allows for that with a larger safety factor."
)
"""What "irregular" means where theory gives an order: with three levels, and with more."""
STATEMENTS = {
    "asymptotic": "The levels are in the asymptotic range: the error falls at a steady rate.",
    "unconfirmed": "The levels are not known to be in the asymptotic range: "
    "it takes another level to confirm the rate.",
    "accelerating": "The levels are not in an asymptotic range of constant rate: "
    "the error falls ever faster.",
    "converging": "The levels converge, though at no steady rate, so the finest stands in for the "
    "limit. That is usual where the error falls faster than any power, or changes its sign.",
    "irregular": "The levels are not in the asymptotic range: the rate changes from level to "
    "level.",
    "oscillating": "The levels are not in the asymptotic range: the values oscillate, and "
    "the changes shrink only slowly.",
    "diverging": "The levels are not in the asymptotic range: the changes between them do not "
    "shrink, so nothing can be extrapolated. Add levels, or start finer.",
    "round-off": "The levels have reached round-off: the last change is noise.",
    "negligible": "The levels have settled: their last changes are lost in the error of the other "
    "settings, and show no rate.",
    "complete": "The finest level keeps every mode of the flow, so it is the limit itself.",
    "misleading": "The levels are not in the asymptotic range: they seem to settle, but away from "
    "the automatic solve. The index covers that gap. Add levels, or start finer.",
}


@dataclass(frozen=True)
class Limit:
    """What a sequence of levels says of its limit.

    Attributes:
        status: A key of `STATEMENTS`.
        value: The limit; the finest value if there is no rate to go by; None if there is no limit.
        gci: A bound on the relative error of the finest level.
        orders: At each level, the slope of log error against log setting, from it and the two
            levels before. None where a change is round-off.
    """

    status: str
    value: float | None
    gci: float | None
    orders: tuple[float | None, ...]

    @property
    def order(self) -> float | None:
        """The order at the finest level that has one."""
        return next((order for order in reversed(self.orders) if order is not None), None)


def extrapolate(
    settings: Sequence[float], values: Sequence[float], noise: float, formal: float | None = None
) -> Limit:
    """The limit of three or more values, at settings that grow by equal factors or equal steps.

    Relative changes up to `noise` are round-off. `formal` is the order that theory expects.
    """
    finest = values[-1]
    changes = np.diff(values) / abs(finest)
    clear = np.abs(changes) > noise
    ratios = changes[1:] / np.where(clear[:-1] & clear[1:], changes[:-1], np.nan)
    growth = np.divide(settings[2:], settings[1:-1])
    slopes = -np.log(np.abs(ratios)) / np.log(growth)
    orders = (None, None, *(None if np.isnan(slope) else float(slope) for slope in slopes))
    last, ratio = float(abs(changes[-1])), float(ratios[-1])
    if not clear[-1]:
        return Limit("round-off", finest, CAUTION * noise, orders)
    if not abs(ratio) < 1:
        return Limit("diverging", None, None, orders)

    expected = None if formal is None else float(growth[-1] ** -formal)
    before = float(ratios[-2]) if len(ratios) > 1 else None
    status = _status(ratio, before, expected)
    # A rate that beats theory, or the levels before, may be luck: the index takes the slowest.
    slowest = max(abs(q) for q in (ratio, before, expected) if q is not None and abs(q) < 1)
    # With no theory behind it, even a steady rate can end at the next level.
    if status == "asymptotic" and formal is not None:
        gci = _SAFETY * last * slowest / (1 - slowest)
    else:
        # The last change may itself be small by luck, so the one before it counts as well.
        change = max(last, slowest * float(abs(changes[-2])))
        gci = CAUTION * change * max(1, slowest / (1 - slowest))
    # Without a steady rate, or a theory that promises one, extrapolating does as much harm as good.
    steady = status in ("asymptotic", "unconfirmed") or (formal is not None and ratio > 0)
    rest = (finest - values[-2]) * ratio / (1 - ratio) if steady else 0
    return Limit(status, finest + rest, max(gci, noise), orders)


def _status(ratio: float, before: float | None, expected: float | None) -> str:
    """By the last ratio of changes, the one before it, and the one of theory."""

    def same_order(other: float | None) -> bool:
        return other is not None and abs(np.log(ratio) / np.log(other) - 1) <= _SAME_ORDER

    if ratio < 0:
        return "converging" if ratio > -_FAST else "oscillating"
    uneven = "converging" if ratio < _FAST and expected is None else "irregular"
    if before is not None and not 0 < before < 1:
        return uneven
    if same_order(before) or same_order(expected):
        return "asymptotic"
    if expected is not None:
        return "irregular"
    if before is None:
        return "unconfirmed"
    return "accelerating" if ratio < before else uneven
