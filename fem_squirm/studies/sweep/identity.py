"""A fingerprint that tells one sweep from another, on any machine."""

import hashlib
from collections.abc import Callable, Sequence

from fem_squirm import schema
from fem_squirm.case import PECLET_KEYS, Case
from fem_squirm.errors import InputError
from fem_squirm.identity import digest, stroke_digest
from fem_squirm.io.text import to_json
from fem_squirm.studies.sweep.jobs import Job

_SPOT_CHECKS = 8
_BODY_1 = ("shape", "aspect", "smoothing", "drive", "damkohler")
_RESOLUTION_1 = ("cells", "degree", "radius", "harmonics", "modes")
_KEYS_1 = {"stroke", "tol", "terms", "profile", "file", *PECLET_KEYS, *_BODY_1, *_RESOLUTION_1}


def fingerprint(jobs: Sequence[Job], method: str, of_case: Callable[[Case], bytes] = digest) -> str:
    """A digest of the method, the labels and the cases. Refuses a sweep with no valid case.

    Making every lazy case would take as long as a small sweep, so a few stand for them all.
    """
    lazy = [index for index, job in enumerate(jobs) if callable(job.case)]
    spots = {lazy[(len(lazy) - 1) * n // (_SPOT_CHECKS - 1)] for n in range(_SPOT_CHECKS) if lazy}
    whole = hashlib.sha256(method.encode())
    errors = []
    for index, job in enumerate(jobs):
        whole.update(to_json(job.labels).encode())
        if callable(job.case) and index not in spots:
            continue
        try:
            whole.update(of_case(job.make()))
        except Exception as error:
            errors.append(error)
    if len(lazy) == len(jobs) and len(errors) == len(spots):
        raise InputError(str(errors[0])) from errors[0]
    return "s" + whole.hexdigest()[:12]  # the letter keeps spreadsheets from reading a number


def version_1(case: Case) -> bytes:
    """The digest of a case in files of format version 1, which knew a term only by its name."""
    if any(name.rpartition(".")[2] not in _KEYS_1 for name in schema.given(case)):
        return digest(case)
    body = hashlib.sha256(repr(tuple(getattr(case.body, name) for name in _BODY_1)).encode())
    if case.body.profile is not None:
        body.update(case.body.profile[:, :2].astype("<f4").tobytes())
    if case.body.file is not None:
        body.update(case.body.file.read_bytes())
    numbers = [f"{getattr(case, key):.12g}{key}" for key in PECLET_KEYS if getattr(case, key)]
    terms = [getattr(term, "__qualname__", type(term).__name__) for term in case.terms]
    settings = ascii((numbers, case.tol, case.resolution, terms)).encode()
    return stroke_digest(case.stroke) + body.digest() + settings
