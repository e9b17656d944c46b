"""The outcome of solving one case by several methods."""

import logging
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fem_squirm.case import Case
from fem_squirm.errors import InputError
from fem_squirm.result import Result
from fem_squirm.studies import report
from fem_squirm.studies.compare.gaps import Pair
from fem_squirm.studies.compare.outcome import Outcome
from fem_squirm.studies.report import Listing, small
from fem_squirm.viz import Picture, charts, plot_difference

_WORDS = {True: "yes", False: "NO", None: "unknown"}


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Outcome):
    """Several methods on one case.

    Attributes:
        results: Of each method that ran.
        pairs: The gaps between each two of them.
        left_out: Why each other method did not run.
        requested: Whether the user named the methods.
    """

    case: Case
    results: dict[str, Result]
    pairs: tuple[Pair, ...]
    left_out: dict[str, str]
    notes: tuple[str, ...]
    requested: bool

    def __str__(self) -> str:
        methods, pairs = self._listings()
        lines = [self._title(), methods.text(), "", pairs.text()]
        lines += [
            f"The largest gap in c between {pair.first} and {pair.second} is at z = {gap.z:.4g}, "
            f"rho = {gap.rho:.4g}, t = {gap.t:.3g}."
            for pair in self.pairs
            if (gap := pair.field) is not None and gap.agree is False
        ]
        lines += [f"Left out {method}: {reason}." for method, reason in self.left_out.items()]
        lines += [f"Note: {note}" for note in (*self.case.stroke.notes, *self.notes)]
        lines += [
            f"The {method} method did NOT meet tol = {result.case.tol:g}: {result.reason}"
            for method, result in self.results.items()
            if not result.converged and method != "asymptotic"
        ]
        return "\n".join([*lines, self.verdict])

    @property
    def agree(self) -> bool | None:
        verdicts = {pair.agree for pair in self.pairs}
        return False if False in verdicts else True if True in verdicts else None

    @property
    def independent(self) -> bool:
        """Whether two methods that share no discretisation were judged against each other."""
        judged = [{pair.first, pair.second} for pair in self.pairs if pair.agree is not None]
        return any(methods != {"fem", "marching"} for methods in judged)

    @property
    def converged(self) -> bool:
        # A law has the accuracy that it has, and so has marching that came as an extra.
        extra = not self.requested and "spectral" in self.results
        spared = ("asymptotic", "marching") if extra else ("asymptotic",)
        solved = all(each.converged or name in spared for name, each in self.results.items())
        return solved and self.agree is not None

    @property
    def verdict(self) -> str:
        unjudged = [name for name, each in self.results.items() if each.error_estimate == np.inf]
        lacking = f"no error estimate holds here for {' or '.join(unjudged) or 'J(t) or c'}"
        if self.agree is None:
            return f"There is no verdict: {lacking}."
        if self.agree and not self.independent:
            why = "was run" if self.requested else "applies to this case"
            why = f"could be judged, since {lacking}" if len(self.pairs) > 1 else why
            return (
                f"No independent method {why}. Marching matches the finite elements, but "
                "shares the mesh and the flow with them, so this checks only their treatment of "
                "time. `refine` checks the rest."
            )
        if self.agree:
            but = f", but {lacking}" if any(pair.agree is None for pair in self.pairs) else ""
            return f"The methods agree within their error estimates{but}."
        faults = "; ".join(
            f"{pair.first} and {pair.second} in "
            + ", ".join(name for name, gap in pair.gaps.items() if gap.agree is False)
            for pair in self.pairs
            if pair.agree is False
        )
        return f"The methods DISAGREE by more than their error estimates: {faults}."

    def latex(self) -> str:
        return report.latex_table(f"{self._title()}. {self.verdict}", *self._listings())

    def _chart(self) -> Picture:
        t = np.linspace(0, 2 * np.pi, 361)
        curves = {method: (t, result.uptake(t)) for method, result in self.results.items()}
        return charts.comparison(curves, xlabel="$t$", ylabel="uptake $J$")

    def summary(self) -> dict[str, Any]:
        return super().summary() | {
            "methods": {method: result.summary() for method, result in self.results.items()},
            "pairs": [asdict(pair) | {"agree": pair.agree} for pair in self.pairs],
            "independent": self.independent,
            "left_out": self.left_out,
            "notes": list(self.notes),
        }

    def _csv(self) -> report.Csv:
        header = "first second quantity gap allowed agree"
        return header.split(), (
            (pair.first, pair.second, quantity, gap.size, gap.allowed, gap.agree)
            for pair in self.pairs
            for quantity in ("mean_uptake", "uptake", "field")
            if (gap := getattr(pair, quantity)) is not None
        )

    def _write(self, folder: Path) -> None:
        super()._write(folder)
        gaps = [(pair, pair.field) for pair in self.pairs if pair.field is not None]
        if not gaps:
            return
        pair, gap = next((each for each in gaps if each[1].agree is False), gaps[0])
        first, second = self.results[pair.first], self.results[pair.second]
        try:
            picture = plot_difference(first, second, t=gap.t, place=complex(gap.z, gap.rho))
            picture.save(folder / "field.png")
        except InputError as error:  # a machine without OpenGL still gets the tables and charts
            logging.getLogger("fem_squirm").warning("The fields were not drawn: %s", error)

    def _title(self) -> str:
        return f"Comparison of methods for {report.describe(self.case)}"

    def _listings(self) -> tuple[Listing, Listing]:
        methods = [
            [
                method,
                f"{result.mean_uptake:.10f}",
                f"{result.mean_flux:.10f}",
                small(result.error_estimate),
                f"{result.uptake_range:.6g}",
                f"{result.unknowns:,}",
                f"{result.seconds:.2f}",
            ]
            for method, result in self.results.items()
        ]
        pairs = []
        for pair in self.pairs:
            row = [f"{pair.first} - {pair.second}"]
            for gap in (pair.mean_uptake, pair.uptake, pair.field):
                row += [small(gap.size if gap else None), small(gap.allowed if gap else None)]
            pairs.append([*row, _WORDS[pair.agree]])
        gaps = [head for name in ("<J>", "J(t)", "c") for head in (f"gap in {name}", "allowed")]
        heads = ["method", "mean uptake", "mean flux", "estimate", "uptake range"]
        heads += ["unknowns", "seconds"]
        return Listing(heads, methods), Listing(["pair", *gaps, "agree"], pairs)
