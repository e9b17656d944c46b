"""Line charts. Each returns a `Picture`."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fem_squirm.errors import InputError
from fem_squirm.result_data import ResultData
from fem_squirm.strokes import Stroke
from fem_squirm.viz import labels
from fem_squirm.viz.picture import Picture, literal, new_figure
from fem_squirm.viz.sweep_table import read_series, varied_key

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MARKERS = "os^Dv<>P"
_DASHES = ("-", "--", "-.", ":")
_FEW_POINTS = 30
_MOST_CURVES = 12
_PERIOD = np.linspace(0, 2 * np.pi, 721)


def uptake(result: ResultData) -> Picture:
    """J(t) beside U(t), each with its mean; below them the start-up, if the result has it."""
    marched = result.transient is not None
    figure = new_figure(7.2, 5.2 if marched else 3.0)
    figure.suptitle(labels.wrapped(labels.title(result), 85), fontsize="medium")
    grid = figure.add_gridspec(1 + marched, 2)
    speed = rf"$\langle U\rangle$ = {result.mean_speed if result.motion.swims else 0:.4g}"
    flux = "" if result.capacitance == 1 else f",  mean flux {result.mean_flux:.4g}"
    mean_uptake = labels.mean_uptake(result) + flux
    signals = (
        ("uptake $J$", result.uptake(_PERIOD), result.mean_uptake, mean_uptake),
        ("speed $U$", result.speed(_PERIOD), result.mean_speed, speed),
    )
    for column, (name, values, mean, caption) in enumerate(signals):
        axes = figure.add_subplot(grid[0, column])
        axes.plot(_PERIOD, values, color=COLOURS[column])
        axes.axhline(mean, color="0.35", ls="--", lw=0.8)
        axes.set_title(caption, fontsize="medium", loc="right")
        axes.ticklabel_format(axis="y", useOffset=False)
        style(axes, "$t$", name)
        _one_period(axes)
    if result.transient is not None:
        _start_up(figure.add_subplot(grid[1, :]), result.transient, result.mean_uptake)
    return Picture(figure)


def _start_up(axes: Axes, transient: np.ndarray, mean: float) -> None:
    t, values = transient.T
    axes.plot(t / (2 * np.pi), values, color=COLOURS[0], lw=0.9)
    axes.axhline(mean, color="0.35", ls="--", lw=0.8)
    axes.margins(x=0)
    style(axes, "periods since the start", "uptake $J$")


def trajectories(stroke: Stroke) -> Picture:
    """θ(t) = arccos ξ(μ0, t) for material points at equal steps of θ0, with the front on top."""
    if stroke.trajectories is None:
        raise InputError(
            f"the stroke {stroke.name!r} is held as an Eulerian slip, with no trajectories: "
            "the movie shows how its surface moves"
        )
    mu0 = np.cos(np.linspace(0, np.pi, 37)[1:-1])
    theta = np.degrees(np.arccos(stroke.trajectories(mu0, _PERIOD)))
    figure = new_figure(4.8, 3.8)
    axes = figure.add_subplot()
    axes.plot(_PERIOD, theta.T, color=COLOURS[0], lw=0.8)
    axes.set_ylim(180, 0)
    axes.set_yticks([0, 45, 90, 135, 180], ["front 0°", "45°", "90°", "135°", "rear 180°"])
    widest = rf"$\Theta_\mathrm{{max}}$ = {stroke.max_angle:.1f}°"
    axes.set_title(f"{labels.stroke(stroke.name)},  {widest}", fontsize="medium")
    axes.set(xlabel="$t$", ylabel=r"$\theta$")
    _one_period(axes)
    return Picture(figure)


def comparison(
    curves: Mapping[str, tuple[ArrayLike, ArrayLike]], *, xlabel: str, ylabel: str
) -> Picture:
    """The curves above, and below them the gap of each to the first.

    Where a curve has other abscissae than the first, the first is interpolated by a spline.
    """
    if not curves:
        raise InputError("there are no curves to compare")
    series = {name: _sorted(*curve) for name, curve in curves.items()}
    first = next(iter(series))
    figure = new_figure(5.6, 4.8)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    gaps = [np.zeros(0)]
    for index, (name, (x, y)) in enumerate(series.items()):
        _curve(top, x, y, index)
        if name != first:
            gaps.append(np.abs(y - _interpolate(*series[first], x)))
            _curve(bottom, x, gaps[-1], index)
    if np.any(np.concatenate(gaps) > 0):
        bottom.set_yscale("log", nonpositive="mask")
    top.set_xscale(_scale(np.concatenate([x for x, _ in series.values()])))
    top.legend(top.lines, map(literal, series), frameon=False)
    top.ticklabel_format(axis="y", useOffset=False)
    style(top, "", ylabel)
    style(bottom, xlabel, f"gap to {literal(first)}")
    return Picture(figure)


def convergence(
    x: ArrayLike,
    errors: Mapping[str, ArrayLike],
    *,
    xlabel: str,
    orders: Mapping[str, float | None] | None = None,
) -> Picture:
    """Errors on a logarithmic axis. Levels whose error is zero or unknown are left out.

    With `orders`, x is logarithmic too, and each curve that has an order gets a guide of that
    slope. Without them x is linear, so that geometric convergence is a straight line.
    """
    from matplotlib.lines import Line2D

    x = np.asarray(x, dtype=float)
    figure = new_figure(5.0, 3.9)
    axes = figure.add_subplot()
    for index, (name, values) in enumerate(errors.items()):
        y = np.abs(np.asarray(values, dtype=float))
        known, order = np.isfinite(y) & (y > 0), (orders or {}).get(name)
        if not known.any():
            continue
        label, colour = name if order is None else f"{name}: order {order:.2f}", COLOURS[index]
        axes.plot(x[known], y[known], f"{_MARKERS[index]}-", color=colour, ms=5, label=label)
        if order is not None and known.sum() > 1:
            ends = x[known][-2:]
            axes.plot(ends, y[known][-1] / 2.5 * (ends / ends[1]) ** -order, "--", c=colour, lw=0.8)
    if axes.lines:
        axes.set(xscale="linear" if orders is None else "log", yscale="log")
        handles = axes.get_legend_handles_labels()[0]
        if len(axes.lines) > len(handles):
            handles.append(Line2D([], [], ls="--", c="0.35", lw=0.8, label="slope of that order"))
        axes.legend(handles=handles, frameon=False, fontsize="small")
        axes.set_xticks(x, [f"{value:,.0f}" if value >= 100 else f"{value:.3g}" for value in x])
        axes.set_xticks([], minor=True)
    else:
        axes.text(0.5, 0.5, "no error to show", ha="center", transform=axes.transAxes)
        axes.set_yticks([])
    style(axes, xlabel, "error")
    return Picture(figure)


def sweep(csv_path: str | Path, *, x: str | None = None, y: str = "mean_uptake") -> Picture:
    """Two columns of a sweep: a curve for each setting of the rest, or a cloud if they are many.

    By default x is the key that varied. Failed cases are left out, and those that missed their
    tolerance are crossed.
    """
    x = x or varied_key(Path(csv_path), y)
    series = read_series(Path(csv_path), x, y)
    figure = new_figure(5.6, 3.9)
    axes = figure.add_subplot()
    xs = np.concatenate([one.x for one in series])
    ys = np.concatenate([one.y for one in series])
    if len(series) > _MOST_CURVES:
        axes.plot(xs, ys, ".", color=COLOURS[0], ms=3, alpha=0.5, mew=0, rasterized=True)
        names = [""]
    else:
        for index, one in enumerate(series):
            _curve(axes, one.x, one.y, index)
        names = [one.name for one in series]
    missed = ~np.concatenate([one.converged for one in series])
    if missed.any():
        axes.plot(xs[missed], ys[missed], "kx", ms=8)
        names.append("tolerance not met")
    named = {name: line for name, line in zip(names, axes.lines, strict=True) if name}
    if named:
        axes.legend(named.values(), named.keys(), frameon=False, fontsize="small")
    axes.set_yscale(_scale(ys))
    if xs.dtype.kind == "f":
        axes.set_xscale(_scale(xs))
    unit = series[0].unit and f" ({literal(series[0].unit)})"
    style(axes, labels.column(x) + unit, labels.column(y))
    return Picture(figure)


def _curve(axes: Axes, x: np.ndarray, y: np.ndarray, index: int) -> None:
    """Curves differ in more than colour, so that those which coincide all stay visible."""
    axes.plot(
        x,
        y,
        color=COLOURS[index % len(COLOURS)],
        ls=_DASHES[index % len(_DASHES)],
        marker=_MARKERS[index % len(_MARKERS)] if len(x) <= _FEW_POINTS else "",
        ms=5,
        mfc="none",
    )


def _sorted(x: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    x, y = np.array(x, dtype=float, ndmin=1), np.array(y, dtype=float, ndmin=1)
    order = np.argsort(x, kind="stable")
    return x[order], y[order]


def _interpolate(x: np.ndarray, y: np.ndarray, at: np.ndarray) -> np.ndarray:
    """The curve (x, y) at other abscissae; NaN beyond its ends."""
    from scipy.interpolate import CubicSpline

    if np.array_equal(x, at):
        return y
    known = np.isfinite(y)
    x, first = np.unique(x[known], return_index=True)
    if len(x) < 2:
        return np.where(np.isin(at, x), y[known][first].sum(), np.nan)
    return CubicSpline(x, y[known][first], extrapolate=False)(at)


def _scale(values: np.ndarray) -> str:
    """Logarithmic for values that are positive, span decades and are not equally spaced."""
    distinct = np.unique(values)
    if distinct[0] <= 0 or distinct[-1] < 30 * distinct[0]:
        return "linear"
    steps = np.diff(distinct)
    return "linear" if len(steps) > 1 and steps.max() < 1.1 * steps.min() else "log"


def _one_period(axes: Axes) -> None:
    axes.set_xticks(np.linspace(0, 2 * np.pi, 5), ["0", "π/2", "π", "3π/2", "2π"])
    axes.set_xlim(0, 2 * np.pi)


def style(axes: Axes, xlabel: str, ylabel: str) -> None:
    """Label the axes, and give them the look that all charts share."""
    axes.set(xlabel=xlabel, ylabel=ylabel)
    axes.grid(color="0.92", lw=0.6)
    axes.spines[["top", "right"]].set_visible(False)
