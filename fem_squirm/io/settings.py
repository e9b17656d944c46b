"""The text of `--set KEY=VALUE`, which reaches any key of a case from the command line."""

import re
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from fem_squirm import units
from fem_squirm.errors import InputError, integer, number

MOST_VALUES = 1_000_000
_WORDS = ("name", "file", "stroke")  # keys whose values are text, even if they look like numbers


def assignments(settings: Iterable[str]) -> dict[str, str]:
    """The text after the = of each setting, by its key."""
    found: dict[str, str] = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals and text):
            raise InputError(f"--set needs KEY=VALUE, such as body.damkohler=2, not {setting!r}")
        if key in found:
            raise InputError(f"{key} is given twice")
        found[key] = text
    return found


def value_of(key: str, text: str) -> Any:
    """One value, as a case file would give it. A word or a quantity needs no quotes."""
    if key.rpartition(".")[2] in _WORDS:
        return text.strip("\"'")
    with suppress(ValueError):
        value = number(key, float(text))
        return int(value) if value.is_integer() and abs(value) < 1e15 else value
    with suppress(tomllib.TOMLDecodeError):
        return tomllib.loads(f"value = {text}")["value"]
    return {"true": True, "false": False}.get(text.lower(), text)


def values_of(key: str, text: str) -> list[Any]:
    """Values and ranges, separated by those commas that are outside any brackets."""
    items, depth = [""], 0
    for character in text:
        depth += (character in "[{") - (character in "]}")
        if character == "," and not depth:
            items.append("")
        else:
            items[-1] += character
    return [value for item in items for value in _item(key, item.strip())]


def _item(key: str, item: str) -> list[Any]:
    if ":" not in item or key.rpartition(".")[2] in _WORDS:
        return [value_of(key, item)]
    match = re.fullmatch(r"(log|lin):([^:]+):([^:]+):([^:]+)", item)
    if match is None:
        raise InputError(f"{key}: write a range as log:FIRST:LAST:COUNT or lin:..., not {item!r}")
    (first, unit), (last, other) = (_end(key, end.strip()) for end in (match[2], match[3]))
    if bool(unit) != bool(other):
        raise InputError(f"{key}: give a unit to both ends of the range {item}, or to neither")
    last = units.converted(last, other, unit)
    if match[1] == "log" and min(first, last) <= 0:
        raise InputError(f"the ends of the range {item} must be positive")
    count = integer(f"the count in {item}", value_of(key, match[4]), 2, MOST_VALUES)
    space = np.geomspace if match[1] == "log" else np.linspace
    # Twelve digits give 10 rather than 10.000000000000002, and the same on every machine.
    return [value_of(key, f"{x:.12g} {unit}".strip()) for x in space(first, last, count)]


def _end(key: str, text: str) -> tuple[float, str]:
    """The number at one end of a range, and its unit if it has one."""
    return units.split(text) or (number(f"each end of a range of {key}", value_of(key, text)), "")
