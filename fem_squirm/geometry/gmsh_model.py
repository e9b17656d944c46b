"""A private gmsh model, and its mesh as plain arrays."""

from __future__ import annotations

import ctypes
import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from tempfile import TemporaryDirectory

import gmsh
import numpy as np

from fem_squirm import host
from fem_squirm.errors import InputError

BOUNDARIES = ("body", "axis", "far")
LINES = {2: 1, 3: 8, 4: 26}  # gmsh's type of line, by its number of nodes

_LOCK = threading.RLock()  # gmsh has one state for the whole process
_depth = ContextVar("private gmsh sessions", default=0)
# The library, and the handler of Ctrl-C that `finalize` puts back, under its new and its old name
_MODULE_STATE = ("lib", "prev_interrupt_handler", "oldsig")
_NO_SECOND = "your gmsh session is open, and a second one could not be started beside it"
_OPTIONS = {"General.Terminal": 0, "General.NumThreads": 1, "Mesh.Smoothing": 0}


@dataclass(frozen=True, eq=False)
class MeshArrays:
    """A mesh of the meridional half-plane, in gmsh's order of nodes.

    Attributes:
        points: A row of two coordinates for each node.
        cells: A row of node numbers for each cell.
        cell_type: gmsh's number for the kind of cell.
        body, axis, far: A row for each edge on that boundary: its two ends, then any inner nodes.
    """

    points: np.ndarray
    cells: np.ndarray
    cell_type: int
    body: np.ndarray
    axis: np.ndarray
    far: np.ndarray


@contextmanager
def private_model() -> Iterator[None]:
    """Work in a new model, with gmsh's default options, and leave gmsh as it was found.

    A session of the user's has hundreds of options, and state that none of them shows, such as the
    bounding box that sets its default cell size. So it is not shared: while one is open, the calls
    in this block go to a second copy of gmsh's library.
    """
    with _LOCK:
        if _depth.get():
            with _further_model():
                yield
            return
        theirs = {name: vars(gmsh)[name] for name in _MODULE_STATE if name in vars(gmsh)}
        library = _second_library() if gmsh.isInitialized() else gmsh.lib
        vars(gmsh).update(dict.fromkeys(theirs), lib=library)
        token = _depth.set(1)
        try:
            with host.process_kept():
                with host.signals_kept():
                    gmsh.initialize(readConfigFiles=False, interruptible=False)
                try:
                    for name, value in _OPTIONS.items():
                        gmsh.option.setNumber(name, value)
                    yield
                finally:
                    gmsh.finalize()
        finally:
            _depth.reset(token)
            vars(gmsh).update(theirs)


@contextmanager
def _further_model() -> Iterator[None]:
    """A model within a private session that is open already."""
    current = gmsh.model.getCurrent()
    gmsh.model.add(f"{current}+")
    try:
        yield
    finally:
        gmsh.model.remove()
        gmsh.model.setCurrent(current)


@cache
def _second_library() -> ctypes.CDLL:
    """The system loads each file only once, so a second instance needs a copy of the file."""
    with ExitStack() as stack:
        if hasattr(os, "memfd_create"):  # it works even where /tmp may hold no programs
            copy = f"/proc/self/fd/{os.memfd_create('gmsh')}"  # kept open, so the name stays unique
        else:
            copy = f"{stack.enter_context(TemporaryDirectory())}/libgmsh"
        try:
            library = ctypes.CDLL(shutil.copyfile(gmsh.libpath, copy))
        except OSError as error:
            raise InputError(f"{_NO_SECOND} ({error}): call gmsh.finalize() first") from None
    if library.gmshIsInitialized(ctypes.byref(ctypes.c_int())):
        raise InputError(f"{_NO_SECOND}: call gmsh.finalize() first")
    return library


def _group_nodes(name: str) -> tuple[int, np.ndarray]:
    """gmsh's type of the elements in a physical group, and their node tags."""
    ((dimension, number),) = (
        group
        for group in gmsh.model.getPhysicalGroups()
        if gmsh.model.getPhysicalName(*group) == name
    )
    rows = []
    for entity in gmsh.model.getEntitiesForPhysicalGroup(dimension, number):
        (kind,), (tags,), (nodes,) = gmsh.model.mesh.getElements(dimension, entity)
        rows.append(nodes.reshape(len(tags), -1).astype(np.int64))
    return int(kind), np.vstack(rows)


def read_model() -> MeshArrays:
    """The mesh that the package has made in the current model, with three coordinates a point."""
    cell_type, cells = _group_nodes("fluid")
    used = np.unique(cells)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    order = np.argsort(tags)
    points = coordinates.reshape(-1, 3)[order[np.searchsorted(tags[order], used)]]
    edges = {name: np.searchsorted(used, _group_nodes(name)[1]) for name in BOUNDARIES}
    return MeshArrays(points, np.searchsorted(used, cells), cell_type, **edges)
