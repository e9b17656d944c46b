"""Many cases, solved in parallel into one table that survives being killed."""

from fem_squirm.studies.sweep.grid import grid
from fem_squirm.studies.sweep.jobs import Job
from fem_squirm.studies.sweep.run import sweep

__all__ = ["Job", "grid", "sweep"]
