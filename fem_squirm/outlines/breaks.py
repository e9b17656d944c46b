"""Where exact points show a corner, or a jump of curvature.

The curvature at a point is the polygon's turn there over the length that belongs to the point.
A break is a turn that neither side predicts, although each side predicts itself well. A smooth end
that is too sharp for its points fails the second test, since its curvature grows towards the end.
"""

import numpy as np

from fem_squirm.outlines.points import turns

# How many times a side's own unevenness a break must be. Spheroids of aspect 0.02 to 50, at any
# even spacing, reach 2.5. Beside a long straight side, less is enough.
_CLEAR, _BESIDE_STRAIGHT = 12, 4
_PAD = 4


def find_breaks(x: np.ndarray, noise: float) -> list[tuple[int, int]]:
    """For each break, the last point before it and the first after it, in order.

    The two are the same where the break is at a point, and two apart where one point belongs to
    neither side. A tip is a break at a pole.
    """
    turn = np.pad(turns(x), _PAD, mode="reflect")
    steps = np.pad(np.abs(np.diff(x)), _PAD + 1, mode="symmetric")
    share = (steps[1:] + steps[:-1]) / 2
    blur = 8 * noise / np.minimum(steps[1:], steps[:-1])
    flat, curvature = np.abs(turn) < blur, turn / share

    def unevenness(point: np.ndarray, way: int) -> np.ndarray:
        near, middle, far = (curvature[point + way * k] for k in (1, 2, 3))
        changes = np.maximum(np.abs(near - middle), np.abs(middle - far) / 2)
        return np.where(flat[point + way], 0, changes) + (blur / share)[point + way]

    found = []
    for width in (0, 1, 2):
        i = _PAD + (np.arange(len(x)) if width == 0 else np.arange(1, len(x) - 1 - width))
        j = i + width
        inside = i + np.arange(width + 1)[:, None]
        total, length = turn[inside].sum(axis=0), share[inside].sum(axis=0)
        jump = np.maximum(*(np.abs(total - curvature[k] * length) for k in (i - 1, j + 1)))
        jump = np.where(flat[i - 1] & flat[j + 1], np.abs(turn[inside]).max(axis=0), jump)
        # A needle's sides must be even in comparison with its own small angle.
        jump = np.minimum(jump, np.maximum(np.pi - np.abs(total), 0.02))
        ratio = jump / ((unevenness(i, -1) + unevenness(j, 1)) * length)
        straight = (flat[i - 1] & flat[i - 2]) | (flat[j + 1] & flat[j + 2])
        clear = (ratio > np.where(straight, _BESIDE_STRAIGHT, _CLEAR)) & ~flat[inside].any(axis=0)
        clear &= jump > 5 * blur[inside].max(axis=0)
        # Of the candidates round one break, the narrowest is taken unless a wider is far clearer.
        found += [(-r / 5**width, k - _PAD, k - _PAD + width) for r, k in np.c_[ratio, i][clear]]

    breaks: list[tuple[int, int]] = []
    for _, first, last in sorted(found):
        if all(first > after or last < before for before, after in breaks):
            breaks.append((int(first), int(last)))
    return sorted(breaks)
