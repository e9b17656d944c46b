"""Drag, efficiency and flux as functions of the body's shape, with their exact derivatives."""
