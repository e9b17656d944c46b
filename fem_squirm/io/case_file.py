"""Case files: the TOML keys, and the `Case` that they describe."""

import re
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from fem_squirm import schema
from fem_squirm.case import SCALE_KEYS, Body, Case
from fem_squirm.errors import InputError, choice
from fem_squirm.io import stroke_section
from fem_squirm.io.decoding import read_text
from fem_squirm.io.profile_files import read_profile
from fem_squirm.physical import Physical
from fem_squirm.strokes import Stroke

_CASE_BYTES = 1_000_000
_NUMBERS = (*schema.plain_keys(Case), "terms")  # the keys above the first section
_SECTIONS = {name: tuple(schema.plain_keys(kind)) for name, kind in schema.sections(Case).items()}
_SECTIONS["stroke"] = stroke_section.KEYS
_SECTIONS["body"] += ("file",)  # of a profile or of a mesh
_NO_STROKE = "no stroke is given: use --stroke NAME|FILE, or [stroke] in a case file"


def load_case(path: str | Path | None, **overrides: Any) -> Case:
    """The case in a TOML file, with the keys in `overrides` replaced as by `override`."""
    return case_from_mapping(override(read_mapping(path), overrides), Path())


def read_mapping(path: str | Path | None) -> dict[str, Any]:
    """The keys of a case file, with its files made absolute. None stands for an empty file."""
    if path is None:
        return {}
    text = read_text(Path(path), _CASE_BYTES)
    try:
        return _normalised(tomllib.loads(text.replace("\xa0", " ")), Path(path).parent)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}{_syntax_hint(text, error)}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None


def _syntax_hint(text: str, error: Exception) -> str:
    place = re.search(r"line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1 if place else -1].strip()
    for pattern, hint in (
        (r"[“”‘’]", "use straight quotes"),
        (r"\\", "write paths with /"),
        (r"=\s*-?\d+,\d", "use a decimal point"),
        (r"[=\[,]\s*-?\.\d|\d\.(?!\d)", "a decimal point needs a digit on each side"),
        (r"=.*\d\s*/\s*\d", "write a fraction as a decimal"),
        (r"=\s*[A-Za-z]", "put text in quotes"),
    ):
        if re.search(pattern, line.partition("#")[0]):
            return f"; in `{line[:80]}`, {hint}"
    return ""


def full_key(key: str) -> str:
    """A key with its section: `body.damkohler` for `damkohler`."""
    dotted = [f"{section}.{name}" for section, names in _SECTIONS.items() for name in names]
    owners = [each for each in dotted if each.partition(".")[2] == key]
    owners = [each for each in owners if each != "physical.radius"]  # `radius` is the domain's
    if len(owners) > 1:
        raise InputError(f"`{key}` is a key of more than one section: write {' or '.join(owners)}")
    return owners[0] if owners else choice("key", key, [*_NUMBERS, *_SECTIONS, *dotted])


def override(mapping: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """The mapping with other values for keys such as `pe`, `stroke` or `body.damkohler`.

    None changes nothing. One of `pe`, `epsilon`, `pe_swim` and [physical] displaces the others,
    `length` and `physical.radius` displace each other, and `stroke` displaces the whole section.
    Files named here are relative to the working folder.
    """
    given = {full_key(key): value for key, value in changes.items() if value is not None}
    scales = {key.partition(".")[0] for key in given} & set(SCALE_KEYS)
    displaced = set(SCALE_KEYS) - scales if scales else ()
    merged = {key: value for key, value in mapping.items() if key not in displaced}
    merged = _normalised(merged | {k: v for k, v in given.items() if "." not in k}, Path())
    if given.keys() & {"physical.length", "physical.radius"}:
        for name in ("length", "radius"):
            merged.get("physical", {}).pop(name, None)
    for key, value in given.items():
        section, _, name = key.partition(".")
        if name:
            merged[section] = merged.get(section, {}) | {name: value}
    return merged


def case_from_mapping(mapping: Mapping[str, Any], folder: str | Path = ".") -> Case:
    """The case that the keys of a case file describe, with its files relative to `folder`."""
    keys = _normalised(mapping, Path(folder))
    if not keys.get("stroke"):
        raise InputError(_NO_STROKE)
    if not keys.keys() & SCALE_KEYS:
        raise InputError(
            "no Péclet number is given: give one of pe, epsilon and pe_swim, or [physical]"
        )
    sections = {name: section_from_mapping(name, keys) for name in schema.sections(Case)}
    # The stroke may take a moment to build, so the rest is checked first.
    checks = {key: each.metadata["check"] for key, each in schema.plain_keys(Case).items()}
    numbers = {key: check(key, keys[key]) for key, check in checks.items() if key in keys}
    return Case(stroke_from_mapping(keys), **numbers, **sections, terms=keys.get("terms", ()))


def stroke_from_mapping(mapping: Mapping[str, Any]) -> Stroke:
    """The stroke of a case, which need not have a Péclet number."""
    keys = _normalised(mapping, Path()).get("stroke")
    if not keys:
        raise InputError(_NO_STROKE)
    return stroke_section.stroke_of(keys)


def section_from_mapping(name: str, mapping: Mapping[str, Any]) -> Any:
    """The value that one section of a case describes, such as its `Body`."""
    if name in SCALE_KEYS and name not in mapping:
        return None
    keys, kind = _normalised(mapping, Path()).get(name, {}), schema.sections(Case)[name]
    return _body(keys) if kind is Body else kind(**keys)


def _body(keys: dict[str, Any]) -> Body:
    if keys.get("shape") == "profile":
        if "file" not in keys:
            raise InputError(
                'shape = "profile" needs `file`, a table of z and rho or of X and Y, or a mask'
            )
        keys["profile"] = read_profile(Path(keys.pop("file")))
    elif "file" in keys and "shape" not in keys:
        raise InputError('`file` in [body] needs shape = "profile" or shape = "mesh"')
    return Body(**keys)


def _normalised(mapping: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """A copy with only known keys, the stroke as a section, and files as absolute paths."""
    keys = dict(mapping)
    _check_keys(keys, (*_NUMBERS, *_SECTIONS), None)
    if isinstance(keys.get("stroke"), str | Path):
        keys["stroke"] = stroke_section.from_word(str(keys["stroke"]), folder)
    for section in keys.keys() & _SECTIONS:
        if isinstance(keys[section], Physical):
            keys[section] = schema.given(keys[section])
        if not isinstance(keys[section], Mapping):
            raise InputError(f"`{section}` must be a section, [{section}], not {keys[section]!r}")
        keys[section] = values = dict(keys[section])
        _check_keys(values, _SECTIONS[section], section)
        if "file" in values:
            if not isinstance(values["file"], str | Path) or "\x00" in str(values["file"]):
                raise InputError(f"`file` in [{section}] must be a path, not {values['file']!r}")
            values["file"] = str((folder / values["file"]).absolute())
    return keys


def _check_keys(keys: Mapping[str, Any], known: Collection[str], section: str | None) -> None:
    for key in keys:
        if key in known:
            continue
        if section and key in (*_NUMBERS, "stroke"):
            raise InputError(f"`{key}` is in [{section}], but belongs above the first section")
        for owner in (name for name, names in _SECTIONS.items() if key in names):
            raise InputError(f"`{key}` belongs in the section [{owner}]")
        choice(f"[{section}] key" if section else "key", key, known)
