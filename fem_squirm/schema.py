"""How a key of a case is declared: once, as a field of a dataclass, with its check and meaning.

Case files, flags, saved cases, fingerprints, sweeps and the methods' refusals all follow from that.
"""

from collections.abc import Callable
from dataclasses import MISSING, Field, field, fields, is_dataclass
from inspect import cleandoc
from typing import Any

type Check = Callable[[str, Any], Any]
"""`check(name, value)` returns the value in its standard form, or raises an `InputError`."""


def key(meaning: str, check: Check, default: Any = None, *, plain: bool = True) -> Any:
    """A field that is a key. A `plain` one is a number, a word or a list, as TOML can hold."""
    metadata = {"meaning": meaning, "check": check, "plain": plain}
    return field(default=default, kw_only=True, repr=plain, metadata=metadata)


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
    makers = {each.name: each.default_factory for each in fields(kind)}
    return {name: maker for name, maker in makers.items() if is_dataclass(maker)}


def given(values: Any) -> dict[str, Any]:
    """The keys that differ from their defaults. Those of a section are called `section.key`."""
    found: dict[str, Any] = {}
    for each in fields(values):
        value, default = getattr(values, each.name), each.default
        if each.name in sections(values):
            found |= {f"{each.name}.{name}": inner for name, inner in given(value).items()}
        elif default is MISSING or (value is not None if default is None else value != default):
            found[each.name] = value
    return found


def documented[T: type](kind: T) -> T:
    """Add the meaning of each key to the docstring of a dataclass, for `help`."""
    keys = (
        f"    {each.name}: {each.metadata['meaning']}" for each in fields(kind) if each.metadata
    )
    kind.__doc__ = "\n".join([cleandoc(kind.__doc__ or ""), "", "Keys:", *keys])
    return kind
