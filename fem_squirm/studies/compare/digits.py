"""How much of a gap the digits of a table can account for."""

from decimal import Decimal

import numpy as np

from fem_squirm.io.tables import Table

_SAMPLE = 2000  # distinct values that are enough to tell how a column was written


def column_rounding(table: Table, name: str) -> np.ndarray:
    """Half a unit in the last digit of each value, in a column that a program wrote.

    Programs drop final zeros, so `1` among `0.73125` does not stand for 1 ± 0.5. Each value is
    taken to have at least the decimals, or else the significant digits, of the typical one.
    """
    values, own = table[name], table.rounding(name)
    telling = values != np.round(values)
    if not telling.any():
        return own
    scale = _magnitude(values)
    usual = np.maximum(np.median(own[telling]), scale * np.median((own / scale)[telling]))
    return np.minimum(own, usual)


def coordinate_rounding(values: np.ndarray) -> np.ndarray:
    """How far each coordinate may be from the one that was meant.

    That is zero for numbers that someone chose, such as 5, 0.1, 1.25 or equal steps of 0.01. It is
    half a unit in the last digit if most look computed and rounded, such as 0.785 and 1.571.
    """
    distinct = np.unique(values)
    steps = np.diff(distinct)
    fractional = distinct[distinct != np.round(distinct)]
    sample = fractional[:: len(fractional) // _SAMPLE + 1]
    written = [Decimal(repr(float(value))).as_tuple() for value in sample]
    lengths = np.array([len(each.digits) for each in written])
    decimals = np.array([-int(each.exponent) for each in written])
    fives = np.array([each.digits[-1] == 5 for each in written], dtype=bool)
    computed = (lengths > 1) & (decimals > 1) & ~fives | (lengths > 2) & ~fives
    even = len(steps) > 1 and np.allclose(steps, steps[0], rtol=1e-9, atol=0)
    if even or not len(sample) or computed.mean() < 0.5:
        return np.zeros_like(values)
    units = np.maximum(10.0 ** -decimals.max(), _magnitude(values) * 10.0 ** (1 - lengths.max()))
    return np.where(values == np.round(values), 0, units / 2)


def _magnitude(values: np.ndarray) -> np.ndarray:
    """The power of ten of the first digit."""
    return 10 ** np.floor(np.log10(np.maximum(np.abs(values), 1e-300)))
