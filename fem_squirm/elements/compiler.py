"""Compile each form once for all meshes, in a cache that survives kills and concurrent runs."""

import fcntl
import hashlib
import logging
import os
import secrets
import shutil
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from mpi4py import MPI

import cffi
import dolfinx
import ffcx
import ufl

from fem_squirm import host
from fem_squirm.elements.chart import Chart
from fem_squirm.elements.terms import form_of
from fem_squirm.errors import InputError
from fem_squirm.user_terms import Term

_SEAL = "checksums"  # the file, written last, that lists the others


@dataclass(frozen=True, eq=False)
class Kernel:
    """A compiled form, with the chart whose coefficients and numbers it awaits."""

    compiled: Any
    chart: Chart
    form: ufl.Form


def compiled(form: ufl.Form, chart: Chart) -> Kernel:
    """The kernel of a form that was built on this chart."""
    # DOLFINx searches the form for its coefficients and constants each time that it is bound to a
    # mesh, which costs as much as a small assembly. A short form with the same ones spares that.
    symbols = (*form.coefficients(), *form.constants())
    short = sum(ufl.inner(each, each) for each in symbols) * ufl.dx(domain=form.ufl_domain())
    return Kernel(replace(_compile(form), ufl_form=short), chart, form)


def build_kernel(term: Term, geometry: Any, element: Any, *arguments: float) -> Kernel:
    """The kernel of `term(c, v, chart, *arguments)`, for these basix elements."""
    return compiled(*form_of(term, geometry, element, *arguments))


cached_kernel = lru_cache(maxsize=None)(build_kernel)
"""For the package's own forms. A user's may read variables that change, so it is built anew."""


def _compile(form: ufl.Form) -> Any:
    """The form's code, from its folder in the cache if that is whole, and otherwise made anew."""
    build = (form.signature(), dolfinx.__version__, ffcx.__version__, *_flags())
    key = hashlib.sha1(repr((*build, sysconfig.get_config_var("SOABI"))).encode()).hexdigest()
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "fem_squirm"
    try:
        if code := _cached(form, home / key):
            return code
        home.mkdir(parents=True, exist_ok=True)
        with (home / f"{key}.lock").open("a") as lock:
            # The lock only saves work, so a file system that has none will do. The system releases
            # it with its process, so whoever holds it may clear what a killed run has left.
            with suppress(OSError):
                fcntl.flock(lock, fcntl.LOCK_EX)
                for leftover in home.glob(f"{key}.draft*"):
                    shutil.rmtree(leftover)
            return _cached(form, home / key) or _build(form, home / key)
    except (OSError, ImportError) as error:
        raise InputError(
            f"cannot keep compiled forms in {home} ({getattr(error, 'strerror', None) or error}): "
            "set XDG_CACHE_HOME to a folder that can be written, and may hold programs"
        ) from None


def _cached(form: ufl.Form, folder: Path) -> Any:
    """None unless the folder is as it was built: loading half a library would crash Python."""
    with suppress(OSError, ImportError):
        if (folder / _SEAL).read_bytes() == _checksum(folder):
            return _jit(form, folder)
    return None


def _build(form: ufl.Form, folder: Path) -> Any:
    """Compile in a draft, which then takes the place of the folder."""
    _announce()
    draft = folder.with_suffix(f".draft{secrets.token_hex(6)}")
    draft.mkdir()
    try:
        with _compiler_watched():
            code = _jit(form, draft)
        (draft / _SEAL).write_bytes(_checksum(draft))
        shutil.rmtree(folder, ignore_errors=True)
        with suppress(OSError):  # another run was quicker
            draft.rename(folder)
        return code
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _jit(form: ufl.Form, folder: Path) -> Any:
    options = {"cache_dir": folder, "cffi_extra_compile_args": _flags()}
    return dolfinx.fem.compile_form(MPI.COMM_SELF, form, jit_options=options)


def _checksum(folder: Path) -> bytes:
    files = sorted(file for file in folder.iterdir() if file.is_file() and file.name != _SEAL)
    digests = [(file.name, hashlib.sha1(file.read_bytes()).hexdigest()) for file in files]
    return ascii(digests).encode()


@contextmanager
def _compiler_watched() -> Iterator[None]:
    """Turn a failure of the compiler, and all that it prints, into one message."""
    root = logging.getLogger()
    handlers, level = root.handlers[:], root.level
    with TemporaryFile() as log:
        try:
            with host.stderr_into(log.fileno()):
                yield
        except cffi.VerificationError:
            log.seek(0)
            lines = log.read().decode(errors="replace").strip().splitlines() or ["it said nothing"]
            said = next((line for line in lines if "error" in line), lines[-1])
            raise InputError(
                f"the C compiler {_compiler()!r} failed ({said.strip()[-300:]}): check CC, that "
                "there is room on the disk, and that Python's headers are installed (python3-dev)"
            ) from None
        finally:  # FFCx and setuptools borrow the root logger, and do not always give it back
            root.handlers = handlers
            root.setLevel(level)
        log.seek(0)
        with suppress(OSError):  # warnings, and whatever the user's other threads wrote
            os.write(2, log.read())


def _compiler() -> str:
    return (os.environ.get("CC", "").strip() or sysconfig.get_config_var("CC") or "cc").split()[0]


@cache
def _flags() -> list[str]:
    """They are part of the key, so the nodes of a cluster can share a cache though they differ."""
    processor = Path("/proc/cpuinfo")
    wide = processor.exists() and {"avx2", "fma"} <= set(processor.read_text().split())
    return ["-O3", "-g0", "-fno-math-errno", *["-mavx2", "-mfma"] * wide]


@cache
def _announce() -> None:
    compiler = _compiler()
    if shutil.which(compiler) is None:
        raise InputError(
            f"the C compiler {compiler!r} is needed to compile the forms, and is missing "
            "(Debian and Ubuntu: sudo apt-get install gcc python3-dev)"
        )
    logging.getLogger("fem_squirm").warning(
        "Compiling finite-element forms. This takes some seconds, and later runs reuse them."
    )
