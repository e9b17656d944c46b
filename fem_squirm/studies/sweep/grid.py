"""Every combination of some values of the keys of a case."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from functools import cache, partial
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from fem_squirm import limits, schema
from fem_squirm.case import PECLET_KEYS, SCALE_KEYS, Case
from fem_squirm.errors import InputError, integer, number
from fem_squirm.io import case_file
from fem_squirm.strokes import Stroke, named, steady
from fem_squirm.strokes.catalogue import WAVES
from fem_squirm.strokes.random import RandomStroke
from fem_squirm.studies.sweep.jobs import Job
from fem_squirm.units import has_units

type _Changes = tuple[tuple[str, Any], ...]

_MOST_CASES = 1_000_000
_AMPLITUDE = re.compile(r"(?:stroke\.)?(alpha_\d{1,9})")


def grid(
    base: Case | Mapping[str, Any] | str | Path, vary: Mapping[str, Iterable[Any]]
) -> list[Job]:
    """A job for each combination of the values in `vary`. The last key varies fastest.

    A combination that is not a valid case becomes a job that fails with the reason.

    Args:
        base: A case, a case file, or the keys of one.
        vary: Values for keys such as `pe`, `body.damkohler`, `stroke.amplitude` or, of a steady
            stroke, `stroke.alpha_2`. For `stroke`: names, files, strokes or `RandomStroke`s.
    """
    axes = {full_key(key): _values(full_key(key), values) for key, values in vary.items()}
    if len(axes) < len(vary):
        raise InputError(f"a key is varied twice among {', '.join(vary)}")
    if (count := math.prod(map(len, axes.values()))) > _MOST_CASES:
        raise InputError(f"the sweep has {count:,} cases; the limit is {_MOST_CASES:,}")
    if not isinstance(base, Case):
        keys = case_file.read_mapping(base) if isinstance(base, str | Path) else base
        base = case_file.override(keys, {})
    scales = {key.partition(".")[0] for key in axes} & set(SCALE_KEYS)
    if len(scales) > 1:
        raise InputError(f"a case has only one of {' and '.join(sorted(scales))}: vary just one")
    builder = _Builder(base)
    if not any(key.startswith("stroke.") for key in axes):
        for stroke in axes.get("stroke", ()):  # a mistyped name is not a case that failed
            builder.stroke((("stroke", stroke),))
    combinations = itertools.product(*axes.values())
    return [builder.job(dict(zip(axes, values, strict=True))) for values in combinations]


def variants(base: Case | Mapping[str, Any], changes: Iterable[Mapping[str, Any]]) -> list[Job]:
    """A job for each set of changes, to keys that are named as by `full_key`."""
    builder = _Builder(base)
    return [builder.job({key: _hashable(own[key]) for key in own}) for own in changes]


def full_key(key: str) -> str:
    """A key that can be varied, with its section."""
    match = _AMPLITUDE.fullmatch(key)
    key = f"stroke.{match[1]}" if match else case_file.full_key(key)
    if key in schema.sections(Case):
        raise InputError(f"vary the keys of [{key}] one by one, as {key}.KEY")
    return key


def _values(key: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str) or not np.iterable(values):
        values = [values]
    values = [_hashable(value) for value in values]
    if not values:
        raise InputError(f"there are no values for {key}")
    if key in (*PECLET_KEYS, "tol"):
        return [number(key, value, 0) for value in values]
    section, _, name = key.partition(".")
    declared = schema.plain_keys(schema.sections(Case).get(section, Case)).get(name or key)
    if declared is None:
        return values
    # A value of the wrong kind is a mistake in the sweep. One out of range is a case that fails.
    for value in values:
        if section == "physical" or isinstance(value, str) or has_units(value):
            declared.metadata["check"](declared.name, value)
    return values


class _Table(dict):
    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def _hashable(value: Any) -> Any:
    """Lists and arrays as tuples, tables as `_Table`s, and NumPy's numbers as Python's."""
    if isinstance(value, Mapping):
        return _Table({key: _hashable(item) for key, item in value.items()})
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    return tuple(map(_hashable, value)) if isinstance(value, list | tuple) else value


class _Builder:
    """Makes cases that share their strokes and bodies, each of which is read only once."""

    def __init__(self, base: Case | Mapping[str, Any]) -> None:
        self._base = base.asked if isinstance(base, Case) else base
        self.stroke, self._section = cache(self._make_stroke), cache(self._make_section)

    def job(self, changes: dict[str, Any]) -> Job:
        labels = {key: _label(value) for key, value in changes.items()}
        try:
            stroke = self.stroke(_within("stroke", changes))
            settings = self._settings(changes)
            if isinstance(stroke, RandomStroke):
                return Job(partial(_with_drawn_stroke, stroke, settings), labels)
            return Job(Case(stroke, **settings), labels)
        except InputError as error:
            return Job(partial(_refuse, str(error)), labels)

    def _settings(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """The keywords of the case."""
        base = vars(self._base) if isinstance(self._base, Case) else self._base
        if any(key.partition(".")[0] in SCALE_KEYS for key in changes):
            base = {**base, **dict.fromkeys(PECLET_KEYS)}
        given = {**base, **changes}
        settings = {each.name: given[each.name] for each in fields(Case)[1:] if each.name in given}
        sections = schema.sections(Case)
        if changes.keys() & PECLET_KEYS:
            del sections["physical"]
            settings["physical"] = None
        return settings | {name: self._section(name, _within(name, changes)) for name in sections}

    def _make_section(self, name: str, changes: _Changes) -> Any:
        if isinstance(self._base, Case):
            bare = {key.partition(".")[2]: value for key, value in changes}
            own = getattr(self._base, name)
            if name == "physical" and bare.keys() & {"length", "radius"}:
                bare = {"length": None, "radius": None} | bare
            if own is None:
                return schema.sections(Case)[name](**bare) if bare else None
            return replace(own, **bare)
        return case_file.section_from_mapping(name, case_file.override(self._base, dict(changes)))

    def _make_stroke(self, changes: _Changes) -> Stroke | RandomStroke:
        amplitudes = {key: value for key, value in changes if _AMPLITUDE.fullmatch(key)}
        keys = {key: value for key, value in changes if key not in amplitudes}
        stroke = keys.get("stroke", self._base.stroke if isinstance(self._base, Case) else None)
        if (
            keys
            and isinstance(stroke, Stroke)
            and stroke.name in WAVES
            and stroke is named(stroke.name)
        ):
            keys, stroke = keys | {"stroke": stroke.name}, None
        mapping = {} if isinstance(self._base, Case) else self._base
        if keys.keys() - {"stroke"} and isinstance(stroke, Stroke) and stroke.pattern:
            own = {"kind": stroke.pattern.kind, "name": stroke.name, **vars(stroke.pattern)}
            keys, stroke = keys | {"stroke": own}, None
        if not isinstance(stroke, Stroke | RandomStroke):
            stroke = case_file.stroke_from_mapping(case_file.override(mapping, keys))
        elif keys.keys() - {"stroke"}:
            raise InputError(f"{max(keys)} can be varied only for the [stroke] of a case file")
        return _with_amplitudes(stroke, amplitudes) if amplitudes else stroke


def _with_amplitudes(stroke: Stroke | RandomStroke, amplitudes: Mapping[str, Any]) -> Stroke:
    if not isinstance(stroke, Stroke) or stroke.harmonics or stroke.optimal:
        raise InputError(f"{min(amplitudes)} can be varied only for a stroke of steady modes")
    alpha = dict(enumerate(stroke.coefficients[:, 0].real, 1))
    for key, value in amplitudes.items():
        alpha[integer("the mode", int(key.rpartition("_")[2]), 1, limits.MODES)] = value
    return steady([alpha.get(mode + 1, 0) for mode in range(max(alpha))])


def _within(section: str, changes: Mapping[str, Any]) -> _Changes:
    return tuple(item for item in changes.items() if item[0].partition(".")[0] == section)


def _label(value: Any) -> Any:
    if isinstance(value, Stroke | RandomStroke):
        return value.name
    return str(value) if isinstance(value, Path | tuple | dict) or has_units(value) else value


def _with_drawn_stroke(stroke: RandomStroke, settings: Mapping[str, Any]) -> Case:
    return Case(stroke.draw(), **settings)


def _refuse(reason: str) -> NoReturn:
    raise InputError(reason)
