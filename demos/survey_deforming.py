"""Random bodies that change shape, as a family of cases for `estimate_survey.py`."""

import numpy as np
from survey_cases import Draw, Family, Reach, Trial

import fem_squirm as fs


def deforming(draw: Draw) -> Trial:
    keys: dict = {"drive": draw.one_of("free", "free", "held"), "damkohler": draw.damkohler()}
    if draw.chance(0.15):
        keys["absorbs"] = [0, draw.uniform(0.2, 0.6)]
    if draw.kind == "outlines":
        stroke = fs.strokes.from_outlines(_amoeba(draw))
    else:
        if draw.chance(0.5):
            keys |= {"shape": "spheroid", "aspect": draw.log_uniform(0.6, 3)}
        stroke = _wave(draw)
    pe = draw.log_uniform(0.1, draw.reach.unsteady)
    return Trial(*2 * [fs.Case(stroke, pe=pe, tol=draw.tol(), body=fs.Body(**keys))])


def _wave(draw: Draw) -> fs.strokes.Stroke:
    phase = draw.uniform(-3, 3)
    if draw.kind == "wave":
        k = draw.uniform(0.3, 3)
        along, across = draw.uniform(0, 0.5) / max(2, k), draw.uniform(0.02, 0.12)
        return fs.strokes.wave(along, k, radial=across, phase=phase)
    wavelength = draw.uniform(1.2, 2.5)
    along, across = (wavelength * draw.uniform(0.005, 0.03) for _ in range(2))
    return fs.strokes.metachronal(
        wavelength=wavelength, amplitude=along, radial=across, phase=phase
    )


def _amoeba(draw: Draw):
    """A spheroid whose volume and first three lobes swing, each with a phase of its own."""
    aspect, n = draw.log_uniform(0.7, 2), np.array([0, 2, 3, 4])
    swings = draw.rng.uniform(0, 0.3, n.size) / np.maximum(n, 3) * 1.2
    phases = draw.rng.uniform(0, 2 * np.pi, n.size)

    def outline(label, t):
        angle = np.pi * label
        lobes = zip(n, swings, phases, strict=True)
        r = 1 + sum(size * np.cos(t + phase) * np.cos(m * angle) for m, size, phase in lobes)
        return aspect * r * np.cos(angle), r * np.sin(angle)

    return outline


FAMILY = Family(
    deforming,
    ("wave", "outlines", "metachronal"),
    18,
    {"quick": Reach(0, 2, 5e-4), "moderate": Reach(0, 10, 1e-5), "full": Reach(0, 50, 1e-6)},
    (3,),
)
