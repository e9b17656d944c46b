"""The result that users hold: the data of a solve, which can also save and draw itself."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem_squirm.io.cards import result_card
from fem_squirm.io.owners import Owners
from fem_squirm.result_data import ResultData, places, points


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result(ResultData):
    """The periodic state of one case. `ResultData` documents its numbers and fields."""

    _owners: Owners = field(default_factory=Owners)

    @staticmethod
    def of(data: ResultData, owners: Owners | None = None) -> Result:
        """The result with this data, which these ranks hold."""
        values = {each.name: getattr(data, each.name) for each in fields(ResultData)}
        return Result(**values, _owners=owners or Owners())

    def concentration(self, t: float = 0.0, *, physical: bool = False) -> Any:
        """c(t) as a `dolfinx.fem.Function`, on the (log r, θ) mesh of the solve.

        With `physical`, and always around a mesh of the user's, it is on a curved mesh in (z, ρ).
        """
        return self._function("concentration", t, physical)

    def adjoint(self, t: float = 0.0, *, physical: bool = False) -> Any:
        """The adjoint field g(t), like `concentration`."""
        return self._function("adjoint", t, physical)

    def outline(self, s: ArrayLike, t: ArrayLike = 0.0, *, absorbing: bool = False) -> np.ndarray:
        """(z, ρ) at the fraction s of the meridian's length from the front, along a first axis.

        It is on the body, or with `absorbing` on the capture surface if there is one.
        """
        from fem_squirm.flow import kinematics

        position = kinematics.outline(self.inputs.restored(self.case), *places(s, t), absorbing)
        return np.array([position.real, np.abs(position.imag)])

    def slip(self, s: ArrayLike, t: ArrayLike = 0.0) -> np.ndarray:
        """The speed of the surface along itself at s and t, positive towards the rear."""
        from fem_squirm.flow import kinematics

        s, t = places(s, t)
        return (
            kinematics.slip(self.inputs.restored(self.case), s, t) if s.size else np.zeros(s.shape)
        )

    def velocity_at(
        self,
        r: ArrayLike | None = None,
        mu: ArrayLike | None = None,
        t: ArrayLike = 0.0,
        *,
        z: ArrayLike | None = None,
        rho: ArrayLike | None = None,
    ) -> np.ndarray:
        """(u_z, u_ρ) in the frame of the body, along a first axis. It is NaN inside the body."""
        from fem_squirm.flow import kinematics

        position, t = points(r, mu, z, rho, t)
        u = (
            kinematics.velocity(self.inputs.restored(self.case), position, t)
            if position.size
            else position
        )
        return np.array([u.real, u.imag])

    def save(self, folder: str | Path, *, overwrite: bool = False) -> Path:
        """Write the result into a new folder, whole or not at all. `load` reads it back.

        A rank saves what it solved alone. What several ranks solved is saved by the first of them.
        """
        from fem_squirm.io.results import save

        self._owners.write_once(folder, lambda: save(self, folder, overwrite=overwrite))
        return Path(folder)

    def plot(
        self,
        kind: str = "concentration",
        *,
        file: str | Path | None = None,
        t: float = 0.0,
        show: bool = False,
        **settings: Any,
    ) -> Any:
        """Draw a picture; write it to `file` if that is given, and open a window if `show`.

        The settings are `extent`, `zoom`, `cmap`, `clim`, `dpi` and `frames`: see `viz.View`.
        """
        from fem_squirm.viz import plot

        return plot(self, kind, file=file, t=t, show=show, **settings)

    def _repr_html_(self) -> str:
        return result_card(self).html()

    def _function(self, name: str, t: float, physical: bool) -> Any:
        from fem_squirm.elements.export import as_function

        return as_function(self._field(name), t, name, physical or self.case.body.shape == "mesh")


def load(folder: str | Path) -> Result:
    """The result that `save` wrote. Nothing in the folder is run, nor anything outside it read."""
    from fem_squirm.io.results import read

    return Result.of(read(folder))
