"""The stroke or the shape that feeds or swims best for its power."""

from fem_squirm.optimization.driver import optimize
from fem_squirm.optimization.optimum import Optimum

__all__ = ["Optimum", "optimize"]
