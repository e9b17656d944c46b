"""What both kinds of comparison return."""

from abc import abstractmethod
from typing import Any

from fem_squirm.studies.report import Study


class Outcome(Study):
    """The gaps of a comparison, and its verdict. Its figure has the values above their gaps."""

    _name = "compare"
    _further_files = ("field.png",)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(agree={self.agree}, converged={self.converged})"

    @property
    @abstractmethod
    def agree(self) -> bool | None:
        """Whether every gap is within what is allowed; None if there is no estimate to judge by."""

    @property
    @abstractmethod
    def converged(self) -> bool:
        """Whether there is a verdict, and the solves that it rests on met their tolerance."""

    @property
    @abstractmethod
    def verdict(self) -> str:
        """The verdict in words."""

    def summary(self) -> dict[str, Any]:
        """What `--json` prints. Each kind adds its own keys."""
        return {"agree": self.agree, "converged": self.converged, "verdict": self.verdict}
