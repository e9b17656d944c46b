"""Finite-element spaces on the meridional half-plane, and the matrices of UFL forms on them."""
