"""The gradient that users hold: the derivatives of a solve, which can also save themselves."""

from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fem_squirm.io import files, results
from fem_squirm.result import Result
from fem_squirm.shape.derivatives import ShapeDerivatives
from fem_squirm.transport import gradient
from fem_squirm.transport.gradient import taylor_passed, taylor_summary

if TYPE_CHECKING:
    from fem_squirm.viz.picture import Picture


class Gradient(gradient.Gradient):
    """⟨J⟩ with its derivatives. `transport.gradient.Gradient` documents them."""

    result: Result

    # Under the names that they have in the JSON
    gradient_fixed_epsilon = property(attrgetter("at_fixed_epsilon"))
    gradient_pe = property(attrgetter("by_pe"))
    gradient_epsilon = property(attrgetter("by_epsilon"))
    taylor_passed = property(attrgetter("passed"))

    def save(self, folder: str | Path, *, overwrite: bool = False) -> Path:
        """Write the result, as its own `save` does, with `gradient.csv` beside it."""

        def write() -> None:
            header = ["t", *(f"gradient_{n + 1}" for n in range(len(self.gradient)))]
            rows = np.vstack([self.times, self.gradient]).T.tolist()
            with results.new_folder(Path(folder), overwrite) as draft:
                results.write_into(self.result, draft)
                files.write_csv(draft / "gradient.csv", header, rows)

        self.result._owners.write_once(folder, write)
        return Path(folder)


class ShapeGradient(ShapeDerivatives):
    """The derivatives by the shape. `shape.derivatives.ShapeDerivatives` documents them."""

    result: Result

    # Under the names that they have in the JSON
    gradient_drag = property(attrgetter("drag"))
    gradient_efficiency = property(attrgetter("efficiency"))
    gradient_mean_flux = property(attrgetter("mean_flux"))
    taylor_passed = property(attrgetter("passed"))

    @property
    def passed(self) -> bool:
        """Whether the Taylor test was run, and every remainder was of second order."""
        return taylor_passed(self.taylor_orders)

    def summary(self) -> dict[str, Any]:
        """What `fem-squirm gradient --by shape --json` prints."""
        columns = {name: None if x is None else x.tolist() for name, x in self._columns.items()}
        return self.result.summary() | columns | taylor_summary(self.taylor_orders)

    def plot(self, file: str | Path | None = None) -> "Picture":
        """Draw each derivative on the body and against s, and write it to `file` if given."""
        from fem_squirm.geometry.shapes import shape_of
        from fem_squirm.viz import labels, shapes

        outline = shape_of(self.result.case.body).outline.position(np.linspace(0, 1, 401))
        picture = shapes.shape_gradient(labels.title(self.result), outline, self.s, self.densities)
        if file is not None:
            picture.save(file)
        return picture

    def save(self, folder: str | Path, *, overwrite: bool = False) -> Path:
        """Write the result, with `shape_gradient.csv` and `shape_gradient.png` beside it."""

        def write() -> None:
            columns = {name: x for name, x in self._columns.items() if x is not None}
            rows = np.transpose(list(columns.values())).tolist()
            with results.new_folder(Path(folder), overwrite) as draft:
                results.write_into(self.result, draft)
                files.write_csv(draft / "shape_gradient.csv", list(columns), rows)
                self.plot(draft / "shape_gradient.png")

        self.result._owners.write_once(folder, write)
        return Path(folder)

    @property
    def _columns(self) -> dict[str, np.ndarray | None]:
        names = "s area gradient_drag gradient_efficiency gradient_mean_flux"
        return {name: getattr(self, name) for name in names.split()}
