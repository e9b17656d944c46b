"""Sizes past which work is refused at once, and the range past which a result gets a note."""

MODES = 2048
"""Squirming modes in a stroke."""

STROKE_HARMONICS = 8192
"""Harmonics in a stroke, which is half the rows of its table."""

HARMONICS = 256
"""Harmonics of the concentration."""

DEGREE = 10
"""Polynomial degree of the elements."""

UNKNOWNS = 4_000_000
"""Unknowns in space and time together."""

SPATIAL_UNKNOWNS = 1_200_000
"""Unknowns in space alone."""

OUTLINE_POINTS = 20_000
"""Points on the outline of a body."""

FILE_BYTES = 200_000_000
"""Size of an input file."""

# The validation page has the cases on which this range rests.
CHECKED_PE = {
    "steady strokes": 1e6,
    "unsteady strokes on spheres": 1e3,
    "unsteady strokes on other bodies": 300,
    "bodies that change shape": 10,
}
CHECKED_EPSILON = 6e3  # of an unsteady stroke, whose oscillating layer thins as 1/√ε
CHECKED_ASPECTS = (0.05, 50.0)
CHECKED_TOL = 1e-8


def unchecked(kind: str, pe: float, epsilon: float, aspect: float, tol: float) -> tuple[str, ...]:
    """A note for a case that lies outside the checked range, if it does. See `CHECKED_PE`."""
    top, (flattest, longest) = CHECKED_PE[kind], CHECKED_ASPECTS
    beyond = {
        f"Pe = {pe:.3g} is above {top:g}, the most for {kind}": pe > top * (1 + 1e-9),
        f"epsilon = {epsilon:.3g} is above {CHECKED_EPSILON:g}, the most for unsteady strokes": (
            kind != "steady strokes" and epsilon > CHECKED_EPSILON
        ),
        f"the aspect {aspect:g} is not from {flattest:g} to {longest:g}": not (
            flattest <= aspect <= longest
        ),
        f"tol = {tol:g} is below {CHECKED_TOL:g}": tol < CHECKED_TOL,
    }
    if not (ways := [words for words, passed in beyond.items() if passed]):
        return ()
    return (
        "This case is outside the range that has been checked by independent means: "
        f"{'; '.join(ways)}. Its error estimate is untested there, so confirm it with `refine`.",
    )
