"""Conventions that are often confused, and the search for those that explain a gap."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from fem_squirm import fourier
from fem_squirm.case import PECLET_KEYS, Case
from fem_squirm.errors import InputError
from fem_squirm.result import Result
from fem_squirm.strokes import Stroke
from fem_squirm.studies import report
from fem_squirm.studies.compare.prediction import Predictor
from fem_squirm.studies.compare.user_table import UserTable

_SEARCH_TOL = 1e-4
_PROBES = 2000  # rows of a long table that are enough to tell a mix-up
_NAMES = {"pe": "Pe = ε√power", "epsilon": "ε", "pe_swim": "ε times the mean speed"}

type Reading = tuple[Case, UserTable]


@dataclass(frozen=True)
class Mixup:
    """A convention other than ours.

    Attributes:
        name: A short key, such as "pe-on-diameter".
        text: What the user's table does, as a clause.
        about: What it concerns. Two mix-ups about the same thing are never combined.
        undo: Gives the case and the table in our conventions.
    """

    name: str
    text: str
    about: str
    undo: Callable[[Case, UserTable], Reading]


@dataclass(frozen=True)
class Match:
    """Mix-ups that together explain the gap, and the largest gap that they leave."""

    names: tuple[str, ...]
    text: str
    gap: float


def explain(
    case: Case, table: UserTable, predict: Predictor, accuracy: float, gaps: np.ndarray
) -> tuple[Match, ...]:
    """The single mix-ups that explain these gaps, best first; failing those, the pairs."""
    first = predict(case, table.rows(np.array([0]))).results[0]
    known = list(_known(case, table, first))
    worst = int(np.nanargmax(gaps))
    gap = float(gaps[worst])
    # Each row of mean uptakes costs a solve, so the worst is tried alone first.
    rows = np.arange(len(gaps))
    spread = np.random.default_rng(0).permutation(rows)[:_PROBES]
    stages = [rows[[worst]], rows] if table.peclet_key else [np.r_[worst, spread]]
    loose = case.replace(tol=max(case.tol, _SEARCH_TOL))
    # The user's numbers have an error of their own, which must not hide a far larger mix-up.
    slack = accuracy + min(gap / 50, 2e-3)

    def left_by(mixups: tuple[Mixup, ...]) -> float:
        for chosen in stages:
            reading = loose, table.rows(chosen)
            for mixup in mixups:
                reading = mixup.undo(*reading)
            ours, theirs = predict(*reading), reading[1]
            unit = units(theirs, ours.values)
            left = np.abs(theirs.values - ours.values) / unit
            allowed = (theirs.rounding + ours.error + ours.rounding) / unit + slack
            if np.isnan(left).mean() > 0.5 or np.any(left > allowed):
                return np.inf
        return float(np.nanmax(left))

    for count in (1, 2):
        matches = []
        for mixups in combinations(known, count):
            if len({mixup.about for mixup in mixups}) < count:
                continue
            try:
                left = left_by(mixups)
            except InputError:  # the case cannot be read that way
                continue
            if left < gap / 2:
                text = ", and ".join(mixup.text for mixup in mixups)
                matches.append(Match(tuple(mixup.name for mixup in mixups), text, left))
        if matches:
            return tuple(sorted(matches, key=lambda match: match.gap))
    return ()


def units(table: UserTable, ours: np.ndarray) -> np.ndarray:
    """What gaps are measured in: the uptake itself, or the value of c on a perfect absorber."""
    return np.ones_like(ours) if table.quantity == "c" else np.abs(ours)


def _known(case: Case, table: UserTable, result: Result) -> Iterator[Mixup]:
    yield from _scales(case, table.peclet_key or report.peclet_key(case), result)
    if table.quantity == "c":
        yield _values("one-minus-c", "your column is 1 - c, the nutrient itself", -1, 1)
        yield _coordinate("r-in-diameters", "your r is in diameters, not radii", "r", 2)
        yield _coordinate("mirrored", "your front is at mu = -1, not at mu = 1", "mu", -1)
    else:
        flux = 4 * np.pi * result.capacitance
        yield _values("sh-on-diameter", "your Sherwood number is on the diameter, so 2J", 1 / 2)
        yield _values("flux", "your uptake is the flux itself, not divided by 4π", 1 / flux)
        yield _values("gain", "your uptake is the gain, J - 1", 1, 1)
    if "t" in table.points and case.stroke.harmonics:
        yield from _times(table, result)


def _scales(case: Case, given: str, result: Result) -> Iterator[Mixup]:
    """Other meanings of the Péclet number. Those that come to the same ε are told once."""
    motion = result.motion
    per_epsilon = {"pe": motion.velocity_scale, "epsilon": 1.0}
    if motion.swims:
        per_epsilon["pe_swim"] = abs(motion.mean_speed)
    meanings = [
        (f"{given}-on-diameter", "is on the diameter, not the radius", 1 / 2),
        (f"{given}-halved", "is half the true one, as when a radius is taken for a diameter", 2),
    ]
    meanings += [
        (f"{key}-for-{given}", f"is {_NAMES[key]}", per_epsilon[given] / per_epsilon[key])
        for key in PECLET_KEYS
        if key in per_epsilon
    ]
    if case.body.propulsion.slips:
        on_b1 = "is built on B_1 = 3U/2, not on U"
        swimming = per_epsilon.get("pe_swim", motion.velocity_scale)
        meanings += [
            ("b1-for-u", on_b1, 2 / 3 * (per_epsilon["pe"] / swimming if given == "pe" else 1)),
            ("b1-for-u", on_b1, 2 / 3),
            ("u-for-b1", "is 3/2 too small, as when U is taken for B_1 = 3U/2", 3 / 2),
        ]
    if given == "epsilon":
        meanings.append(("epsilon-on-diameter", "is on the square of the diameter", 1 / 4))
    factors = [1.0]
    for name, text, factor in meanings:
        if not np.isclose(factor, factors, rtol=1e-6).any():
            factors.append(factor)
            yield Mixup(name, f"your {given} {text}", "scale", _rescaling(given, factor))

    stroke = case.stroke
    if stroke.modes > 1 and stroke.trajectories is None and case.body.propulsion.slips:
        n = np.arange(1, stroke.modes + 1)[:, None]
        blake = Stroke(2 * stroke.coefficients / (2 * n + 1), stroke.name)
        yield Mixup(
            "blake-amplitudes",
            "your amplitudes are Blake's B_n, where the case needs alpha_n = 2 B_n/(2n + 1)",
            "stroke",
            lambda case, table: (case.replace(stroke=blake), table),
        )


def _times(table: UserTable, result: Result) -> Iterator[Mixup]:
    yield _coordinate("time-reversed", "your time runs backward, as with exp(-ikt)", "t", -1)
    t = np.unique(table.points["t"])
    spans = [t[-1] - t[0], t[-1] - t[0] + t[1] - t[0]] if len(t) > 3 else []
    periods = {1.0, 360.0} | {float(f"{span:.6g}") for span in spans}
    for period in sorted(periods):
        text = f"your period is {period:g}, not 2π"
        yield _coordinate("time-unit", text, "t", 2 * np.pi / period)
    if table.quantity == "uptake" and len(t) > 3:
        shift = _best_shift(table.rows(np.arange(len(table.values))[:_PROBES]), result)
        text = f"your t = 0 is our t = {shift:.4g}"
        yield _coordinate("time-shift", text, "t", shift=shift)


def _best_shift(table: UserTable, result: Result) -> float:
    """The shift in time that fits best, whatever the scale and the mean of the values."""
    from scipy.optimize import minimize_scalar

    def shape(values: np.ndarray) -> np.ndarray:
        return (values - values.mean()) / (values.std() or 1)

    def misfit(shift: float) -> float:
        return float(
            np.sum((shape(result.uptake(table.points["t"] + shift)) - shape(table.values)) ** 2)
        )

    shifts = fourier.times(128)
    start = min(shifts, key=misfit)
    bounds = start - shifts[1], start + shifts[1]
    return float(minimize_scalar(misfit, bounds=bounds, options={"xatol": 1e-9}).x)


def _rescaling(key: str, factor: float) -> Callable[[Case, UserTable], Reading]:
    def undo(case: Case, table: UserTable) -> Reading:
        if table.peclet_key:
            return case, table.moved(key, factor)
        return case.replace(**{key: factor * getattr(case, key)}), table

    return undo


def _values(name: str, text: str, factor: float, shift: float = 0) -> Mixup:
    def undo(case: Case, table: UserTable) -> Reading:
        values = factor * table.values + shift
        return case, replace(table, values=values, rounding=abs(factor) * table.rounding)

    return Mixup(name, text, "values", undo)


def _coordinate(name: str, text: str, column: str, factor: float = 1, shift: float = 0) -> Mixup:
    return Mixup(name, text, column, lambda case, table: (case, table.moved(column, factor, shift)))
