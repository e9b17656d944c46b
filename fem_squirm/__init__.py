"""Nutrient uptake of swimming microorganisms by finite elements."""

__version__ = "0.1.0"
