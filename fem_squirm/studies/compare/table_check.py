"""The outcome of checking a user's table."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fem_squirm.case import PECLET_KEYS, Case
from fem_squirm.io.text import one_line
from fem_squirm.result import Result
from fem_squirm.studies import report
from fem_squirm.studies.compare.mixups import Match
from fem_squirm.studies.compare.outcome import Outcome
from fem_squirm.studies.compare.user_table import UserTable
from fem_squirm.studies.report import Listing, small
from fem_squirm.viz import Picture, charts, labels

_SHOWN, _IN_JSON = 20, 1000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TableCheck(Outcome):
    """A user's table against one method.

    Attributes:
        case: The first of the table's cases.
        file: None if the table was given as data.
        ours: Our value for each row.
        gaps: Relative to our value for an uptake, and absolute for c.
        allowed: The most that each gap may be.
        results: The solves behind our values.
        mixups: The other conventions under which a table that disagrees would agree.
    """

    case: Case
    file: Path | None
    method: str
    table: UserTable
    ours: np.ndarray
    gaps: np.ndarray
    allowed: np.ndarray
    results: tuple[Result, ...]
    mixups: tuple[Match, ...]
    notes: tuple[str, ...]

    def __str__(self) -> str:
        lines = [self._title(), self._listing().text()]
        if len(self.gaps) > _SHOWN:
            lines.append(f"These are the {_SHOWN} worst of {len(self.gaps):,} rows.")
        lines += [f"Note: {note}" for note in self.notes]
        lines += [
            f"At pe = {result.pe:g} the tolerance was NOT met: {result.reason}"
            for result in self.results
            if not result.converged
        ][:_SHOWN]
        lines.append(self.verdict)
        lines += [
            f"The gap matches a known mix-up: {match.text}. That leaves {match.gap:.1e}."
            for match in self.mixups
        ]
        if self.agree is False and not self.mixups:
            lines.append(
                "No known mix-up explains it. "
                "If your values are less accurate than their digits, say so with --accuracy."
            )
        return "\n".join(lines)

    @property
    def agree(self) -> bool | None:
        if np.any(self.gaps > self.allowed):
            return False
        return True if np.isfinite(self.allowed).all() else None

    @property
    def converged(self) -> bool:
        return self.agree is not None and all(result.converged for result in self.results)

    @property
    def verdict(self) -> str:
        kind = "absolute" if self.table.quantity == "c" else "relative"
        largest = f"The largest {kind} gap is {self.gaps.max():.1e}."
        if self.agree is None:
            return f"There is no verdict: a solve has no error estimate. {largest}"
        if self.agree:
            return f"Your values agree with ours, within their accuracy and our error. {largest}"
        count = np.count_nonzero(self.gaps > self.allowed)
        return f"Your values DISAGREE with ours in {count:,} of {len(self.gaps):,} rows. {largest}"

    def latex(self) -> str:
        worst = f" The {_SHOWN} worst rows are shown." if len(self.gaps) > _SHOWN else ""
        return report.latex_table(f"{self._title()}. {self.verdict}{worst}", self._listing())

    def _chart(self) -> Picture:
        table = self.table
        varied = {
            name: own
            for name, own in (table.settings | table.points).items()
            if len(set(map(str, own))) > 1
        }
        rows = np.arange(len(self.ours))
        x, xlabel = rows + 1, "row of the table"
        if table.quantity == "c":  # no one coordinate orders the points of a field
            rows, xlabel = np.argsort(-self.ours), "points, in the order of falling $c$"
        elif len(varied or table.points) == 1:
            ((name, own),) = (varied or table.points).items()
            if all(isinstance(value, int | float) for value in own):
                x, xlabel = own.astype(float), labels.column(name)
        curves = {self.method: (x, self.ours[rows]), "yours": (x, table.values[rows])}
        return charts.comparison(curves, xlabel=xlabel, ylabel=labels.column(table.quantity))

    def summary(self) -> dict[str, Any]:
        columns = self._columns(self._worst(_IN_JSON))
        return super().summary() | {
            "against": self.file and str(self.file),
            "quantity": self.table.quantity,
            "method": self.method,
            "checked": len(self.gaps),
            "largest_gap": float(self.gaps.max()),
            "mixups": [asdict(match) for match in self.mixups],
            "rows": [
                dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
            ],
            "notes": list(self.notes),
        }

    def _csv(self) -> report.Csv:
        columns = self._columns(np.arange(len(self.gaps)))
        return list(columns), zip(*columns.values(), strict=True)

    def _columns(self, rows: np.ndarray) -> dict[str, list[Any]]:
        settings = {key.rpartition(".")[2]: own for key, own in self.table.settings.items()}
        columns = (
            settings
            | self.table.points
            | {
                "yours": self.table.values,
                "ours": self.ours,
                "gap": self.gaps,
                "allowed": self.allowed,
                "agree": self.gaps <= self.allowed,
            }
        )
        return {name: column[rows].tolist() for name, column in columns.items()}

    def _worst(self, count: int) -> np.ndarray:
        """The rows that use most of their allowance, in the order of the file."""
        return np.sort(np.argsort(-self.gaps / self.allowed, kind="stable")[:count])

    def _title(self) -> str:
        own = {key.rpartition(".")[2] for key in (*self.table.settings, *self.table.points)}
        case = report.describe(self.case, peclet=own.isdisjoint(PECLET_KEYS))
        physical = any(key.startswith("physical.") for key in self.table.settings)
        case = "the case of each row" if physical or own & {"stroke", "shape", "drive"} else case
        name = one_line(self.file.name) if self.file else "Your table"
        return f"{name} against the {self.method} method, for {case}"

    def _listing(self) -> Listing:
        columns = self._columns(self._worst(_SHOWN))
        roundings = self.table.rounding[self._worst(_SHOWN)]
        rows = [
            [
                *(
                    f"{x:.10g}" if isinstance(x, float) else "-" if x is None else str(x)
                    for x in point
                ),
                _as_given(yours, rounding),
                f"{ours:.10g}",
                small(gap),
                small(allowed),
                "yes" if agree else "NO",
            ]
            for *point, yours, ours, gap, allowed, agree, rounding in zip(
                *columns.values(), roundings, strict=True
            )
        ]
        return Listing(list(columns), rows)


def _as_given(value: float, rounding: float) -> str:
    """A user's value with the digits that set its allowance, final zeros too, up to ten."""
    if not value or not rounding:
        return f"{value:.10g}"
    digits = np.floor(np.log10(abs(value))) + 1 - np.round(np.log10(2 * rounding))
    return f"{value:#.{int(np.clip(digits, 1, 10))}g}".replace(".e", "e").removesuffix(".")
