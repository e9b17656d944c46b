"""What the columns of a user's table mean: by their headers, or by the user's choice."""

from collections.abc import Iterable, Mapping
from typing import Any

from fem_squirm import schema
from fem_squirm.case import Case
from fem_squirm.columns import name_of, unit_of
from fem_squirm.errors import InputError, choice
from fem_squirm.io import case_file, stroke_section
from fem_squirm.studies.sweep.grid import full_key
from fem_squirm.units import has_units

type Columns = str | Iterable[str | int] | Mapping[str, str | int | None]
"""Headers or numbers of columns, our names for all the columns, or pairs such as "pe=Pe_a"."""

MEANS = ("mean_uptake", "mean_flux", "enhancement")
VALUES = (*MEANS, "uptake", "c")
COORDINATES = ("t", "r", "mu", "theta", "z", "rho")
_SKIPPED = ("", "-", "_")
_SYNONYMS = {
    "uptake": "j sh sherwood sherwoodnumber shnumber nu nusselt nusseltnumber",
    "mean_uptake": "meanj jmean javg meansh shmean meansherwood langlejrangle averageuptake",
    "c": "concentration conc",
    "mu": "costheta",
    "pe": "pecletnumber penumber",
    "epsilon": "eps varepsilon",
    "damkohler": "da damkohlernumber damkoehler",
    "aspect": "aspectratio",
}


def _meanings() -> dict[str, str]:
    """Our name for each header that is known. A bare `name`, `kind` or `file` is only a label."""
    sections = {name: schema.plain_keys(kind) for name, kind in schema.sections(Case).items()}
    owned: dict[str, Iterable[str]] = {"stroke": stroke_section.KEYS, **sections}
    dotted = [f"{section}.{key}" for section, keys in owned.items() for key in keys]
    bare = {key.partition(".")[2] for key in dotted} - {"name", "kind", "file"}
    known = {key: case_file.full_key(key) for key in (*dotted, *bare, *schema.plain_keys(Case))}
    known |= {name: name for name in ("stroke", *COORDINATES, *VALUES)}
    known |= {word: known[name] for name, words in _SYNONYMS.items() for word in words.split()}
    return {name_of(header): name for header, name in known.items()}


_MEANINGS = _meanings()


def meaning(header: str) -> str | None:
    """A value, a coordinate, or a key of the case with its section; None for any other header."""
    name = name_of(header)
    if name == "radius" and has_units(f"1 {unit_of(header).strip('-a1')}"):
        return "physical.radius"
    if name.removeprefix("stroke").startswith("alpha") and name[-1].isdigit():
        number = name.rpartition("alpha")[2]
        return full_key(f"alpha_{number}") if number.isdigit() and len(number) < 9 else None
    return _MEANINGS.get(name)


class Choice:
    """The user's `columns`, which may be None."""

    def __init__(self, columns: Columns | None) -> None:
        items: list[Any]
        if isinstance(columns, Mapping):
            items = [f"{key}={'' if own is None else own}" for key, own in columns.items()]
        elif isinstance(columns, str):
            items = columns.split(",")
        elif isinstance(columns, Iterable | None):
            items = [] if columns is None else list(columns)
        else:
            raise InputError(f"columns must be names, or pairs of names, not {columns!r}")
        parts = [[part.strip() for part in str(item).split("=", 1)] for item in items]
        self._pairs = [(each[0], each[1]) for each in parts if len(each) == 2]
        self.listed = [each[0] for each in parts if len(each) == 1]

    def is_header(self, header: list[str]) -> bool:
        """Whether these cells are the header: they hold what is chosen, or else what is needed."""
        if not (self._pairs or self.listed):
            found = set(map(meaning, header)) - {None}
            return len(found) > 1 and not found.isdisjoint(VALUES)
        chosen = [*self._pairs, *((word,) for word in self.listed)]
        return len(header) > 1 and all(
            any(_find(word, header) is not None and not word.isdigit() for word in words)
            for words in chosen
            if all(words)
        )

    def meanings(self, header: list[str]) -> dict[int, str | None]:
        """What each column that may be used means, in the order chosen. None is not yet known."""
        found: dict[int, str | None] = {}
        places = [_find(word, header) for word in self.listed]
        if None in places or (places and not any(header)):
            found = self._renamed(header, places)
        else:
            found = {index: meaning(header[index]) for index in places if index is not None}
        if not self.listed:
            found = {i: name for i, cell in enumerate(header) if (name := meaning(cell))}
        for ours, theirs in self._pairs:
            backward = _find(theirs, header, loosely=False) is None or not meaning(ours)
            if backward and meaning(theirs) and _find(ours, header) is not None:
                ours, theirs = theirs, ours
            name = _known(ours)
            rivals = VALUES if name in VALUES and theirs else (name,)
            found = {index: other for index, other in found.items() if other not in rivals}
            if theirs:
                found[_index(theirs, header)] = name
        return found

    def _renamed(self, header: list[str], places: list[int | None]) -> dict[int, str | None]:
        """The list gives numbers of columns, or our names for all the columns in their order."""
        if None not in places:
            return dict.fromkeys(index for index in places if index is not None)
        in_order = all(index in (None, position) for position, index in enumerate(places))
        if len(self.listed) != len(header) or not in_order:
            _index(self.listed[places.index(None)], header)  # which refuses it
        return {i: _known(word) for i, word in enumerate(self.listed) if word not in _SKIPPED}


def _find(word: str, header: list[str], loosely: bool = True) -> int | None:
    """The column with this header, or with this number from 1, or that means the same."""
    if word in _SKIPPED:
        return None
    if word in header:
        return header.index(word)
    if word.isdecimal():
        return int(word) - 1 if 0 < int(word) <= len(header) else None
    for reading in (name_of, _family)[: 1 + loosely]:
        alike = [i for i, cell in enumerate(header) if cell and reading(cell) == reading(word)]
        if len(alike) == 1 and reading(word):
            return alike[0]
    return None


def _family(header: str) -> str | None:
    return "uptake" if meaning(header) == "mean_uptake" else meaning(header)


def _index(word: str, header: list[str]) -> int:
    index = _find(word, header)
    if index is None:
        has = f"`{', '.join(header)[:200]}`" if any(header) else f"numbered from 1 to {len(header)}"
        raise InputError(f"there is no column {word!r}: the columns are {has}")
    return index


def _known(word: str) -> str:
    return meaning(word) or choice(
        "column", word, ("pe", "epsilon", "pe_swim", *VALUES, *COORDINATES)
    )
