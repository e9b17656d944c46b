"""Digests that tell one case from another, on any machine.

They follow from the keys that differ from their defaults, so a new key leaves old digests alone.
"""

import hashlib
import shutil
import weakref
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

import numpy as np

from fem_squirm import schema
from fem_squirm.case import Case
from fem_squirm.sources import Snapshot, snapshot, source_bytes
from fem_squirm.strokes import Stroke
from fem_squirm.units import Quantity


@dataclass(frozen=True, repr=False)
class Inputs:
    """The content of what a case refers to, which may change after the case has been solved.

    Attributes:
        mesh: The files of the body's own mesh.
        terms: For each UFL term, the `signature` of its form and the values of its `constants`.
    """

    mesh: Snapshot | None = None
    terms: tuple[dict[str, Any], ...] = ()

    @staticmethod
    def of(case: Case) -> "Inputs":
        """As they are now."""
        terms = [
            dict(zip(("signature", "constants"), _essence(t), strict=True)) for t in case.terms
        ]
        return Inputs(None if case.body.file is None else snapshot(case.body.file), tuple(terms))

    def restored(self, case: Case) -> Case:
        """The case as it was solved: with a copy of its mesh, if the files have changed or gone."""
        with suppress(OSError):
            if self.mesh is None or case.body.file is None or snapshot(case.body.file) == self.mesh:
                return case
        assert self.mesh is not None
        file = self._copy / next(iter(self.mesh))
        return case.dimensionless.replace(body=replace(case.body, file=file))

    @cached_property
    def _copy(self) -> Path:
        folder = Path(mkdtemp(prefix="fem_squirm-"))
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        for name, content in (self.mesh or {}).items():
            (folder / name).write_bytes(content)
        return folder

    def __reduce__(self) -> tuple:
        return Inputs, (self.mesh, self.terms)  # the copy belongs to this process


def digest(values: Any) -> bytes:
    """The digest of a case, or of one of its sections."""
    values = getattr(values, "asked", values)
    keys = sorted((name, _essence(value)) for name, value in schema.given(values).items())
    return hashlib.sha256(ascii(keys).encode()).digest()


def _essence(value: Any) -> Any:
    """A value in a form whose text says all that matters of it."""
    match value:
        case Stroke():
            return stroke_digest(value)
        case np.ndarray():
            return value.shape, hashlib.sha256(value.astype("<f8").tobytes()).digest()
        case Quantity():
            return f"{value.si:.12g} {value.kind}"
        case Path():
            return hashlib.sha256(source_bytes(value)).digest()
        case float():
            return f"{value:.12g}"
        case tuple():
            return [_essence(item) for item in value]
        case _ if callable(value):
            from fem_squirm.elements.terms import signature

            return signature(value)
    return value


@lru_cache(maxsize=64)
def stroke_digest(stroke: Stroke) -> bytes:
    """Of the rounded amplitudes, since the last bits of a projection depend on the processor."""
    if stroke.pattern:
        return hashlib.sha256(ascii((stroke.name, stroke.pattern)).encode()).digest()
    values = stroke.coefficients
    if stroke.deformation:
        labels, signals = stroke.deformation.labels, stroke.deformation.harmonics
        values = np.column_stack([labels, signals.reshape(len(labels), -1)])
    size = np.abs(values).max()
    steps = np.rint(values * (1e9 / (size or 1)))
    used = np.nonzero(steps)
    table = np.array([*used, steps[used].real, steps[used].imag]).astype("<i8")
    facts = f"{stroke.name} {size:.9g} {stroke.optimal} {not stroke.lagrangian}"
    facts += "" if stroke.slip is None else " slip"
    return hashlib.sha256(table.tobytes() + ascii(facts).encode()).digest()
