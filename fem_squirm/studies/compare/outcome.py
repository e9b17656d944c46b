"""What both kinds of comparison return."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fem_squirm.io import files
from fem_squirm.io.text import to_json
from fem_squirm.studies import report

if TYPE_CHECKING:
    from fem_squirm.viz import Picture

FILES = ("compare.json", "compare.csv", "compare.tex", "compare.png", "compare.pdf", "field.png")


class Outcome(ABC):
    """The gaps of a comparison, and its verdict. `str` gives the report that the command prints."""

    def __repr__(self) -> str:
        return f"{type(self).__name__}(agree={self.agree}, converged={self.converged})"

    @property
    @abstractmethod
    def agree(self) -> bool | None:
        """Whether every gap is within what is allowed; None if there is no estimate to judge by."""

    @property
    @abstractmethod
    def converged(self) -> bool:
        """Whether there is a verdict, and the solves that it rests on met their tolerance."""

    @property
    @abstractmethod
    def verdict(self) -> str:
        """The verdict in words."""

    @abstractmethod
    def latex(self) -> str:
        """The table, with the verdict in its caption."""

    @abstractmethod
    def plot(self, file: str | Path | None = None) -> Picture:
        """The values, and below them their gaps."""

    @abstractmethod
    def _details(self) -> dict[str, Any]:
        """The rest of `summary`."""

    @abstractmethod
    def _csv(self) -> tuple[Sequence[str], Iterable[Iterable[Any]]]:
        """The header and the rows."""

    def summary(self) -> dict[str, Any]:
        """What `--json` prints."""
        verdict = {"agree": self.agree, "converged": self.converged, "verdict": self.verdict}
        return verdict | self._details()

    def save(self, folder: str | Path, *, overwrite: bool = False) -> Path:
        """Write JSON, CSV, LaTeX and the figures into a new folder, whole or not at all."""
        return report.save(folder, self._write, FILES, overwrite)

    def _write(self, folder: Path) -> None:
        summary, table, latex, *figures = (folder / name for name in FILES[:-1])
        files.write_text(summary, to_json(self.summary()) + "\n")
        files.write_csv(table, *self._csv())
        files.write_text(latex, self.latex())
        picture = self.plot()
        for figure in figures:
            picture.save(figure)
