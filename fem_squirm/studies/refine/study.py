"""What `refine` returns, and the forms in which it can be written."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from fem_squirm.case import Case, Resolution
from fem_squirm.result import Result
from fem_squirm.result_data import ResultData
from fem_squirm.studies import report
from fem_squirm.studies.refine.ladder import SETTINGS
from fem_squirm.studies.refine.richardson import GEOMETRIC, STATEMENTS
from fem_squirm.studies.report import Listing, plain, small
from fem_squirm.viz import Picture, charts

_AXES = {
    "mesh": "radial cells",
    "degree": "degree of the elements",
    "domain": "radius of the far boundary",
    "harmonics": "highest harmonic",
    "modes": "highest mode",
}


@dataclass(frozen=True)
class Level:
    """One solve of a study.

    Attributes:
        setting: The value of what is varied; for a mesh, its radial cells.
        error: Relative distance to the extrapolated value, or to the finest level if there is
            none. None for a level that is itself that value.
        order: Observed from this level and the two before it.
        reason: Why the level's equations were not solved; None if they were.
    """

    setting: float
    resolution: Resolution
    unknowns: int
    seconds: float
    mean_uptake: float
    uptake_range: float
    error: float | None
    order: float | None
    reason: str | None

    @staticmethod
    def of(result: ResultData, setting: float, order: float | None, limit: float) -> Level:
        return Level(
            setting=setting,
            resolution=result.resolution,
            unknowns=result.unknowns,
            seconds=result.seconds,
            mean_uptake=result.mean_uptake,
            uptake_range=result.uptake_range,
            error=abs(result.mean_uptake / limit - 1) or None,
            order=order,
            reason=result.reason,
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Refinement(report.Study):
    """How ⟨J⟩ converges in one setting.

    Attributes:
        status: "asymptotic", or a word for what the levels do instead; `statement` spells it out.
        observed_order: Slope of log error against log setting, at the finest level that shows one.
        formal_order: What theory expects of a mesh study: twice the degree.
        extrapolated: The limit in this one setting. The finest value stands in where the levels
            show no rate to go by. None if they show no limit.
        gci: Grid-convergence index: a bound on the finest level's relative error from this setting.
        automatic: The solve to `tol`, whose estimate covers all settings.
    """

    _name = "refine"

    case: Case
    vary: str
    levels: tuple[Level, ...]
    status: str
    observed_order: float | None
    formal_order: float | None
    extrapolated: float | None
    gci: float | None
    automatic: Result
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return (
            f"Refinement(vary={self.vary!r}, observed_order={self.observed_order}, "
            f"extrapolated={self.extrapolated}, gci={self.gci}, status={self.status!r})"
        )

    def __str__(self) -> str:
        automatic = self.automatic
        order = plain(self.observed_order, ".2f")
        if self.formal_order:
            order += f" (theory: {self.formal_order:g})"
        elif self.observed_order is not None and self.vary != "domain":
            order += " (a local slope: this error follows no fixed power)"
        stand_in = " (the finest level stands in for it)" * self._unextrapolated
        rows = {
            "held": self._held(),
            "observed order": order,
            "extrapolated": plain(self.extrapolated, ".12g") + stand_in,
            "GCI": f"{small(self.gci)} (relative, of the finest level, in this setting alone)",
            "automatic solve": f"{automatic.mean_uptake:.12g} "
            f"(relative error under {small(automatic.error_estimate)}, from all settings)",
        }
        lines = [self._title(), self._listing().text(), ""]
        lines += [f"  {label:<18}{value}" for label, value in rows.items()]
        lines += [self.statement, *(f"Note: {note}" for note in self.notes)]
        lines += [
            f"Level {number} was NOT solved: {level.reason}"
            for number, level in enumerate(self.levels, 1)
            if level.reason
        ]
        if not automatic.converged:
            lines.append(f"The automatic solve did NOT meet its tolerance: {automatic.reason}")
        return "\n".join(lines)

    @property
    def converged(self) -> bool:
        """Whether every level was solved, and the automatic solve met its tolerance."""
        return self.automatic.converged and not any(level.reason for level in self.levels)

    @property
    def statement(self) -> str:
        """Whether the levels are in the asymptotic range, in words."""
        if self.status == "asymptotic":
            first, second, third = (level.setting for level in self.levels[-3:])
            if third - second == second - first:
                return GEOMETRIC
        return STATEMENTS[self.status]

    @property
    def _unextrapolated(self) -> bool:
        return self.extrapolated == self.levels[-1].mean_uptake

    def summary(self) -> dict[str, Any]:
        """What `--json` prints."""
        keys = "observed_order formal_order extrapolated gci status statement converged"
        return {
            "vary": self.vary,
            "levels": [asdict(level) for level in self.levels],
            **{key: getattr(self, key) for key in keys.split()},
            "asymptotic_range": self.status == "asymptotic",
            "round_off": self.status == "round-off",
            "automatic": self.automatic.summary(),
            "notes": list(self.notes),
        }

    def latex(self) -> str:
        """The table, with its findings in the caption."""
        limit = None if self._unextrapolated else self.extrapolated
        against = "finest level" if limit is None else "extrapolated value"
        findings = {
            "observed order": (self.observed_order, ".2f"),
            "extrapolated value": (limit, ".12g"),
            "grid-convergence index": (self.gci, ".1e"),
        }
        found = "".join(
            f"The {name} is {value:{form}}. "
            for name, (value, form) in findings.items()
            if value is not None
        )
        caption = (
            f"{self._title()}, with {self._held()}. Errors are relative to the {against}. "
            f"{found}{self.statement}"
        )
        return report.latex_table(caption, self._listing())

    def _chart(self) -> Picture:
        """The error of each level, on logarithmic axes."""
        shown = [level for level in self.levels if level.setting > 0]
        power_law = self.status == "asymptotic" and self.vary in ("mesh", "domain")
        return charts.convergence(
            [level.setting for level in shown],
            [level.error or 0 for level in shown],
            xlabel=_AXES[self.vary],
            order=self.observed_order if power_law else self.formal_order,
        )

    def _csv(self) -> report.Csv:
        rows = [_flat(level) for level in self.levels]
        return list(rows[0]), (row.values() for row in rows)

    def _title(self) -> str:
        return f"Refinement of the {self.vary} for {report.describe(self.case)}"

    def _held(self) -> str:
        # A larger domain has more rings, but the same cells near the body.
        changing = {SETTINGS[self.vary], "cells" if self.vary == "domain" else ""}
        settings = asdict(self.levels[-1].resolution)
        return ", ".join(
            f"{key} = {_setting(value)}"
            for key, value in settings.items()
            if value is not None and key not in changing
        )

    def _listing(self) -> Listing:
        key = SETTINGS[self.vary]
        rows = [
            [
                _setting(getattr(level.resolution, key) or level.setting),
                f"{level.unknowns:,}",
                f"{level.seconds:.2f}",
                f"{level.mean_uptake:.12f}",
                small(level.error),
                plain(level.order, ".2f"),
            ]
            for level in self.levels
        ]
        return Listing([key, "unknowns", "seconds", "mean uptake", "error", "order"], rows)


def _setting(value: float | tuple[int, int]) -> str:
    return "{} x {}".format(*value) if isinstance(value, tuple) else f"{value:g}"


def _flat(level: Level) -> dict[str, Any]:
    values = asdict(level)
    del values["setting"]
    settings = values.pop("resolution")
    radial, angular = settings.pop("cells") or (None, None)
    return {"radial_cells": radial, "angular_cells": angular} | settings | values
