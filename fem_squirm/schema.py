"""How a key of a case is declared: once, as a field of a dataclass, with its check and meaning.

Case files, flags, saved cases, fingerprints, sweeps and the methods' refusals all follow from that.
"""

from collections.abc import Callable
from dataclasses import MISSING, Field, field, fields, is_dataclass
from inspect import cleandoc
from typing import Any

from fem_squirm.units import Quantity, has_units, quantity

type Check = Callable[[str, Any], Any]
"""`check(name, value)` returns the value in its standard form, or raises an `InputError`."""


def key(
    meaning: str,
    check: Check,
    default: Any = None,
    *,
    plain: bool = True,
    units: tuple[str, ...] = (),
) -> Any:
    """A field that is a key. A `plain` one is a number, a word or a list, as TOML can hold.

    With `units`, it may also be a quantity of one of those kinds, such as "length". It then stays
    a `Quantity` until the case is scaled, when `check` judges the number that it comes to.
    """

    def either(name: str, value: Any) -> Any:
        if not has_units(value):
            return check(name, value)
        found = quantity(name, value, units)
        return found if found.si else check(name, 0.0)

    metadata = {"meaning": meaning, "check": either if units else check, "plain": plain}
    return field(default=default, kw_only=True, repr=plain, metadata=metadata | {"units": units})


def optional_section(meaning: str, kind: type) -> Any:
    """A field that is a section of a case file, or None where the file has no such section."""
    return field(default=None, kw_only=True, metadata={"meaning": meaning, "section": kind})


def validate(values: Any) -> None:
    """Check each key of a frozen dataclass, and put it in its standard form."""
    for each in fields(values):
        value = getattr(values, each.name)
        if "check" in each.metadata and not (value is None and each.default is None):
            object.__setattr__(values, each.name, each.metadata["check"](each.name, value))


def plain_keys(kind: Any) -> dict[str, Field]:
    """The fields of a dataclass that a case file gives as they are."""
    return {each.name: each for each in fields(kind) if each.metadata.get("plain")}


def sections(kind: Any) -> dict[str, Any]:
    """The fields of a dataclass that are sections of a case file, with the class of each."""
    makers = {
        each.name: each.metadata.get("section", each.default_factory) for each in fields(kind)
    }
    return {name: maker for name, maker in makers.items() if is_dataclass(maker)}


def given(values: Any) -> dict[str, Any]:
    """The keys that differ from their defaults. Those of a section are called `section.key`."""
    found: dict[str, Any] = {}
    nested = sections(values)
    for each in fields(values):
        value, default = getattr(values, each.name), each.default
        if each.name in nested and value is not None:
            found |= {f"{each.name}.{name}": inner for name, inner in given(value).items()}
        elif default is MISSING or (value is not None if default is None else value != default):
            found[each.name] = value
    return found


def quantities(values: Any) -> dict[str, Quantity]:
    """The keys that may be numbers but have units, named as by `given`."""
    found = given(values).items()
    return {k: v for k, v in found if isinstance(v, Quantity) and not k.startswith("physical.")}


def documented[T: type](kind: T) -> T:
    """Add the meaning of each key to the docstring of a dataclass, for `help`."""
    keys = (
        f"    {each.name}: {each.metadata['meaning']}" for each in fields(kind) if each.metadata
    )
    kind.__doc__ = "\n".join([cleandoc(kind.__doc__ or ""), "", "Keys:", *keys])
    return kind
