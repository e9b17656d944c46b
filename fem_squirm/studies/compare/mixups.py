"""Conventions that are often confused, and the search for those that explain a gap."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from fem_squirm import fourier
from fem_squirm.case import Case
from fem_squirm.errors import InputError
from fem_squirm.result import Result
from fem_squirm.strokes import Stroke
from fem_squirm.studies import report
from fem_squirm.studies.compare import conventions
from fem_squirm.studies.compare.conventions import Factor
from fem_squirm.studies.compare.prediction import Predictor
from fem_squirm.studies.compare.user_table import UserTable

_SEARCH_TOL = 1e-4
_PROBES = 2000  # rows of a long table that are enough to tell a mix-up


@dataclass(frozen=True)
class Mixup:
    """A convention other than ours.

    Attributes:
        name: A short key, such as "pe-on-diameter".
        text: What the user's table does, as a clause.
        about: What it concerns. Two about the same thing are combined only by `_speeds_and_sizes`.
        undo: Gives the table, with its cases, in our conventions.
    """

    name: str
    text: str
    about: str
    undo: Callable[[UserTable], UserTable]


@dataclass(frozen=True)
class Match:
    """Mix-ups that together explain the gap, and the largest gap that they leave."""

    names: tuple[str, ...]
    text: str
    gap: float


def explain(
    table: UserTable, predict: Predictor, accuracy: float, gaps: np.ndarray
) -> tuple[Match, ...]:
    """The single mix-ups that explain these gaps, best first; failing those, the pairs."""
    results = [predict(table.rows(rows[:1])).results[0] for _, rows in table.parts()]
    known = list(_known(table, results))
    worst = int(np.nanargmax(gaps))
    gap = float(gaps[worst])
    # Each case costs a solve, so the worst row is tried alone first.
    rows = np.arange(len(gaps))
    spread = np.r_[worst, np.random.default_rng(0).permutation(rows)[:_PROBES]]
    stages = [rows[[worst]], rows] if table.is_mean else [spread]
    loose = _changed(table, lambda case, _: case.replace(tol=max(case.tol, _SEARCH_TOL)))
    # The user's numbers have an error of their own, which must not hide a far larger mix-up.
    slack = accuracy + min(gap / 50, 2e-3)

    def left_by(mixups: tuple[Mixup, ...]) -> float:
        for chosen in stages:
            theirs = loose.rows(chosen)
            for mixup in mixups:
                theirs = mixup.undo(theirs)
            ours = predict(theirs)
            unit = units(theirs, ours.values)
            left = np.abs(theirs.values - ours.values) / unit
            allowed = (theirs.rounding + ours.error + ours.rounding) / unit + slack
            if np.isnan(left).mean() > 0.5 or np.any(left > allowed):
                return np.inf
        return float(np.nanmax(left))

    pairs = [pair for pair in combinations(known, 2) if pair[0].about != pair[1].about]
    for candidates in (combinations(known, 1), [*pairs, *_speeds_and_sizes(table, results)]):
        matches = []
        for mixups in candidates:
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


def _known(table: UserTable, results: Sequence[Result]) -> Iterator[Mixup]:
    """The mix-ups that could apply. There is a result for each of the table's cases."""
    yield from _of_peclet(table, results, conventions.scales)
    if any(_may_be_blakes(case) for case in table.cases):
        text = "your amplitudes are Blake's B_n, where the case needs alpha_n = 2 B_n/(2n + 1)"
        yield Mixup("blake-amplitudes", text, "stroke", lambda own: _changed(own, _from_blakes))
    ones = np.ones(len(results))
    if table.quantity == "c":
        yield _values("one-minus-c", "your column is 1 - c, the nutrient itself", -ones, 1)
        lengths = [name for name in ("r", "z", "rho") if name in table.points]
        for name, text, factors in _distinct(results, conventions.distances):
            yield _coordinates(name, text, "length", lengths, factors)
        front = next(name for name in ("z", "theta", "mu") if name in table.points)
        text = "your front is where our rear is"
        yield _coordinates("mirrored", text, "front", [front], -ones, np.pi * (front == "theta"))
    else:
        for name, text, factors in _distinct(
            results, lambda r: conventions.fluxes(r, table.quantity)
        ):
            yield _values(name, text, factors)
        yield _values("gain", "your uptake is the gain, J - 1", ones, 1)
    if "t" in table.points and any(case.stroke.harmonics for case in table.cases):
        yield from _times(table.rows(np.flatnonzero(table.which == 0)), results[0])


def _of_peclet(
    table: UserTable, results: Sequence[Result], listed: Callable[..., Iterator[Factor]]
) -> Iterator[Mixup]:
    """The mix-ups that `listed(result, given)` has for the table's Péclet number."""
    given = table.peclet_key or report.peclet_key(table.cases[0])
    if table.peclet_key or {report.peclet_key(case) for case in table.cases} == {given}:
        for name, text, factors in _distinct(results, lambda result: listed(result, given)):
            yield Mixup(name, f"your {given} {text}", "scale", _rescaling(given, factors))


def _speeds_and_sizes(table: UserTable, results: Sequence[Result]) -> Iterator[tuple[Mixup, Mixup]]:
    """A Péclet number on another speed, and on another length as well."""
    for number in _of_peclet(table, results, conventions.numbers):
        sizes = partial(conventions.sizes, squared=number.name.startswith("epsilon-for"))
        yield from ((number, size) for size in _of_peclet(table, results, sizes))


def _distinct(
    results: Sequence[Result], listed: Callable[[Result], Iterator[Factor]]
) -> Iterator[tuple[str, str, np.ndarray]]:
    """Each convention with its factor for each case. Those that come to the same are told once."""
    by_case = [{(name, text): factor for name, text, factor in listed(each)} for each in results]
    seen = [np.ones(len(results))]
    for key in dict.fromkeys(key for own in by_case for key in own):
        factors = np.array([own.get(key, 1.0) for own in by_case])
        if not np.isclose(factors, seen, rtol=1e-6).all(axis=1).any():
            seen.append(factors)
            yield *key, factors


def _may_be_blakes(case: Case) -> bool:
    stroke = case.stroke
    modes = not stroke.lagrangian and stroke.slip is None and not stroke.still
    return stroke.modes > 1 and modes and case.body.propulsion.slips


def _from_blakes(case: Case, _: int) -> Case:
    if not _may_be_blakes(case):
        return case
    n = np.arange(1, case.stroke.modes + 1)[:, None]
    return case.replace(stroke=Stroke(2 * case.stroke.coefficients / (2 * n + 1), case.stroke.name))


def _times(table: UserTable, result: Result) -> Iterator[Mixup]:
    """By the rows of one case, with its result."""

    def mixup(name: str, text: str, factor: float = 1, shift: float = 0) -> Mixup:
        return Mixup(name, text, "t", lambda own: own.moved("t", factor, shift))

    yield mixup("time-reversed", "your time runs backward, as with exp(-ikt)", -1)
    t = np.unique(table.points["t"])
    spans = [t[-1] - t[0], t[-1] - t[0] + t[1] - t[0]] if len(t) > 3 else []
    periods = {1.0, 360.0} | {float(f"{span:.6g}") for span in spans}
    for period in sorted(periods):
        yield mixup("time-unit", f"your period is {period:g}, not 2π", 2 * np.pi / period)
    if table.quantity == "uptake" and len(t) > 3:
        shift = _best_shift(table.rows(np.arange(len(table.values))[:_PROBES]), result)
        yield mixup("time-shift", f"your t = 0 is our t = {shift:.4g}", shift=shift)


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


def _changed(table: UserTable, change: Callable[[Case, int], Case]) -> UserTable:
    """The table with `change(case, index)` for each case that has rows."""
    used = set(np.unique(table.which))
    cases = (change(case, n) if n in used else case for n, case in enumerate(table.cases))
    return replace(table, cases=tuple(cases))


def _rescaling(key: str, factors: np.ndarray) -> Callable[[UserTable], UserTable]:
    def undo(table: UserTable) -> UserTable:
        if table.peclet_key:
            return table.moved(key, factors[table.which])
        return _changed(
            table, lambda case, n: case.replace(**{key: factors[n] * getattr(case, key)})
        )

    return undo


def _values(name: str, text: str, factors: np.ndarray, shift: float = 0) -> Mixup:
    def undo(table: UserTable) -> UserTable:
        factor = factors[table.which]
        values = factor * table.values + shift
        return replace(table, values=values, rounding=abs(factor) * table.rounding)

    return Mixup(name, text, "values", undo)


def _coordinates(
    name: str, text: str, about: str, columns: Sequence[str], factors: Any, shift: float = 0
) -> Mixup:
    def undo(table: UserTable) -> UserTable:
        for column in columns:
            table = table.moved(column, factors[table.which], shift)
        return table

    return Mixup(name, text, about, undo)
