"""The words and symbols on pictures."""

import math
from fractions import Fraction

from fem_squirm.result_data import ResultData
from fem_squirm.viz.picture import literal

_COLUMNS = {
    "pe": "Pe",
    "pe_swim": r"Pe$_U$",
    "epsilon": r"$\varepsilon$",
    "mean_uptake": r"mean uptake $\langle J\rangle$",
    "uptake_range": r"max $J$ − min $J$",
    "mean_speed": r"mean speed $\langle U\rangle$",
    "power": r"power $\mathcal{P}$",
    "efficiency": r"efficiency $\eta$",
    "damkohler": "Da",
    "t": "$t$",
    "uptake": "uptake $J$",
    "c": "$c$",
}


def column(key: str) -> str:
    """The axis label for a column of a table."""
    name = key.rpartition(".")[2]
    return _COLUMNS.get(name, literal(name.replace("_", " ")))


def stroke(name: str) -> str:
    """What to call a stroke."""
    short = name if len(name) <= 32 else f"…{name[-31:]}"
    return f"stroke {literal(short)}" if len(name) == 1 else literal(short)


def title(result: ResultData) -> str:
    """The case in one line. A result that missed its tolerance says so."""
    body = result.case.body
    parts = [stroke(result.case.stroke.name) if body.propulsion.slips else body.drive]
    if body.aspect is not None:
        parts.append(f"aspect {body.aspect:.3g}")
    parts += body.surface_law.labels
    parts.append(f"Pe = {result.pe:.5g}")
    return ",  ".join(parts) + ("" if result.converged else "  (tolerance not met)")


def time(t: float) -> str:
    """The time, as 3π/4 where it is a simple multiple of π, and as a decimal elsewhere."""
    share = Fraction(t / math.pi).limit_denominator(12)
    if not 0 < share <= 4 or abs(share * math.pi - t) > 1e-9:
        return f"$t$ = {t:.4g}"
    above = "" if share.numerator == 1 else share.numerator
    return f"$t$ = {above}π" + ("" if share.denominator == 1 else f"/{share.denominator}")


def mean_uptake(result: ResultData) -> str:
    """⟨J⟩, to at most five digits, and to no more than its error estimate supports."""
    error = max(result.error_estimate * abs(result.mean_uptake), 1e-16)
    digits = int(-math.log10(error)) + 1 if math.isfinite(error) else 4
    whole = math.floor(math.log10(abs(result.mean_uptake) or 1))
    return rf"$\langle J\rangle$ = {result.mean_uptake:#.{min(max(digits + whole, 2), 5)}g}"


def case_and_time(result: ResultData, t: float) -> str:
    """The title, with the time if the stroke is unsteady."""
    return title(result) + (f",  {time(t)}" if result.case.stroke.harmonics else "")
