"""Which part of a user's mesh is the fluid, the body, the axis and the far boundary.

The geometry decides: the fluid's boundary meets the axis twice, and between lies the body. Names
settle what the geometry leaves open, and a name that contradicts it is refused.
"""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from fem_squirm.errors import InputError
from fem_squirm.geometry.gmsh_model import BOUNDARIES
from fem_squirm.geometry.mesh_cells import codes
from fem_squirm.geometry.mesh_file import Elements, Group, MeshFile

type Choice = Mapping[str, Sequence[str | int]]
"""The user's `groups`: for some of body, axis, far and fluid, the names or numbers that are it."""

_SYNONYMS = {
    "body": "wall walls surface cell swimmer particle obstacle sphere solid inner",
    "axis": "symmetry sym symmetryaxis axisofsymmetry centreline centerline",
    "far": "farfield inlet outlet inflow outflow outer infinity freestream",
    "fluid": "domain water liquid medium flow",
}
_ONE_CURVE = "the group 'body' must be one unbroken curve from the axis to the axis"


class Names:
    """The groups of a file that the user chose for each part, or whose names say that they are it.

    Attributes:
        stated: The parts that were chosen, or have their own name and no mere synonym.
    """

    def __init__(self, file: MeshFile, choice: Choice) -> None:
        self.file, self.stated = file, set(choice)
        self.groups = {part: self._chosen(part, wanted) for part, wanted in choice.items()}
        taken = [group for groups in self.groups.values() for group in groups]
        for part in _SYNONYMS.keys() - choice.keys():
            free = [group for group in self._of_kind(part) if group not in taken]
            own = [group for group in free if _plain(group.name) == part]
            alike = [group for group in free if _plain(group.name) in _SYNONYMS[part].split()]
            self.groups[part] = own or alike
            self.stated |= {part} if own else set()

    def _of_kind(self, part: str) -> list[Group]:
        dimension = 2 if part == "fluid" else 1
        return [g for g in self.file.groups if g.dimension == dimension and g.elements]

    def _chosen(self, part: str, wanted: Sequence[str | int]) -> list[Group]:
        groups, found = self._of_kind(part), []
        for word in wanted:
            exact = [g for g in groups if word in (g.name, g.number)]
            loose = [g for g in groups if str(word).lower() in (g.name.lower(), str(g.number))]
            if not loose:
                raise InputError(
                    f"`groups` gives {word!r} for {part!r}, but the mesh has no such group of "
                    f"{'surfaces' if part == 'fluid' else 'curves'} (it has: {_listed(groups)})"
                )
            found += exact or loose
        return found

    def fluid(self) -> Elements:
        """The cells of the fluid. With no name for it, they are all but those named as the body."""
        solid = ("body", *_SYNONYMS["body"].replace("surface", "").split())
        groups = self._of_kind("fluid")
        groups = self.groups["fluid"] or [g for g in groups if _plain(g.name) not in solid]
        kinds = {kind for group in groups for kind in group.elements}
        cells = {k: np.vstack([g.elements[k] for g in groups if k in g.elements]) for k in kinds}
        if not (cells or self.file.cells):
            raise InputError(
                "the file holds no elements of a surface: mesh it in 2-D, and if it has physical "
                "groups, give the fluid one too"
            )
        return cells or self.file.cells

    def edges(self, part: str) -> np.ndarray:
        """The end nodes of the edges in the groups of a part."""
        rows = [rows[:, :2] for group in self.groups[part] for rows in group.elements.values()]
        return np.vstack(rows) if rows else np.zeros((0, 2), dtype=int)

    def check(self, parts: Mapping[str, np.ndarray]) -> tuple[str, ...]:
        """Refuse names that contradict these edges of each part, and say what was guessed."""
        found = {part: codes(edges) for part, edges in parts.items()}
        named = {part: codes(self.edges(part)) for part in BOUNDARIES}
        notes = []
        walls = "body" not in self.stated and np.isin(named["body"], found["far"]).any()
        if walls and not np.isin(named["far"], found["body"]).any():
            named["body"] = np.setdiff1d(named["body"], found["far"])
            notes.append(
                "The mesh's outer boundary is named as a wall, but the fluid is taken as unbounded."
            )
        for part, own in named.items():
            if not np.isin(own, np.concatenate(list(found.values()))).all():
                raise InputError(
                    f"the group {part!r} must lie on the boundary of the group 'fluid'"
                )
            for other in (each for each in BOUNDARIES if each != part):
                if np.isin(own, named[other]).any():
                    raise InputError(
                        f"a curve is doubled: it is in the groups {other!r} and {part!r}"
                    )
                if np.isin(own, found[other]).any():
                    raise InputError(
                        "the group 'far' must enclose the group 'body': are the two swapped?"
                        if "axis" not in (part, other)
                        else f"the group {part!r} holds a curve that is part of the {other}"
                    )
        if "body" in self.stated and not np.isin(found["body"], named["body"]).all():
            raise InputError(
                f"{_ONE_CURVE}: list all its parts, as in `groups = {{body = [1, 2]}}`"
            )
        guessed = [part for part in BOUNDARIES if not np.isin(found[part], named[part]).all()]
        if guessed:
            notes.append(
                f"The mesh's groups do not name all of its {', '.join(guessed)}: "
                "the geometry was used to tell. `groups` can name them."
            )
        return tuple(notes)


def meridional(plane: np.ndarray, boundary: np.ndarray, axis: np.ndarray) -> tuple[int, float]:
    """Which of two coordinates is the distance from the axis, and its value there.

    Args:
        plane: The two coordinates of each node.
        boundary: The edges round the fluid.
        axis: Edges that are known to be on the axis, if any.
    """
    ends = plane[boundary[:, :2]]
    tiny = 1e-7 * np.ptp(ends)
    if len(axis):
        drift = np.ptp(plane[axis.ravel()], axis=0)
        if drift.min() > tiny:
            raise InputError("the group 'axis' must lie on one straight line, along a coordinate")
        column = int(drift.argmin())
        level = float(np.median(plane[axis, column]))
        if ends[..., column].min() < level - tiny and ends[..., column].max() > level + tiny:
            raise InputError("the mesh lies on both sides of the axis: give one half")
        return column, level
    sides = [(k, float(end(ends[..., k]))) for k in (0, 1) for end in (np.min, np.max)]
    broken = [
        (k, level)
        for k, level in sides
        if len(chains(boundary[(np.abs(ends[..., k] - level) < tiny).all(axis=1)])) > 1
    ]
    if len(broken) != 1:
        raise InputError(
            "the axis cannot be told from the geometry. Mesh the fluid alone, on one side of an "
            "axis along x or y, and name the parts, as in `groups = {axis = 2, fluid = 4}`"
        )
    return broken[0]


def boundary_parts(boundary: np.ndarray, x: np.ndarray) -> dict[str, np.ndarray]:
    """The edges of the body, in order, of the axis and of the far boundary, with x = z + iρ."""
    on_axis = (x[boundary[:, :2]].imag == 0).all(axis=1)
    others = chains(boundary[~on_axis])
    if len(others) != 2 or any(x[[each[0, 0], each[-1, 1]]].imag.any() for each in others):
        raise InputError(
            f"{_ONE_CURVE}, and the far boundary another; but off the axis the fluid's boundary "
            f"has {len(others)} piece{'s' * (len(others) != 1)}. Mesh the fluid alone, round one "
            "whole body, or name it with `groups`"
        )
    body, far = sorted(others, key=lambda each: abs(x[each[0, 0]] - x[each[-1, 1]]))
    return {"body": body, "axis": boundary[on_axis], "far": far}


def chains(edges: np.ndarray) -> list[np.ndarray]:
    """Directed edges, sorted into runs in which each starts where the last one ends."""
    leaving = {first: k for k, first in enumerate(edges[:, 0].tolist())}
    starts = np.setdiff1d(edges[:, 0], edges[:, 1]).tolist()
    found = []
    while leaving:
        node, run = starts.pop() if starts else next(iter(leaving)), []
        while node in leaving:
            run.append(leaving.pop(node))
            node = int(edges[run[-1], 1])
        found.append(edges[run])
    return found


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())


def _listed(groups: list[Group]) -> str:
    return ", ".join(map(str, groups)) or "none"
