"""Size trusses from a section catalog under large-displacement stability limits.

The names in `__all__` and in `angeltruss.results.figures` are the public interface.
Each loads on first use, so reading a study never waits for Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .experiments.errors import StudyError as StudyError
    from .experiments.optimization import optimize as optimize
    from .experiments.runner import run_study as run_study
    from .kernels.analysis import DesignAnalysis as DesignAnalysis
    from .kernels.analysis import analyze as analyze
    from .kernels.equilibrium_path import CriticalPoint as CriticalPoint
    from .kernels.equilibrium_path import EquilibriumPath as EquilibriumPath
    from .kernels.evaluation import Detail as Detail
    from .kernels.evaluation import Evaluation as Evaluation
    from .kernels.evaluator import evaluate as evaluate
    from .kernels.inspection import eigenvalues as eigenvalues
    from .kernels.inspection import hessian as hessian
    from .kernels.tracing import trace as trace
    from .results.study import Study as Study
    from .results.study import read_study as read_study
    from .search.method import Method as Method
    from .search.method import SearchSpace as SearchSpace
    from .search.run import Run as Run
    from .trusses.errors import ProblemError as ProblemError
    from .trusses.errors import ProblemWarning as ProblemWarning
    from .trusses.model import Problem as Problem
    from .trusses.reader import load_problem as load_problem

_HOMES = {
    "CriticalPoint": "kernels.equilibrium_path",
    "DesignAnalysis": "kernels.analysis",
    "Detail": "kernels.evaluation",
    "EquilibriumPath": "kernels.equilibrium_path",
    "Evaluation": "kernels.evaluation",
    "Method": "search.method",
    "Problem": "trusses.model",
    "ProblemError": "trusses.errors",
    "ProblemWarning": "trusses.errors",
    "Run": "search.run",
    "SearchSpace": "search.method",
    "Study": "results.study",
    "StudyError": "experiments.errors",
    "analyze": "kernels.analysis",
    "eigenvalues": "kernels.inspection",
    "evaluate": "kernels.evaluator",
    "hessian": "kernels.inspection",
    "load_problem": "trusses.reader",
    "optimize": "experiments.optimization",
    "read_study": "results.study",
    "run_study": "experiments.runner",
    "trace": "kernels.tracing",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted(__all__)
