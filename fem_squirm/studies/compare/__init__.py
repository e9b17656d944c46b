"""Independent methods against each other, or a user's own results against one of them."""

from fem_squirm.studies.compare.run import compare

__all__ = ["compare"]
