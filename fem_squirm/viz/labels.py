"""The words and symbols on pictures."""

import math
from fractions import Fraction

from fem_squirm.case import PECLET_KEYS
from fem_squirm.result_data import ResultData
from fem_squirm.viz.picture import literal

_BETWEEN = ",  "  # the parts of a title
_COLUMNS = {
    "pe": "Pe",
    "pe_swim": r"Pe$_U$",
    "epsilon": r"$\varepsilon$",
    "mean_uptake": r"mean uptake $\langle J\rangle$",
    "uptake_range": r"max $J$ − min $J$",
    "mean_speed": r"mean speed $\langle U\rangle$",
    "power": r"power $\mathcal{P}$",
    "efficiency": r"efficiency $\eta$",
    "clearance": "clearance (m³/s)",
    "speed_si": "mean speed (m/s)",
    "power_si": "power (W)",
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
    """The case in one line, with the Péclet number as given. A missed tolerance is said."""
    case, body = result.case, result.case.body
    moves = body.propulsion.slips and not case.stroke.still
    parts = [stroke(case.stroke.name)] if moves else []
    named = body.file is not None and body.file.stem != "body"  # as a saved result calls its mesh
    shape = body.propulsion.label + (literal(body.file.stem) if body.file and named else body.shape)
    shape += f" of aspect {body.aspect:.3g}" if body.aspect else ""
    if case.stroke.deformation:  # a table of outlines is its own body
        shape = f"{shape} that changes shape" if case.stroke.pattern else case.body_label
    parts.append(shape)
    settings = {"rounding": body.rounding, "force": body.force, "strain": case.strain}
    parts += [f"{name} {_number(value)}" for name, value in settings.items() if value]
    parts += body.surface_law.labels
    given = next(key for key in PECLET_KEYS if getattr(case, key) is not None)
    parts.append(f"{column(given)} = {_number(getattr(case, given))}")
    return _BETWEEN.join(parts) + ("" if result.converged else "  (tolerance not met)")


def wrapped(heading: str, width: int) -> str:
    """A title in lines of about so many characters, broken between its parts."""
    first, *parts = heading.split(_BETWEEN)
    lines = [first]
    for part in parts:
        if len(lines[-1]) + len(part) > width:
            lines[-1:] = [f"{lines[-1]},", part]
        else:
            lines[-1] += _BETWEEN + part
    return "\n".join(lines)


def _number(value: float) -> str:
    """Four digits at most, with a power of ten where that is easier to read."""
    if value == 0 or 1e-3 <= abs(value) < 99995:
        return f"{float(f'{value:.4g}'):g}".replace("-", "−")
    mantissa, exponent = f"{value:.3e}".split("e")
    factor = "" if float(mantissa) == 1 else rf"{float(mantissa):g}\times"
    return f"${factor}10^{{{int(exponent)}}}$"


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
    value = f"{result.mean_uptake:#.{min(max(digits + whole, whole + 1, 2), max(whole + 1, 5))}g}"
    return rf"$\langle J\rangle$ = {value.rstrip('.')}"


def case_and_time(result: ResultData, t: float) -> str:
    """The title, with the time if the stroke is unsteady."""
    return title(result) + (f",  {time(t)}" if len(result.uptake_harmonics) > 1 else "")
