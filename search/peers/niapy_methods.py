"""Any of NiaPy's algorithms, as a plain function with that algorithm's parameters."""

import math
from fnmatch import fnmatchcase
from functools import cache
from inspect import Parameter, signature
from typing import Any

import numpy as np
from niapy.algorithms import Algorithm, basic, modified, other
from niapy.problems import Problem
from niapy.task import Task

from ...analysis.evaluation import Detail
from ...trusses.errors import ProblemError, listing, suggestion
from ...trusses.model import Floats
from ..box import Box, Penalty
from ..loop import Evaluate, Function
from ..parameters import WithoutEffect
from ..space import SearchSpace

_IDLE_ITERATIONS = 1000  # without an analysis, after which the algorithm starts afresh

ALGORITHMS: dict[str, Any] = {
    name: found
    for family in (basic, modified, other)
    for name, found in sorted(vars(family).items())
    if isinstance(found, type) and issubclass(found, Algorithm)
}

# By a pattern of names: what NiaPy 2.7 takes and then never uses, or overwrites. They stay among a
# run's parameters, on which its random stream and its place in a stored study rest.
_WITHOUT_EFFECT = {
    "BacterialForagingOptimization": "n_elimination",
    "ComprehensiveLearningParticleSwarmOptimizer": "c1 c2 w m",
    "CoralReefsOptimization": "depredation_prob",
    "*DifferentialEvolutionMTS*": "num_searches_best bonus1 bonus2",
    "DynamicFireworksAlgorithm": "num_gaussian",
    "DynamicFireworksAlgorithm*": "amplitude_init amplitude_final",
    "EvolutionStrategyML": "k c_a c_r epsilon",
    "EvolutionStrategyMpL": "epsilon",
    "GeneticAlgorithm": "crossover_rate",
    "GlowwormSwarmOptimization*": "l0 nt rho gamma beta",
    "HarmonySearchV1": "b_range",
    "HybridSelfAdaptiveBatAlgorithm": "epsilon",
    "KrillHerd": "d_s",
    "MantisSearchAlgorithm": "debug_pti",
    "MonkeyKingEvolutionV3": "fluctuation_coeff population_rate",
    "MShOA": "debug_pti",
    "MultiStrategySelfAdaptiveDifferentialEvolution": "f_lower f_upper tao1 tao2",
    "NelderMeadMethod": "gamma",
    "OppositionVelocityClampingParticleSwarmOptimization": "w",
    "*SelfAdaptiveBatAlgorithm": "alpha",
    "SelfAdaptiveDifferentialEvolution": "differential_weight crossover_probability",
    "SimulatedAnnealing": "epsilon",
    "*SuccessHistoryAdaptiveDifferentialEvolution": "differential_weight crossover_probability",
}


def full_name(name: str) -> str:
    """The class that a name in any letter case, or an abbreviation of NiaPy's, stands for."""
    folded = name.casefold()
    meant = [full for full in ALGORITHMS if full.casefold() == folded] or [
        full for full, found in ALGORITHMS.items() if folded in map(str.casefold, found.Name)
    ]
    if len(meant) > 1:
        raise ProblemError(f"niapy:{name} may mean {listing(meant, 'or')}; give the full name")
    if not meant:
        cure = suggestion(name, ALGORITHMS) or f"; choose {listing(ALGORITHMS, 'or')}"
        raise ProblemError(f'there is no method "niapy:{name}"{cure}')
    return meant[0]


class _Truss(Problem):  # type: ignore[misc]
    def __init__(self, evaluate: Evaluate, box: Box, penalty: float) -> None:
        super().__init__(box.dimensions, 0.0, 1.0)
        self._analyse, self._box, self._penalty = evaluate, box, penalty

    def _evaluate(self, point: Floats) -> float:
        point = np.nan_to_num(np.asarray(point, float)).clip(0, 1)
        return float(self._box.cost(self._analyse(self._box.designs(point)), self._penalty)[0])


class _Budget(Task):  # type: ignore[misc]
    """Ends by analyses alone. Some algorithms cool by `max_iters`, so that is kept estimated."""

    idle, seen = 0, 0

    def next_iter(self) -> None:
        super().next_iter()
        self.idle, self.seen = (self.idle + 1 if self.evals == self.seen else 0), self.evals
        self.max_iters = self.iters * self.max_evals // max(self.evals, 1) + 1

    def stopping_condition(self) -> bool:
        return bool(self.evals >= self.max_evals or self.idle > _IDLE_ITERATIONS)


@cache
def niapy_function(name: str) -> Function:
    defaults = _defaults(ALGORITHMS[name])

    def search(
        evaluate: Evaluate,
        space: SearchSpace,
        rng: np.random.Generator,
        penalty: Penalty = 0.0,
        **parameters: Any,
    ) -> None:
        # A subclass may itself pass on some of its parents' arguments.
        changed = {key: value for key, value in parameters.items() if value != defaults[key]}
        assert space.budget is not None
        truss, left = _Truss(evaluate, Box(space), penalty), space.budget
        while left:
            algorithm, task = _built(name, rng, changed), _Budget(truss, max_evals=left)
            with np.errstate(all="ignore"):
                algorithm.run(task)
            if algorithm.bad_run():  # outside the main thread, NiaPy keeps exceptions to itself
                raise algorithm.exception
            if not task.evals:
                raise ProblemError(f"niapy:{name} analyses no design with these parameters")
            left -= task.evals

    idle = " ".join(keys for names, keys in _WITHOUT_EFFECT.items() if fnmatchcase(name, names))
    own = [
        Parameter(key, Parameter.KEYWORD_ONLY, default=value).replace(
            annotation=WithoutEffect if key in idle.split() else Parameter.empty
        )
        for key, value in defaults.items()
    ]
    declared = signature(search)
    vars(search).update(
        __signature__=declared.replace(parameters=[*list(declared.parameters.values())[:-1], *own]),
        detail=Detail.VIOLATION,
    )
    search.__module__, search.__qualname__ = "niapy", name
    return search


def _built(name: str, rng: np.random.Generator, parameters: dict[str, Any]) -> Any:
    if name != "ParameterFreeBatAlgorithm":
        return ALGORITHMS[name](seed=rng, **parameters)
    algorithm = ALGORITHMS[name](seed=rng)  # which passes its own population_size to its parent
    vars(algorithm).update(parameters)
    return algorithm


def _defaults(algorithm: Any) -> dict[str, Any]:
    """Its numeric parameters. NiaPy itself would pass over a misspelt one."""
    taken = {key for parent in algorithm.__mro__[:-1] for key in signature(parent).parameters}
    return {
        key: value
        for key, value in algorithm().get_parameters().items()
        if key in taken and type(value) in (bool, int, float) and math.isfinite(value)
    }
