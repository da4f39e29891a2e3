"""Size trusses from a section catalog under large-displacement stability limits.

The names in `__all__` and in `angeltruss.results.figures` are the public interface.
Each loads on first use, so reading a study never waits for Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .trusses.errors import ProblemError, ProblemWarning
    from .trusses.model import Problem

_HOMES = {
    "Evaluation": "kernels.evaluation",
    "Method": "search.method",
    "Problem": "trusses.model",
    "ProblemError": "trusses.errors",
    "ProblemWarning": "trusses.errors",
    "Run": "search.run",
    "SearchSpace": "search.method",
    "Study": "results.study",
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

__all__ = ["Problem", "ProblemError", "ProblemWarning"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted(__all__)
