"""The table of a study, for the terminal and for LaTeX, and the folder that a study is saved in."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Self

from fem_squirm.case import PECLET_KEYS, Case
from fem_squirm.display import report_html
from fem_squirm.io import files
from fem_squirm.io.owners import Owners
from fem_squirm.io.text import for_latex, one_line, to_json
from fem_squirm.viz import Picture

type Csv = tuple[Sequence[str], Iterable[Iterable[Any]]]  # the header and the rows

_MISSING = "-"
_LATEX_HEADS = {
    "mean uptake": r"$\langle J\rangle$",
    "gap in <J>": r"gap in $\langle J\rangle$",
    "gap in J(t)": "gap in $J(t)$",
    "gap in c": "gap in $c$",
    "L2 error": "$L^2$ error",
    "H1 error": "$H^1$ error",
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
    """A floating table. The caption is plain text.

    Its many columns are set small and close, and any that pass the text do so equally on each side.
    """
    boxes = (f"\\makebox[\\linewidth]{{%\n{listing.latex()}}}" for listing in listings)
    body = "\\footnotesize\n\\setlength{\\tabcolsep}{3pt}\n" + "\n\n\\medskip\n".join(boxes)
    return (
        f"\\begin{{table}}\n\\centering\n\\caption{{{for_latex(caption)}}}\n"
        f"{body}\n\\end{{table}}\n"
    )


def describe(case: Case, peclet: bool = True) -> str:
    """`stroke B on a sphere at pe = 5`."""
    body = case.body_label
    key = peclet_key(case)
    at = f" at {key} = {getattr(case, key):g}" if peclet else ""
    return f"stroke {one_line(case.stroke.name)} on a {body}{at}"


def peclet_key(case: Case) -> str:
    """Which of pe, epsilon and pe_swim the case gives."""
    return next(key for key in PECLET_KEYS if getattr(case, key) is not None)


class Study(ABC):
    """What `compare` and `refine` return. `str` gives the report that the command prints."""

    _name: ClassVar[str]  # of its files
    _further_files: ClassVar[tuple[str, ...]] = ()
    _owners = Owners()

    def _held_by(self, owners: Owners) -> Self:
        """This study, which now knows the ranks that have it."""
        object.__setattr__(self, "_owners", owners)
        return self

    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """What `--json` prints."""

    @abstractmethod
    def latex(self) -> str:
        """The table, with the findings in its caption."""

    def plot(self, file: str | Path | None = None) -> Picture:
        """The figure, which is also written to `file` if that is given."""
        return self._chart().saved(file)

    def save(self, folder: str | Path, *, overwrite: bool = False) -> Path:
        """Write JSON, CSV, LaTeX and the figures into a new folder, whole or not at all."""

        def fill() -> None:
            with files.atomic_folder(
                folder, overwrite=overwrite, marker=f"{self._name}.json", stale=self._further_files
            ) as draft:
                self._write(draft)

        self._owners.write_once(folder, fill)
        return Path(folder)

    def _repr_html_(self) -> str:
        return report_html(str(self), self._chart()._repr_png_())

    def _write(self, folder: Path) -> None:
        file = folder / self._name
        files.write_text(f"{file}.json", to_json(self.summary()) + "\n")
        files.write_csv(f"{file}.csv", *self._csv())
        files.write_text(f"{file}.tex", self.latex())
        self.plot(f"{file}.png").save(f"{file}.pdf")

    @abstractmethod
    def _chart(self) -> Picture: ...

    @abstractmethod
    def _csv(self) -> Csv: ...
