"""Charts of the surface: its flux and slip, and the paths of its material points."""

import numpy as np

from fem_squirm import fourier
from fem_squirm.fields import GridField
from fem_squirm.result_data import ResultData
from fem_squirm.viz import labels
from fem_squirm.viz.charts import COLOURS, style, trajectories
from fem_squirm.viz.panel import micrometres
from fem_squirm.viz.picture import Picture, new_figure
from fem_squirm.viz.silhouette import CAPTURE_COLOUR, places_of

_PLACES = (np.arange(1000) + 0.5) / 1000
_NEAR_AN_EDGE = 0.015  # in s


def surface(result: ResultData, t: float, *_: object) -> Picture:
    """The flux above the slip, at the time t. If they vary, their means and ranges are behind."""
    from fem_squirm.flow import kinematics

    case, law = result.inputs.restored(result.case), result.case.body.surface_law
    top_harmonic = max(len(result.uptake_harmonics) - 1, case.stroke.harmonics)
    times = t + fourier.times(int(np.clip(2 * top_harmonic + 2, 24, 64)) if top_harmonic else 1)
    s, when = np.meshgrid(_PLACES, times, indexing="ij")
    fluxes, slips = result.surface_flux(s, when), kinematics.slip(case, s, when)
    (flux_scale, flux_name), (slip_scale, slip_name) = _units(result)
    ends = np.array(
        [places_of(result._field("concentration"), np.ravel(law.bands), x) for x in times]
    )
    # The flux is infinite at an edge or a tip, so its neighbourhood does not set the scale.
    edges = np.c_[
        ends[:, np.ravel(law.bands) % 1 > 0], np.tile(kinematics.corners(case), (len(times), 1))
    ]
    clear = np.abs(s[..., None] - edges).min(axis=2, initial=1) > _NEAR_AN_EDGE

    figure = new_figure(6.0, 4.8)
    figure.suptitle(labels.wrapped(labels.title(result), 70), fontsize="medium")
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    where = " at the capture surface" if law.offset else ""
    for axes, values, colour, name in (
        (top, flux_scale * fluxes, COLOURS[0], flux_name.format(where)),
        (bottom, slip_scale * slips, COLOURS[1], slip_name),
    ):
        axes.plot(_PLACES, values[:, 0], color=colour, label=labels.time(t))
        if np.ptp(values, axis=1).any():
            axes.plot(_PLACES, values.mean(axis=1), "--", color="0.25", lw=0.9, label="mean")
            extremes = values.min(axis=1), values.max(axis=1)
            axes.fill_between(_PLACES, *extremes, color=colour, alpha=0.15, lw=0, label="range")
        seen = values[clear] if values[clear].any() else values
        low, high = min(seen.min(), 0), max(seen.max(), 0)
        if high > low:
            margin = (0.3 if edges.size else 0.08) * (high - low)
            axes.set_ylim(low - (margin if low < -1e-3 * high else margin / 10), high + margin)
        for band in ends[0].reshape(-1, 2) if law.edges else ():
            axes.axvspan(*band, color=CAPTURE_COLOUR, alpha=0.2, lw=0)
        style(axes, "", name)
    if len(top.lines) > 1:
        top.legend(frameon=False, fontsize="small", ncols=3)
    bottom.set(xlabel="place $s$, from the front to the rear", xlim=(0, 1))
    return Picture(figure)


def _units(result: ResultData) -> tuple[tuple[float, str], tuple[float, str]]:
    """The factor and the label of the flux, with a gap for its place, and those of the slip."""
    physical, slip = result.case.physical, "slip to the rear"
    if physical is None or not result.si:
        return (1, r"flux $-\partial c/\partial n${}"), (1, slip)
    diffusive = physical.diffusivity.si / result.radius_si  # κ/a, so that aω = εκ/a
    flux = 1e6 * diffusive, "clearance per area{}\n(µm/s)"
    if result.uptake_rate:
        unit = result.uptake_rate_unit.replace("/s", "/(m² s)")
        flux = diffusive * physical.concentration.si, f"flux{{}}\n({unit})"
    return flux, (1e6 * result.epsilon * diffusive, f"{slip}\n(µm/s)")


def material_paths(result: ResultData, t: float, *_: object) -> Picture:
    """θ(t) on a body of fixed shape; else the loops in the plane, on the outline at time t."""
    field = result.fields.get("concentration")
    if not isinstance(field, GridField) or not field.grid.map.moves:
        return trajectories(result.case.stroke)
    body, unit = field.grid.map, micrometres(result)
    theta = body.angle(np.linspace(0, 1, 401))
    x = (unit or 1) * np.array([body.at(t + x)(1j * theta) for x in np.linspace(0, 2 * np.pi, 97)])
    figure = new_figure(6.0, float(np.clip(5.4 * x.imag.max() / np.ptp(x.real), 1, 4.5)) + 1.1)
    axes = figure.add_subplot(aspect="equal")
    axes.plot(x[12::12].real.T, x[12::12].imag.T, color="0.8", lw=0.6)
    axes.plot(x[0].real, x[0].imag, color="0.15", lw=1)
    axes.plot(x[:, ::16].real, x[:, ::16].imag, color=COLOURS[0], lw=0.9)
    axes.plot(x[0, ::16].real, x[0, ::16].imag, ".", color=COLOURS[1])
    axes.set_title(labels.wrapped(labels.case_and_time(result, t), 70), fontsize="medium")
    named = " (µm)" if unit else ""
    style(axes, f"$z${named}", rf"$\rho${named}")
    return Picture(figure)
