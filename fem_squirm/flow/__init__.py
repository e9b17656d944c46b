"""Stokes flow in the body's frame, mode by mode: analytic for a sphere, else by finite elements."""

from fem_squirm.flow.flow import Flow, Mobility
from fem_squirm.flow.select import flows, mobility

__all__ = ["Flow", "Mobility", "flows", "mobility"]
