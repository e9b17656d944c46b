"""The physical choices of a case as values: what drives the body, and how its surface absorbs."""
