"""Pictures. PyVista renders the fields; Matplotlib draws the charts, and every axis and label.

Neither is imported until something is drawn.
"""

from fem_squirm.viz import charts
from fem_squirm.viz.difference import plot_difference
from fem_squirm.viz.kinds import KINDS, plot
from fem_squirm.viz.meshes import plot_mesh
from fem_squirm.viz.picture import Picture
from fem_squirm.viz.view import View

__all__ = ["KINDS", "Picture", "View", "charts", "plot", "plot_difference", "plot_mesh"]
