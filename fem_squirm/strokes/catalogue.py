"""The strokes that have names, after Michelin & Lauga (arXiv:1210.1331)."""

import json
import re
from collections.abc import Callable
from functools import lru_cache
from importlib.resources import files

import numpy as np

from fem_squirm.errors import choice
from fem_squirm.strokes import stretching
from fem_squirm.strokes.eulerian import optimal_slip, steady
from fem_squirm.strokes.random import KINDS
from fem_squirm.strokes.stroke import Stroke
from fem_squirm.strokes.waves import wave


def _stroke_a() -> Stroke:
    data = json.loads((files("fem_squirm.strokes") / "data" / "A.json").read_text("utf-8"))
    return stretching.stroke(np.array(data["parameters"]), data["max_angle"], "A")


WAVES = {"B": {"amplitude": 1 / 3, "wavenumber": 1}, "C": {"amplitude": 1 / 3, "wavenumber": 0}}
_MAKERS: dict[str, Callable[[], Stroke]] = {
    "treadmill": lambda: steady([1], name="treadmill"),
    "A": _stroke_a,
    "B": lambda: wave(**WAVES["B"], name="B"),
    "C": lambda: wave(**WAVES["C"], name="C"),
    "optimal-slip": optimal_slip,
    "none": lambda: Stroke(np.zeros((3, 1)), "none", still=True),  # with modes for a gradient
}
NAMES = tuple(_MAKERS)


@lru_cache(maxsize=64)
def named(name: str) -> Stroke:
    """`treadmill`, `A`, `B`, `C`, `optimal-slip` or `none`, in any letter case.

    A random stroke of a sweep is made again from its name, such as `lagrangian-1-7`.

    The paper does not list its stroke A. Ours stands in for it: the best swimmer that `optimize`
    finds at the Θmax where the efficiency is the paper's 22%.
    """
    if drawn := re.fullmatch(rf"({'|'.join(KINDS)})-(\d{{1,19}})-(\d{{1,19}})", str(name)):
        return KINDS[drawn[1]](int(drawn[2]), int(drawn[3]))
    spelled = {known.lower(): known for known in NAMES}.get(str(name).lower(), name)
    return _MAKERS[choice("stroke", spelled, NAMES)]()
