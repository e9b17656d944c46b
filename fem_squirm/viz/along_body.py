"""The chart of the flux and the slip along the body."""

import numpy as np

from fem_squirm import fourier
from fem_squirm.errors import InputError
from fem_squirm.result_data import ResultData
from fem_squirm.viz import labels
from fem_squirm.viz.charts import COLOURS, style
from fem_squirm.viz.picture import Picture, new_figure
from fem_squirm.viz.silhouette import CAPTURE_COLOUR

_PLACES = (np.arange(1000) + 0.5) / 1000
_NEAR_AN_EDGE = 0.015  # in s


def surface(result: ResultData, t: float, *_: object) -> Picture:
    """The flux above the slip, at the time t. If they vary, their means and ranges are behind."""
    from fem_squirm.flow import kinematics

    if result.flux is None:
        raise InputError(f'this {result.method} result has no surface flux: solve it by "fem"')
    case, law = result.case, result.case.body.surface_law
    figure = new_figure(6.0, 4.8)
    figure.suptitle(labels.wrapped(labels.title(result), 70), fontsize="medium")
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    # The flux is infinite at an edge or a tip, so its neighbourhood does not set the scale.
    edges = [*law.edges, *kinematics.corners(case)]
    clear = np.abs(np.subtract.outer(_PLACES, edges)).min(axis=1, initial=1) > _NEAR_AN_EDGE
    where = " at the capture surface" if law.offset else ""
    for axes, signals, colour, name in (
        (top, result.flux(_PLACES), COLOURS[0], rf"flux $-\partial c/\partial n${where}"),
        (bottom, kinematics.slip_harmonics(case, _PLACES), COLOURS[1], "slip to the rear"),
    ):
        axes.plot(_PLACES, fourier.evaluate(signals, t), color=colour, label=labels.time(t))
        period = fourier.synthesise(signals, 8 * signals.shape[1])
        if signals[:, 1:].any():
            axes.plot(_PLACES, signals[:, 0].real, "--", color="0.25", lw=0.9, label="mean")
            ends = period.min(axis=1), period.max(axis=1)
            axes.fill_between(_PLACES, *ends, color=colour, alpha=0.15, lw=0, label="range")
            axes.legend(frameon=False, fontsize="small", ncols=3)
        seen = period[clear] if period[clear].any() else period
        low, high = min(seen.min(), 0), max(seen.max(), 0)
        if high > low:
            margin = (0.3 if edges else 0.08) * (high - low)
            axes.set_ylim(low - (margin if low < -1e-3 * high else margin / 10), high + margin)
        for band in law.bands if law.edges else ():
            axes.axvspan(*band, color=CAPTURE_COLOUR, alpha=0.2, lw=0)
        style(axes, "", name)
    bottom.set(xlabel="place $s$, from the front to the rear", xlim=(0, 1))
    return Picture(figure)
