"""Case files, tables and stored results."""
