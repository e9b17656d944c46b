"""The map and the Stokes flow of a smooth body, both by fundamental solutions.

A field outside the body is written as that of sources just inside it, whose strengths are fitted to
the boundary condition by least squares. The equation holds exactly, out to infinity, so the only
error is the misfit on the wall.
"""
