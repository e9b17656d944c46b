"""Sizes past which work is refused at once, rather than left to exhaust the machine."""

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
