"""What the driver and the folder need to know of a search, whether for a stroke or for a shape."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from fem_squirm.case import Case
from fem_squirm.optimization.optimum import Optimum
from fem_squirm.result import Result


class Course[State](Protocol):
    """One search, as a sequence of states.

    A state is a dataclass of arrays and numbers, which holds all that is needed to go on. Its
    `history` has a row for each iteration.
    """

    @property
    def name(self) -> str:
        """Of the objective."""

    @property
    def columns(self) -> tuple[str, ...]:
        """Of the history. The first two count the iterations and the stages."""

    @property
    def tables(self) -> tuple[str, ...]:
        """The names of the files that `save_tables` may write."""

    @property
    def state_type(self) -> type[State]:
        """The class of its states."""

    def identity(self) -> dict[str, Any]:
        """What a saved search must agree in."""

    def start(self) -> State:
        """The state before the first iteration."""

    def finished(self, state: State, iterations: int) -> bool:
        """Whether the search has settled, is stuck, or has had so many iterations in all."""

    def rounds(
        self, state: State, iterations: int, report: Callable[[np.ndarray], None]
    ) -> Iterator[State]:
        """The states that are worth saving, to the end. Each new row goes to `report`."""

    def case(self, state: State, tol: float) -> Case:
        """The case of what the search has found."""

    def save_tables(self, folder: Path, case: Case) -> None:
        """Write that case's stroke, or its shape, as tables that `solve` takes."""

    def optimum(self, state: State, result: Result) -> Optimum:
        """What to return, given the solve of that case."""
