"""The gradient that users hold: the derivatives of a solve, which can also save themselves."""

from operator import attrgetter
from pathlib import Path

import numpy as np

from fem_squirm.io import files, results
from fem_squirm.result import Result
from fem_squirm.transport import gradient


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
