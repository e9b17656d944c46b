"""Which methods a case is solved by."""

import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import combinations
from typing import Any

from fem_squirm import api
from fem_squirm.case import Case
from fem_squirm.errors import InputError
from fem_squirm.result import Result
from fem_squirm.studies.compare.comparison import Comparison
from fem_squirm.studies.compare.gaps import Pair

_MARCHING_TOL = 1e-3
_MARCHING_WORK = 4e6  # periods times unknowns: a few seconds
_RELAXATIONS = 20  # about how many relaxation times marching needs to show that it has settled
_ON_REQUEST = "Name it in --methods to run it all the same"


class _LeftOutError(Exception):
    """The message says why a method is left out."""


def compare_methods(case: Case, methods: Sequence[str] | None, comm: Any) -> Comparison:
    """The comparison of the methods that are named, or else of all that suit the case."""
    results: dict[str, Result] = {}
    left_out: dict[str, str] = {}
    notes = []
    # The methods that refuse some cases go first, so that a refusal comes before any long work.
    for method in ("asymptotic", "spectral", "fem", "marching"):
        if methods is not None and method not in methods:
            continue
        try:
            if method == "asymptotic":
                results[method] = _asymptotic(case, optional=methods is None)
            elif method == "marching" and methods is None:
                results[method] = _marching(case, len(results) < 2, comm)
                if results[method].case.tol > case.tol:
                    notes.append(
                        f"Marching ran to tol = {_MARCHING_TOL:g} only. "
                        "Name it in --methods to hold it to the case's."
                    )
            else:
                results[method] = api.solve(case, method=method, comm=comm)
        except _LeftOutError as reason:
            left_out[method] = str(reason)
        except InputError as refusal:
            if methods is not None or method not in ("asymptotic", "spectral"):
                raise
            left_out[method] = str(refusal).partition(": use ")[0]

    results = {method: results[method] for method in methods or api.METHODS if method in results}
    pairs = tuple(Pair.of(*two) for two in combinations(results.values(), 2))
    return Comparison(case, results, pairs, left_out, tuple(notes), methods is not None)


def _asymptotic(case: Case, optional: bool) -> Result:
    """The law's result. Outside its range its error estimate is no bound, and nor is a verdict."""
    with _held_back_warnings() as warnings:
        result = api.solve(case, method="asymptotic")
    if not warnings:
        return result
    if optional:
        raise _LeftOutError(warnings[0][:1].lower() + warnings[0][1:].rstrip("."))
    return replace(result, error_estimate=math.inf, uptake_error=math.inf, reason=warnings[0])


def _marching(case: Case, needed: bool, comm: Any) -> Result:
    """Marching to a loose tolerance, if it can settle soon or there is no other second method."""
    loose = case.replace(tol=max(case.tol, _MARCHING_TOL), field_tol=None)
    if not needed:
        direct = api.solve(loose, comm=comm)
        if not (direct.motion.swims and direct.epsilon):
            raise _LeftOutError(
                f"with no net swimming its start-up fades only as 1/√t. {_ON_REQUEST}"
            )
        # The start-up is carried away once advection overtakes diffusion, at t = 4/(ε⟨U⟩²).
        relaxation = 4 / (direct.epsilon * direct.mean_speed**2) / (2 * math.pi)
        periods = max(8, _RELAXATIONS * relaxation)
        if periods * direct.unknowns > _MARCHING_WORK:
            raise _LeftOutError(
                f"it would be slow, with about {float(f'{periods:.1g}'):,.0f} periods of "
                f"{direct.unknowns:,} unknowns. {_ON_REQUEST}"
            )
    return api.solve(loose, method="marching")


@contextmanager
def _held_back_warnings() -> Iterator[list[str]]:
    """The warnings that the package logs within the block, in place of their being shown."""
    warnings: list[str] = []

    def hold(record: logging.LogRecord) -> bool:
        warnings.append(record.getMessage())
        return False

    log = logging.getLogger("fem_squirm")
    log.addFilter(hold)
    try:
        yield warnings
    finally:
        log.removeFilter(hold)
