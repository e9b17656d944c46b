"""A fingerprint that tells one sweep from another, on any machine."""

import hashlib
from collections.abc import Sequence
from functools import cache

import numpy as np

from fem_squirm.case import PECLET_KEYS, Body, Case
from fem_squirm.errors import InputError
from fem_squirm.io.text import to_json
from fem_squirm.strokes import Stroke
from fem_squirm.studies.sweep.jobs import Job

_SPOT_CHECKS = 8


def fingerprint(jobs: Sequence[Job], method: str) -> str:
    """A digest of the method, the labels and the cases. Refuses a sweep with no valid case.

    Making every lazy case would take as long as a small sweep, so a few stand for them all.
    """
    lazy = [index for index, job in enumerate(jobs) if callable(job.case)]
    spots = {lazy[(len(lazy) - 1) * n // (_SPOT_CHECKS - 1)] for n in range(_SPOT_CHECKS) if lazy}
    stroke_key, body_key = cache(_stroke_key), cache(_body_key)
    digest = hashlib.sha256(method.encode())
    errors = []
    for index, job in enumerate(jobs):
        digest.update(to_json(job.labels).encode())
        if callable(job.case) and index not in spots:
            continue
        try:
            case = job.make()
        except Exception as error:
            errors.append(error)
        else:
            digest.update(stroke_key(case.stroke) + body_key(case.body) + _settings_key(case))
    if len(lazy) == len(jobs) and len(errors) == len(spots):
        raise InputError(str(errors[0])) from errors[0]
    return "s" + digest.hexdigest()[:12]  # the letter keeps spreadsheets from reading a number


def _stroke_key(stroke: Stroke) -> bytes:
    # Rounded, because the last bits of a projection differ from one processor to another.
    size = np.abs(stroke.coefficients).max()
    steps = np.rint(stroke.coefficients * (1e9 / size))
    used = np.nonzero(steps)
    table = np.array([*used, steps[used].real, steps[used].imag]).astype("<i8")
    facts = f"{stroke.name} {size:.9g} {stroke.optimal} {stroke.trajectories is None}"
    return hashlib.sha256(table.tobytes() + ascii(facts).encode()).digest()


def _body_key(body: Body) -> bytes:
    facts = (body.shape, body.aspect, body.smoothing, body.drive, body.damkohler)
    digest = hashlib.sha256(repr(facts).encode())
    if body.profile is not None:
        digest.update(body.profile.astype("<f4").tobytes())
    if body.file is not None:
        digest.update(body.file.read_bytes())
    return digest.digest()


def _settings_key(case: Case) -> bytes:
    numbers = [f"{getattr(case, key):.12g}{key}" for key in PECLET_KEYS if getattr(case, key)]
    terms = [getattr(term, "__qualname__", type(term).__name__) for term in case.terms]
    return ascii((numbers, case.tol, case.resolution, terms)).encode()
