"""Bodies, their conformal maps and their gmsh meshes."""
