"""How far the numbers of a table may be from those that were meant: half a unit in the last digit.

A file shows its digits, but arrays do not, and programs drop final zeros. Every guess is made here.
"""

from decimal import Decimal

import numpy as np

_SAMPLE = 2000  # distinct values that are enough to tell how a column was written


def guess_rounding(values: np.ndarray) -> np.ndarray:
    """For numbers that were all printed alike, to some decimals or to some significant digits.

    They are taken to have at least three of the latter, and to be exact if they have more than ten.
    """
    units = []
    for scale, fewest in ((np.ones_like(values), 1), (_magnitude(values, 1e-12), 2)):
        scaled = values / scale
        exact = (d for d in range(fewest, 10) if np.abs(scaled - scaled.round(d)).max() < 1e-12)
        units.append(scale * 10.0 ** -next(exact, 16))
    return np.maximum(*units) / 2


def column_rounding(values: np.ndarray, written: np.ndarray) -> np.ndarray:
    """For a column that a program wrote, whose digits show the rounding `written`.

    `1` among `0.73125` does not stand for 1 ± 0.5. Each value is taken to have at least the
    decimals, or else the significant digits, of the typical one.
    """
    telling = values != np.round(values)
    if not telling.any():
        return written
    scale = _magnitude(values)
    usual = np.maximum(np.median(written[telling]), scale * np.median((written / scale)[telling]))
    return np.minimum(written, usual)


def coordinate_rounding(values: np.ndarray) -> np.ndarray:
    """For coordinates, which count as rounded only if most look computed, like 0.785 and 1.571.

    It is zero for numbers that someone chose, such as 5, 0.1, 1.25 or equal steps of 0.01.
    """
    distinct = np.unique(values)
    steps = np.diff(distinct)
    even = len(steps) > 1 and np.allclose(steps, steps[0], rtol=1e-9, atol=0)
    fractional = distinct[distinct != np.round(distinct)]
    sample = fractional[:: len(fractional) // _SAMPLE + 1].tolist()
    if even or not sample:
        return np.zeros_like(values)
    written = [Decimal(repr(value)).as_tuple() for value in sample]
    lengths, decimals, last = np.array([(len(d), -int(e), d[-1]) for _, d, e in written]).T
    computed = (last != 5) & (lengths > np.where(decimals > 1, 1, 2))
    if computed.mean() < 0.5:
        return np.zeros_like(values)
    units = np.maximum(10.0 ** -decimals.max(), _magnitude(values) * 10.0 ** (1 - lengths.max()))
    return np.where(values == np.round(values), 0, units / 2)


def _magnitude(values: np.ndarray, least: float = 1e-300) -> np.ndarray:
    """The power of ten of the first digit."""
    return 10 ** np.floor(np.log10(np.maximum(np.abs(values), least)))
