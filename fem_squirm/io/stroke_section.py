"""The section [stroke] of a case file. The keys of each kind are the arguments of its function."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from inspect import Parameter, signature
from pathlib import Path
from typing import Any

from fem_squirm import strokes
from fem_squirm.errors import InputError, choice
from fem_squirm.io.stroke_files import read_saved_stroke, read_stroke
from fem_squirm.strokes import Stroke
from fem_squirm.strokes.catalogue import NAMES, WAVES
from fem_squirm.strokes.sampling import PERIOD


def _table(kind: str | None, file: str, period: float = PERIOD) -> Stroke:
    return read_stroke(Path(file), kind, period)


KINDS: dict[str, Callable[..., Stroke]] = {
    "wave": strokes.wave,
    "metachronal": strokes.metachronal,
    "modes": strokes.steady,
    "table": partial(_table, "table"),
    "trajectories": partial(_table, "trajectories"),
    "slip": partial(_table, "slip"),
    "outlines": partial(_table, "outlines"),
    "optimal-slip": strokes.optimal_slip,
    "none": lambda: strokes.named("none"),
    "saved": lambda file: read_saved_stroke(Path(file)),
}
_ARGUMENTS = {kind: signature(make).parameters for kind, make in KINDS.items()}
KEYS = tuple(dict.fromkeys(["kind", "name", *(key for own in _ARGUMENTS.values() for key in own)]))


def from_word(word: str, folder: Path) -> dict[str, str]:
    """The section for a stroke that is given by one word: a name or a file."""
    named = word.lower() in map(str.lower, NAMES)
    if not named and (Path(word).suffix or "/" in word or os.path.isfile(folder / word)):  # noqa: PTH113
        return {"file": word}
    return {"name": word}


def stroke_of(section: Mapping[str, Any]) -> Stroke:
    """The stroke that the section describes. With a `file` and no `kind`, the file tells."""
    keys = {key: value for key, value in section.items() if key not in ("kind", "name")}
    if "kind" not in section and "file" not in section:
        if "name" in section and keys.keys() <= _ARGUMENTS["wave"].keys():
            return _named(str(section["name"]), keys)
        raise InputError(
            f"[stroke] needs a `kind` ({', '.join(KINDS)}) to go with `{min(keys)}`, "
            "or else a `name` alone"
        )
    kind = choice("stroke kind", section.get("kind", "table"), KINDS)
    for key in sorted(keys.keys() - _ARGUMENTS[kind].keys()):
        raise InputError(f'`{key}` does not belong to a stroke of kind = "{kind}"')
    for key, argument in _ARGUMENTS[kind].items():
        if argument.default is Parameter.empty and key not in keys:
            raise InputError(f'a stroke of kind = "{kind}" needs `{key}`')
    stroke = KINDS[kind](**keys) if "kind" in section else _table(None, **keys)
    return replace(stroke, name=str(section["name"])) if "name" in section else stroke


def _named(name: str, changes: dict[str, Any]) -> Stroke:
    """A stroke of the catalogue, or one of its waves with another amplitude or wavenumber."""
    if not changes:
        return strokes.named(name)
    if name.upper() not in WAVES:
        raise InputError(
            f"stroke {name} has no `{min(changes)}`, since it is not a wave: use stroke "
            f'{" or ".join(WAVES)}, or kind = "wave". To make any stroke stronger, raise pe'
        )
    changed = ", ".join(f"{key} {value}" for key, value in changes.items())
    return strokes.wave(**WAVES[name.upper()] | changes, name=f"{name.upper()} with {changed}")
