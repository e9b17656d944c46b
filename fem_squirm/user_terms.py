"""UFL terms of the user's, as a case holds them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NoReturn

from fem_squirm.errors import InputError

type Term = Callable[[Any, Any, Any], Any]
"""`term(c, v, chart)`: a UFL form, linear in c and v or in v alone, to add to ε Dc/Dt − ∇²c."""


@dataclass(frozen=True)
class AbsentTerm:
    """A term that a saved case knows only by name. Solving without it would be wrong."""

    name: str

    def __call__(self, *_: Any) -> NoReturn:
        raise InputError(
            f"the case had the UFL term {self.name!r}, which a file cannot hold: give it again in "
            "Python, as terms=[...], or remove `terms` from the case to solve without it"
        )


def checked_terms(name: str, terms: Any) -> tuple[Term, ...]:
    """One term or several, as a tuple. A word stands for a term that was not stored."""
    several = terms if isinstance(terms, Iterable) and not isinstance(terms, str) else [terms]
    found = tuple(AbsentTerm(term) if isinstance(term, str) else term for term in several)
    if not all(map(callable, found)):
        raise InputError(f"{name} must be functions of (c, v, chart), not {terms!r}")
    return found


def name_of(term: Term) -> str:
    """What to call a term."""
    if isinstance(term, AbsentTerm):
        return term.name
    return str(getattr(term, "__name__", type(term).__name__))
