"""Values with units, such as "225 um". Pint reads the units, and is loaded only to do that."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Collection
from functools import cache
from typing import Any

from fem_squirm.errors import InputError

# Each kind of quantity, with its SI unit and an example for messages
KINDS = {
    "length": ("m", "225 um"),
    "speed": ("m/s", "1 mm/s"),
    "frequency": ("1/s", "30 Hz"),
    "rate of strain": ("1/s", "0.5 /s"),
    "diffusivity": ("m^2/s", "1e-5 cm^2/s"),
    "viscosity": ("Pa s", "1 mPa s"),
    "force": ("N", "10 pN"),
    "excess density": ("kg/m^3", "50 kg/m^3"),
    "molar concentration": ("mol/m^3", "40 nM"),
    "mass concentration": ("kg/m^3", "2 mg/L"),
    "number concentration": ("1/m^3", "1e6 /mL"),
}
# The number is read here. Pint would take "1,5 um" for 15 µm, and "2 3 um" for 6 µm.
_FORM = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*\*?\s*((?:1?\s*/|[^\W\d]).*)")
_BARE_POWER = re.compile(r"(?<=[^\W\d])(-?\d)")  # cm2 and s-1
_EVERYDAY = {"m^3/s": (1e3, "L/s"), "kg/s": (1e3, "g/s")}
_PREFIXES = dict(zip(range(-24, 4, 3), [*"yzafpnµm", "", "k"], strict=True))


class Quantity(str):
    """A value with its unit, as it was written.

    Attributes:
        si: Its magnitude in SI units. A frequency counts cycles, even if it was given in radians.
        kind: One of `KINDS`.
    """

    si: float
    kind: str


def has_units(value: object) -> bool:
    """Whether a value is text that starts with a number and goes on, or is a quantity of Pint's."""
    if isinstance(value, str):
        return re.match(r"\s*[-+−]?\.?\d", value) is not None and not _is_number(value)
    return hasattr(value, "magnitude") and hasattr(value, "units")


def quantity(name: str, value: Any, kinds: Collection[str]) -> Quantity:
    """`value` as a quantity of one of these kinds. A refusal names the key."""
    wanted = " or ".join(f'{_a(kind)}, such as "{KINDS[kind][1]}"' for kind in kinds)
    if not has_units(value):
        raise InputError(f"{name} must be {wanted}, with its unit, not {value!r}")
    text = " ".join(value.split()) if isinstance(value, str) else _text_of(value)
    match = _FORM.fullmatch(text.replace("−", "-")) if len(text) < 100 else None
    if match is None:
        raise InputError(
            f"{name} must be one number, with a decimal point if any, and then its unit: "
            f"{wanted}, not {text[:100]!r}"
        )
    try:
        base = _in_base_units(match[2])
    except Exception as error:  # Pint's parser lets errors of many types through
        why = f" ({error})" if hasattr(error, "unit_names") else ""
        raise InputError(
            f"{name} has the unknown unit {match[2]!r}{why}: it must be {wanted}"
        ) from None
    fitting = [
        k for k in KINDS if _in_base_units(KINDS[k][0]).dimensionality == base.dimensionality
    ]
    found = Quantity(text)
    found.kind = next((kind for kind in kinds if kind in fitting), "")
    if not found.kind:
        actual = f"is {_a(fitting[0])}" if fitting else f"has the dimension {base.dimensionality}"
        raise InputError(f'{name} must be {wanted}, but "{text}" {actual}')
    found.si = float(match[1]) * float(base.magnitude)
    if found.kind == "frequency" and "radian" in dict(base.unit_items()):
        found.si /= 2 * math.pi  # Pint counts a cycle, or a turn of rpm, as 2π radians
    if not math.isfinite(found.si):
        raise InputError(f'{name} must be finite, not "{text}"')
    return found


def split(text: str) -> tuple[float, str] | None:
    """The number and the unit in a text such as "225 um", if it has that form."""
    match = _FORM.fullmatch(text.strip()) if has_units(text) else None
    return None if match is None else (float(match[1]), match[2])


def converted(value: float, unit: str, other: str) -> float:
    """The magnitude of a value in another unit."""
    if unit == other:
        return value
    try:
        ratio = _in_base_units(unit) / _in_base_units(other)
        if not dict(ratio.unit_items()):
            return value * float(ratio.magnitude)
    except Exception:  # an unknown unit is told like one that does not fit
        pass
    raise InputError(f"{unit!r} cannot be converted to {other!r}: use one unit for both")


def handy(value: float, unit: str) -> str:
    """A value in an SI unit as text, in the multiple in which it is from 1 to 1000: "12.3 pL/s"."""
    factor, unit = _EVERYDAY.get(unit, (1, unit))
    value *= factor
    if unit == "1/s" or not value or not math.isfinite(value):
        return f"{value:.4g} {unit.removeprefix('1')}"
    power = 3 * math.floor(math.log10(abs(float(f"{value:.4g}"))) / 3 + 1e-9)
    power = min(max(power, min(_PREFIXES)), max(_PREFIXES))
    return f"{value / 10.0**power:.4g} {_PREFIXES[power]}{unit}"


def _a(kind: str) -> str:
    return f"{'an' if kind[0] in 'aeiou' else 'a'} {kind}"


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _text_of(value: Any) -> str:
    magnitude = value.magnitude
    plain = magnitude.item() if getattr(magnitude, "ndim", None) == 0 else magnitude
    return f"{plain!r} {value.units:D}"


@cache
def _in_base_units(unit: str) -> Any:
    # NFKC turns superscripts into digits, which then are bare powers.
    unit = unicodedata.normalize("NFKC", unit).replace("−", "-")
    if re.search(r"(\^|\*\*)[^a-zA-Z]*(\^|\*\*)", unit):
        raise ValueError("a power of a power, which Pint would work out however long it took")
    unit = re.sub(r"\.(?=[^\W\d])", " ", unit)  # mPa.s
    unit = _BARE_POWER.sub(r"^\1", "1" + unit if unit.startswith("/") else unit)
    return _registry().Quantity(1.0, _registry().parse_units(unit)).to_base_units()


@cache
def _registry() -> Any:
    """A registry of our own, so that the user's definitions and ours leave each other alone."""
    import pint

    registry = pint.UnitRegistry()
    registry.define("@alias count = cell = beat = bacteria = prey")
    return registry
