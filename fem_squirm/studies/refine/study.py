"""What `refine` returns, and the forms in which it can be written."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from fem_squirm.case import Case, Resolution
from fem_squirm.result import Result
from fem_squirm.result_data import ResultData
from fem_squirm.studies import report
from fem_squirm.studies.refine.ladder import SETTINGS
from fem_squirm.studies.refine.richardson import GEOMETRIC, ONE_ORDER, STATEMENTS, UNEVEN_ORDERS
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
        l2_error, h1_error: The error of c in these norms. None for the finest level, unless there
            is an exact solution to measure it against.
        l2_order, h1_order: Observed from this level and those before it.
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
    l2_error: float | None = None
    h1_error: float | None = None
    l2_order: float | None = None
    h1_order: float | None = None
    mean_flux: float = math.nan

    @staticmethod
    def of(
        result: ResultData,
        setting: float,
        order: float | None,
        field_errors: Iterable[float],
        field_orders: Iterable[float],
        limit: float,
    ) -> Level:
        l2_error, h1_error, l2_order, h1_order = (
            None if math.isnan(x) else float(x) for x in (*field_errors, *field_orders)
        )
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
            l2_error=l2_error,
            h1_error=h1_error,
            l2_order=l2_order,
            h1_order=h1_order,
            mean_flux=result.mean_flux,
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Refinement(report.Study):
    """How ⟨J⟩ and c converge in one setting.

    Attributes:
        status: "asymptotic", or a word for what the levels do instead; `statement` spells it out.
        observed_order: Slope of log error against log setting, at the finest level that shows one.
        formal_order: What theory expects of a mesh study: twice the degree.
        extrapolated: The limit in this one setting. The finest value stands in where the levels
            show no rate to go by. None if they show no limit.
        gci: Grid-convergence index: a bound on the finest level's relative error from this setting.
        l2_order, h1_order: As `observed_order`, for c. Theory expects p + 1 and p at the degree p.
        field_radius: How far out c is measured: as the case says, or as the smallest domain allows.
        against_exact: Whether c is measured against an exact solution, or the finest level.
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
    l2_order: float | None
    h1_order: float | None
    field_radius: float
    against_exact: bool
    automatic: Result
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return (
            f"Refinement(vary={self.vary!r}, observed_order={self.observed_order}, "
            f"extrapolated={self.extrapolated}, gci={self.gci}, status={self.status!r})"
        )

    def __str__(self) -> str:
        automatic = self.automatic
        degree = (self.formal_order or 0) / 2
        stand_in = " (the finest level stands in for it)" * self._unextrapolated
        rows = {
            "held": self._held(),
            "observed order": self._order(self.observed_order, 2 * degree),
            "order of c in L2": self._order(self.l2_order, degree + 1),
            "order of c in H1": self._order(self.h1_order, degree),
            "errors of c": f"within radius {self.field_radius:g}, against the {self._yardstick}",
            "extrapolated": plain(self.extrapolated, ".12g") + stand_in,
            "GCI": f"{small(self.gci)} (relative, of the finest level, in this setting alone)",
            "automatic solve": f"{automatic.mean_uptake:.12g} "
            f"(relative error under {small(automatic.error_estimate)}, from all settings)",
            "its mean flux": f"{automatic.mean_flux:.12g}",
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
        if self.status == "irregular" and self.formal_order:
            orders = [f"{level.order:.2f}" for level in self.levels if level.order is not None]
            form = ONE_ORDER if len(orders) == 1 else UNEVEN_ORDERS
            return form.format(orders=", ".join(orders), theory=self.formal_order)
        return STATEMENTS[self.status]

    @property
    def _unextrapolated(self) -> bool:
        return self.extrapolated == self.levels[-1].mean_uptake

    @property
    def _split(self) -> bool:
        """Whether the levels divide the user's own cells."""
        return self.vary == "mesh" and self.levels[0].resolution.cells is None

    @property
    def _yardstick(self) -> str:
        return "exact solution" if self.against_exact else "finest level"

    def _order(self, observed: float | None, theory: float) -> str:
        text = plain(observed, ".2f")
        if self.formal_order:
            return f"{text} (theory: {theory:g})"
        local = observed is not None and self.vary != "domain"
        return text + " (a local slope: this error follows no fixed power)" * local

    def summary(self) -> dict[str, Any]:
        """What `--json` prints."""
        keys = "observed_order formal_order extrapolated gci status statement converged"
        keys += " l2_order h1_order field_radius against_exact"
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
            "order of c in L2": (self.l2_order, ".2f"),
            "order of c in H1": (self.h1_order, ".2f"),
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
            f"Those of c are within radius {self.field_radius:g}, against the {self._yardstick}. "
            f"{found}{self.statement}"
        )
        return report.latex_table(caption, self._listing())

    def _chart(self) -> Picture:
        """The three errors of each level. Where they follow powers, both axes are logarithmic."""
        curves = {
            r"$\langle J\rangle$, relative": ("error", self.observed_order),
            "$c$ in $L^2$": ("l2_error", self.l2_order),
            "$c$ in $H^1$": ("h1_error", self.h1_order),
        }
        powers = self.vary in ("mesh", "domain")
        return charts.convergence(
            [level.setting for level in self.levels],
            {
                name: [getattr(level, key) or 0 for level in self.levels]
                for name, (key, _) in curves.items()
            },
            xlabel="splits of each cell, each way" if self._split else _AXES[self.vary],
            orders={name: order for name, (_, order) in curves.items()} if powers else None,
        )

    def _csv(self) -> report.Csv:
        rows = [_flat(level) for level in self.levels]
        return list(rows[0]), (row.values() for row in rows)

    def _title(self) -> str:
        return f"Refinement of the {self.vary} for {report.describe(self.case)}"

    def _held(self) -> str:
        # A larger domain has more rings, but the same cells near the body.
        changing = {SETTINGS[self.vary], "cells" if self.vary == "domain" else ""}
        changing |= {"modes"} if self.case.stroke.deformation else set()  # it has none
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
                small(level.l2_error),
                plain(level.l2_order, ".2f"),
                small(level.h1_error),
                plain(level.h1_order, ".2f"),
            ]
            for level in self.levels
        ]
        errors = ["error", "order", "L2 error", "order", "H1 error", "order"]
        key = "splits" if self._split else key
        return Listing([key, "unknowns", "seconds", "mean uptake", *errors], rows)


def _setting(value: float | tuple[int, int]) -> str:
    return "{} x {}".format(*value) if isinstance(value, tuple) else f"{value:g}"


def _flat(level: Level) -> dict[str, Any]:
    values = asdict(level)
    del values["setting"]
    settings = values.pop("resolution")
    radial, angular = settings.pop("cells") or (None, None)
    return {"radial_cells": radial, "angular_cells": angular} | settings | values
