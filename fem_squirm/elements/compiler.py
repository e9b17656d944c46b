"""Compile each form once for all meshes, in a cache that survives kills and concurrent runs."""

import fcntl
import hashlib
import logging
import os
import shutil
import sysconfig
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from mpi4py import MPI

import dolfinx
import ffcx
import ufl

from fem_squirm.case import Term
from fem_squirm.elements.chart import Chart
from fem_squirm.elements.terms import form_of
from fem_squirm.errors import InputError


@dataclass(frozen=True, eq=False)
class Kernel:
    """A compiled form, with the chart whose coefficients and numbers it awaits."""

    compiled: Any
    chart: Chart


def build_kernel(term: Term, geometry: Any, element: Any, *arguments: float) -> Kernel:
    """The kernel of `term(c, v, chart, *arguments)`, for these basix elements."""
    form, chart = form_of(term, geometry, element, *arguments)
    return Kernel(_compile(form), chart)


cached_kernel = lru_cache(maxsize=None)(build_kernel)
"""For the package's own forms. A user's may read variables that change, so it is built anew."""


def _compile(form: ufl.Form) -> Any:
    # FFCx takes a leftover source file to mean that another run is compiling, and waits in vain
    # after a kill. The system releases this lock with its process, so leftovers are safe to clear.
    build = (form.signature(), dolfinx.__version__, ffcx.__version__, *_flags())
    key = hashlib.sha1(repr((*build, sysconfig.get_config_var("SOABI"))).encode()).hexdigest()
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "fem_squirm"
    try:
        home.mkdir(parents=True, exist_ok=True)
        lock = (home / f"{key}.lock").open("a")
    except OSError as error:
        raise InputError(
            f"cannot keep compiled forms in {home} ({error.strerror}): "
            "set XDG_CACHE_HOME to a folder that can be written"
        ) from None
    with lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        folder = home / key
        finished = [file.with_suffix(".c.cached").exists() for file in folder.glob("*.c")]
        if not (finished and all(finished)):
            _announce()
            shutil.rmtree(folder, ignore_errors=True)
        options = {"cache_dir": folder, "cffi_extra_compile_args": _flags()}
        return dolfinx.fem.compile_form(MPI.COMM_SELF, form, jit_options=options)


@cache
def _flags() -> list[str]:
    """They are part of the key, so the nodes of a cluster can share a cache though they differ."""
    processor = Path("/proc/cpuinfo")
    wide = processor.exists() and {"avx2", "fma"} <= set(processor.read_text().split())
    return ["-O3", "-g0", "-fno-math-errno", *["-mavx2", "-mfma"] * wide]


@cache
def _announce() -> None:
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]
    if shutil.which(compiler) is None:
        raise InputError(
            f"the C compiler {compiler!r} is needed to compile the forms, and is missing "
            "(Debian and Ubuntu: sudo apt-get install gcc python3-dev)"
        )
    logging.getLogger("fem_squirm").warning(
        "Compiling finite-element forms. This takes some seconds, and later runs reuse them."
    )
