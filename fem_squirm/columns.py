"""The names of columns, which mean the same in a file's header and in a data frame."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

_UNIT = re.compile(r"\s*[(\[]\s*(?!\d+\s*[)\]])([^)\]]*)[)\]]\s*$")
_SPELLINGS = {"α": "alpha", "μ": "mu", "ρ": "rho", "ξ": "mu", "θ": "theta", "ε": "epsilon"}
_SYNONYMS = {"time": "t", "xi": "mu", "peclet": "pe"}


def name_of(cell: str) -> str:
    """A header without case, punctuation or unit: `Alpha_1`, `α1` and `alpha(1)` are `alpha1`."""
    letters = unicodedata.normalize("NFKD", _UNIT.sub("", cell)).casefold()
    name = re.sub(r"[\W_]", "", "".join(_SPELLINGS.get(c, c) for c in letters))
    return _SYNONYMS.get(name, name)


def unit_of(cell: str) -> str:
    """The unit in brackets at the end of a header, if there is one."""
    return match[1].strip() if (match := _UNIT.search(cell)) else ""


def number_of(cell: str, stem: str) -> int | None:
    """The number of a column such as `alpha_2`, if it has this stem. The bare stem is number 1."""
    match = re.fullmatch(stem + r"(\d{0,9})", name_of(cell))
    return match and int(match[1] or 1)


def is_blank(cell: str) -> bool:
    """Whether a header names nothing, as over the row numbers that pandas and ImageJ write."""
    return re.fullmatch(r"|unnamed\d+", name_of(cell)) is not None


def named(data: Any) -> list[tuple[str, np.ndarray]]:
    """The columns of a data frame, a dictionary, a structured array or a series, with their names.

    A list of dictionaries has one for each row. An index that has a name is a column too.
    Data without names has no such columns.
    """
    if fields := getattr(getattr(data, "dtype", None), "names", None):
        return [(name, data[name]) for name in fields]
    if isinstance(data, list) and data and all(isinstance(row, Mapping) for row in data):
        names = dict.fromkeys(name for row in data for name in row)
        data = {name: [row.get(name) for row in data] for name in names}
    index = getattr(data, "index", None)
    if hasattr(data, "to_frame") and len(data) and all(isinstance(key, str) for key in data.keys()):  # noqa: SIM118
        found = list(data.items())  # one row of a frame
    elif hasattr(data, "to_frame"):
        found = [(data.name, data)]
    elif isinstance(data, Mapping) or hasattr(data, "items"):
        found = list(data.items())
    else:
        found = [(name, data[name]) for name in getattr(data, "columns", ())]
    if not any(isinstance(name, str) for name, _ in found):
        return []
    own = [name for name, _ in found]
    levels = [name for name in getattr(index, "names", ()) if name is not None and name not in own]
    found = [(name, index.get_level_values(name)) for name in levels] + found  # type: ignore[union-attr]
    return [(str(name), np.atleast_1d(column)) for name, column in found]


def unused(headers: Iterable[str]) -> tuple[str, ...]:
    """The note on the columns of a table that were not used, if there are any."""
    names = [f"`{' '.join(header.split())[:40]}`" for header in headers if not is_blank(header)]
    subject = "The column {} was" if len(names) == 1 else "The columns {} were"
    return (f"{subject.format(', '.join(names))} not used.",) if names else ()
