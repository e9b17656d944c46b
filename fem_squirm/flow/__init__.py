"""Stokes flow in the body's frame, mode by mode: analytic for a sphere, else by finite elements."""
