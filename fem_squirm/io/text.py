"""A user's words as plain text, in formats that would otherwise interpret them."""

import json
import math
from collections.abc import Mapping
from typing import Any

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
_LATEX |= {mark: "\\" + mark for mark in "#$%&_{}"}


def one_line(text: str) -> str:
    """The text without line breaks or control characters."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def for_csv(text: str) -> str:
    """A cell that a spreadsheet will not take for a formula. The CSV writer does the quoting."""
    line = one_line(text)
    return "'" + line if line.startswith(("=", "+", "-", "@")) else line


def for_latex(text: str) -> str:
    """Text that LaTeX typesets as it stands."""
    return "".join(_LATEX.get(c, c) for c in one_line(text))


def to_json(value: Any) -> str:
    """Strict JSON: arrays become lists, and numbers that are not finite become null."""
    return json.dumps(_plain(value), indent=2, allow_nan=False)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
