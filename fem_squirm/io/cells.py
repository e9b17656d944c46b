"""From the lines of a table to its cells, and from cells to names and numbers."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fem_squirm.errors import InputError

_NUMBER = re.compile(
    r"[-+]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:[ed][-+]?\d+|(?<=\d)[-+]\d{3})?|nan|inf|infinity)",
    re.IGNORECASE | re.ASCII,
)
_BARE_EXPONENT = re.compile(r"(?<=\d)(?=[-+])")  # Fortran drops the letter from 1.0D-100
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_NUMERIC_LINE = re.compile(r"""[-+.,;|\s\deEdD"']*""")
# A spreadsheet's #N/A or #DIV/0! is a bad cell, and must not hide its row as a comment.
_COMMENT = re.compile(r'"?(?!#[A-Z/0]+[!?]|#N/A|#NV|#+[,;\t][-.\d])(?:[#%!]|//)+')
_TRAILING_COMMENT = re.compile(r"\s(?:[#!]|%\s|//).*")


@dataclass(frozen=True, slots=True)
class Line:
    """A line that is not blank, without its comment mark."""

    number: int
    text: str
    commented: bool


def lines_of(text: str) -> Iterator[Line]:
    """The lines one at a time, so that a table that is too long is refused before its end."""
    for number, match in enumerate(re.finditer(r"[^\n]*\n?", text), 1):
        line = match[0]
        if not line.isascii():
            line = unicodedata.normalize("NFKC", line).replace("\u200b", "")
            line = line.replace("−", "-").replace("–", "-")
        if mark := _COMMENT.match(line.lstrip()):
            yield Line(number, line.lstrip()[mark.end() :].strip(), True)
        elif line.strip(' \t\n,;|"'):
            yield Line(number, _TRAILING_COMMENT.sub("", line).strip(" \n"), False)


def find_delimiter(lines: Sequence[Line]) -> str:
    """What separates the cells in most of these lines; a space stands for any blanks."""
    texts = [line.text for line in lines if not line.commented]
    numeric = [text for text in texts if _NUMERIC_LINE.fullmatch(text)]
    votes = Counter(_delimiter_of(text) for text in numeric or texts)
    return votes.most_common(1)[0][0] if votes else ","


def _delimiter_of(text: str) -> str:
    bare = re.sub(r'"[^"]*"', "0", text).strip().rstrip(";")
    for mark in ";|":
        if mark in bare:
            return mark
    if re.search(r",\s|\s,(?!\d)", bare) or ("," in bare and not re.search(r"\s", bare)):
        return ","
    if "\t" in bare:
        return " " if re.search(r"\d +[-+.\d]|\t\s*\t", bare) else "\t"
    return "," if "," in bare and not _NUMERIC_LINE.fullmatch(bare) else " "


def split(text: str, delimiter: str) -> list[str]:
    """The cells of a line, without quotes, padding or empty cells at the end."""
    text = text.rstrip("; \t")
    if delimiter == " ":
        cells = [cell.strip('"') for cell in text.split()]
    elif '"' in text:
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [text]
    else:
        cells = text.split(delimiter)
    cells = [cell.strip(" \t'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def header_cells(text: str, delimiter: str) -> Iterator[list[str]]:
    """Ways to split a header, which NumPy lets people write with a delimiter of its own."""
    text = re.sub(r"\s+(?=[(\[])", "", text)
    for mark in dict.fromkeys([delimiter, ",", ";", "\t", " "]):
        yield split(text, mark)


def is_number(cell: str) -> bool:
    """Whether the cell is a number in any of the spellings that are read."""
    return _NUMBER.fullmatch(cell) is not None


def check_decimal_marks(columns: Sequence[Sequence[str]], delimiter: str) -> None:
    """Refuse commas and points that could be separating thousands."""
    commas = [cell for column in columns for cell in column if "," in cell]
    if not commas:
        return
    point = next((cell for column in columns for cell in column if "." in cell), None)
    if point is not None:
        raise InputError(
            f"the numbers have both decimal commas ({commas[0]}) and points ({point}): "
            "use one decimal mark, and no separator of thousands"
        )
    if delimiter != ";" and all(_THOUSANDS.fullmatch(cell) for cell in commas):
        raise InputError(
            f"the comma in {commas[0]} may be a decimal mark or separate thousands: "
            "use decimal points, and no separator of thousands"
        )


def _standard(cell: str) -> str:
    return _BARE_EXPONENT.sub("e", cell.lower().replace(",", ".").replace("d", "e"))


def value_of(cell: str) -> float:
    """The number in a cell; NaN if there is none."""
    try:
        return np.nan if "_" in cell else float(cell)
    except ValueError:
        return float(_standard(cell)) if is_number(cell) else np.nan


def last_digit(cell: str) -> int:
    """The place of the last digit of a number, as a power of ten: −2 for `1.33`."""
    mantissa, _, exponent = _standard(cell).partition("e")
    return int(exponent or 0) - len(mantissa.partition(".")[2])
