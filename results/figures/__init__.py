"""Figures: each `plot_` function returns a matplotlib figure, for `save_figure` or its `savefig`.

Those that draw a `Study` use only its data, and default to its first problem and largest budget.
"""

from .analysis import plot_analysis
from .curves import plot_convergence, plot_ecdf
from .designs import plot_best_design, plot_landscape
from .problem_sweeps import plot_problem_sweep
from .rankings import plot_critical_difference, plot_final_weights
from .ratios import plot_ratios
from .saving import save_figure
from .sensitivity import plot_sensitivity
from .sweeps import plot_sweep

__all__ = [
    "plot_analysis",
    "plot_best_design",
    "plot_convergence",
    "plot_critical_difference",
    "plot_ecdf",
    "plot_final_weights",
    "plot_landscape",
    "plot_problem_sweep",
    "plot_ratios",
    "plot_sensitivity",
    "plot_sweep",
    "save_figure",
]
