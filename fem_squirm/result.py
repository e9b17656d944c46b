"""The result that users hold: the data of a solve, which can also save and draw itself."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from fem_squirm.io.owners import Owners
from fem_squirm.result_data import ResultData


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result(ResultData):
    """The periodic state of one case. `ResultData` documents its numbers and fields."""

    _owners: Owners = field(default_factory=Owners)

    @staticmethod
    def of(data: ResultData, owners: Owners | None = None) -> Result:
        """The result with this data, which these ranks hold."""
        values = {each.name: getattr(data, each.name) for each in fields(ResultData)}
        return Result(**values, _owners=owners or Owners())

    def concentration(self, t: float = 0.0) -> Any:
        """c(t) as a `dolfinx.fem.Function`, on the (log r, θ) mesh or on the user's own."""
        return self._function("concentration", t)

    def adjoint(self, t: float = 0.0) -> Any:
        """The adjoint field g(t), like `concentration`."""
        return self._function("adjoint", t)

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

    def _function(self, name: str, t: float) -> Any:
        from fem_squirm.elements.export import as_function

        return as_function(self._field(name), t, name)


def load(folder: str | Path) -> Result:
    """The result that `save` wrote. Nothing in the folder is run, nor anything outside it read."""
    from fem_squirm.io.results import read

    return Result.of(read(folder))
