"""Convergence in one setting of the finite elements."""

from fem_squirm.studies.refine.run import refine
from fem_squirm.studies.refine.study import Refinement

__all__ = ["Refinement", "refine"]
