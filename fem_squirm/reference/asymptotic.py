"""The asymptotic laws as a method: the one that suits the case, with the size of what it neglects.

The constants in the estimates are upper bounds, as measured against the spectral solver.
"""

import logging
import math
import time
from dataclasses import dataclass, replace

import numpy as np

from fem_squirm import fourier
from fem_squirm.case import Case, Resolution
from fem_squirm.reference import laws
from fem_squirm.reference.scope import driving_amplitudes, shortfall
from fem_squirm.result_data import ResultData

_LOW_PE, _HIGH_PE, _SLOW = 0.3, 10.0, 0.1
_ROUNDING = 1e-15


@dataclass(frozen=True, eq=False)
class _Prediction:
    """The harmonics of J by one law, and the relative errors of ⟨J⟩ and of J(t).

    `beyond` is the condition of the law that the case breaks, if it breaks one.
    """

    law: str
    uptake: np.ndarray
    mean_error: float
    uptake_error: float
    beyond: str | None


def solve(case: Case) -> ResultData:
    """The uptake of a sphere by whichever law has the least estimated error."""
    started = time.perf_counter()
    motion = case.motion_of_sphere()
    alpha, epsilon = driving_amplitudes(case), case.epsilon_for(motion)
    best = _low_pe(alpha, epsilon, case.body.towed)
    if case.body.damkohler is not None:
        best = replace(best, uptake=laws.partly_absorbed(best.uptake, case.body.damkohler))
    elif alpha.shape == (1, 1):
        steady = _steady_laws(epsilon * abs(motion.mean_speed), case.body.towed)
        best = min(best, *steady, key=lambda prediction: prediction.mean_error)

    notes = [*case.stroke.notes, f"The uptake is from the {best.law}."]
    if motion.swims and alpha[0, 1:].any():
        notes.append("At low Pe, each harmonic of J trails a small one of the speed by π/4.")
    if case.resolution != Resolution():
        notes.append("An asymptotic law has no resolution: those settings were ignored.")
    if best.beyond:
        notes.append(
            f"This case is outside the range of the {best.law}, which needs {best.beyond}."
        )
        logging.getLogger("fem_squirm").warning(notes[-1])
    # The stroke's series acts on J only through what the flow adds to diffusion.
    floor = case.stroke.truncation * min(1, epsilon * motion.velocity_scale) + _ROUNDING
    mean_error, uptake_error = best.mean_error + floor, best.uptake_error + floor
    return ResultData(
        case=case,
        method="asymptotic",
        motion=motion,
        uptake_harmonics=best.uptake,
        error_estimate=mean_error,
        uptake_error=uptake_error,
        reason=shortfall(case, (mean_error, uptake_error), f"the {best.law} is no better here"),
        unknowns=0,
        seconds=time.perf_counter() - started,
        notes=tuple(notes),
    )


def _low_pe(alpha: np.ndarray, epsilon: float, towed: bool) -> _Prediction:
    """The expansion to ε^{3/2}. It neglects two kinds of term.

    Near the body, every mode adds a term in (εα_n)², with a logarithm if there is a Stokeslet.
    Far away, the series runs in √ε U: the distance travelled over the distance diffused.
    """
    speed = alpha[0]
    uptake = laws.low_pe_fluctuations(speed, epsilon)
    uptake[0] = laws.low_pe_mean(speed, epsilon)

    weighted = epsilon * alpha / np.arange(1, len(alpha) + 1)[:, None]
    squares = np.sum(fourier.synthesise(weighted, 4 * alpha.shape[1]) ** 2, axis=0)
    pe = math.sqrt(squares.mean())
    near = (0.6 if alpha.shape[1] > 1 else 0.25) + (0.5 * math.log1p(1 / pe) if towed and pe else 0)
    swing = math.sqrt(epsilon) * float(fourier.peak_to_peak(speed)) / 2
    travel = math.sqrt(epsilon) * abs(speed[0]) + swing
    far = math.sqrt(epsilon) * swing * travel
    mean_error = near * pe**2 + 0.2 * far * swing * (1 + travel)
    ripple = near * squares.max() + 0.3 * far * (swing + travel**2) if alpha.shape[1] > 1 else 0

    beyond = None
    if pe > _LOW_PE:
        beyond = f"εα ≤ {_LOW_PE:g} (here {pe:.3g})"
    elif swing and max(epsilon, travel**2) > _SLOW:
        beyond = f"ε and εU² ≤ {_SLOW:g} (here {epsilon:.3g} and {travel**2:.3g})"
    law = "low-Pe expansion"
    return _Prediction(law, uptake, float(mean_error), float(mean_error + ripple), beyond)


def _steady_laws(pe: float, towed: bool) -> list[_Prediction]:
    """The laws that hold only for a perfect absorber with mode 1 alone, at constant speed."""

    def prediction(law: str, uptake: float, error: float, beyond: str | None) -> _Prediction:
        relative = error / max(1, uptake - error)
        return _Prediction(law, np.array([uptake], dtype=complex), relative, relative, beyond)

    if pe == 0:
        return [prediction("diffusive limit", 1, 0, None)]
    too_low = f"Pe ≥ {_HIGH_PE:g} (here {pe:.3g})" if pe < _HIGH_PE else None
    too_high = f"Pe ≤ {_LOW_PE:g} (here {pe:.3g})" if pe > _LOW_PE else None
    if towed:
        error = 5e-4 + 0.2 / math.cbrt(pe)
        return [prediction("towed sphere's high-Pe law", laws.towed_high_pe(pe), error, too_low)]
    error = 5e-3 + 0.25 / math.sqrt(pe)
    return [
        prediction("treadmill's low-Pe law", laws.treadmill_low_pe(pe), 0.1 * pe**3, too_high),
        prediction("treadmill's high-Pe law", laws.treadmill_high_pe(pe), error, too_low),
    ]
