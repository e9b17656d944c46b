"""The table of a study, for the terminal and for LaTeX, and the folder that a study is saved in."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from fem_squirm.case import PECLET_KEYS, Case
from fem_squirm.io import files
from fem_squirm.io.text import for_latex, one_line

_MISSING = "-"
_LATEX_HEADS = {
    "mean uptake": r"$\langle J\rangle$",
    "gap in <J>": r"gap in $\langle J\rangle$",
    "gap in J(t)": "gap in $J(t)$",
    "gap in c": "gap in $c$",
    "mu": r"$\mu$",
}


class Small(str):
    """A number in the form 1.2e-05, which LaTeX sets as a power of ten."""


def small(value: float | None) -> str:
    """An error or a gap, to two digits."""
    return _MISSING if value is None or not math.isfinite(value) else Small(f"{value:.1e}")


def plain(value: float | None, form: str) -> str:
    """A number in this format, if there is one."""
    return _MISSING if value is None or not math.isfinite(value) else format(value, form)


@dataclass(frozen=True)
class Listing:
    """Cells of text under a row of heads."""

    heads: Sequence[str]
    rows: Sequence[Sequence[str]]

    def text(self) -> str:
        """Columns aligned by spaces."""
        lines = [self.heads, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  " + "  ".join(map(str.rjust, line, widths)) for line in lines)

    def latex(self) -> str:
        """A `tabular` that needs no package."""
        heads = [_LATEX_HEADS.get(head) or for_latex(head) for head in self.heads]
        rows = [" & ".join(map(_latex_cell, row)) + r" \\" for row in self.rows]
        begin = rf"\begin{{tabular}}{{{'r' * len(heads)}}}"
        top = [begin, r"\hline", " & ".join(heads) + r" \\", r"\hline"]
        return "\n".join([*top, *rows, r"\hline", r"\end{tabular}"])


def _latex_cell(cell: str) -> str:
    if isinstance(cell, Small):
        mantissa, exponent = cell.split("e")
        return rf"${mantissa}\times10^{{{int(exponent)}}}$" if float(mantissa) else "0"
    return "--" if cell == _MISSING else for_latex(cell)


def latex_table(caption: str, *listings: Listing) -> str:
    """A floating table. The caption is plain text."""
    body = "\n\n\\medskip\n".join(listing.latex() for listing in listings)
    return (
        f"\\begin{{table}}\n\\centering\n\\caption{{{for_latex(caption)}}}\n"
        f"{body}\n\\end{{table}}\n"
    )


def describe(case: Case, peclet: bool = True) -> str:
    """`stroke B on a sphere at pe = 5`."""
    body = case.body.label
    key = peclet_key(case)
    at = f" at {key} = {getattr(case, key):g}" if peclet else ""
    return f"stroke {one_line(case.stroke.name)} on a {body}{at}"


def peclet_key(case: Case) -> str:
    """Which of pe, epsilon and pe_swim the case gives."""
    return next(key for key in PECLET_KEYS if getattr(case, key) is not None)


def save(
    folder: str | Path, write: Callable[[Path], None], names: Sequence[str], overwrite: bool
) -> Path:
    """Let `write` fill a new folder, whole or not at all.

    `names` are all the files that such a study can have; the first marks the folder as one.
    """

    def fill() -> None:
        with files.atomic_folder(folder, overwrite=overwrite, marker=names[0], stale=names) as new:
            write(new)

    files.on_root(fill)
    return Path(folder)
