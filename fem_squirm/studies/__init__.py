"""Work that takes many solves: comparison, refinement and sweeps."""
