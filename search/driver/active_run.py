"""A run under way: its method, its budget and its log, between two analyses."""

from array import array
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from contextvars import copy_context
from copy import deepcopy
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import ArrayLike

from ...analysis.evaluation import Detail, Evaluation
from ...trusses.errors import ProblemError
from ...trusses.model import Designs
from ..global_randomness import GlobalRandomness
from ..loop import Loop
from ..method import Bounding, Method
from ..parameters import Range, is_absent, whole_number
from ..registry import MethodSpec
from ..run import Run
from ..space import CatalogSpace, MixedSpace, SearchSpace
from .logbook import Logbook, Logged, compile_logbook

if TYPE_CHECKING:
    from ...analysis.evaluator import Evaluator

SEEDS = Range(0, 2**63 - 1)
BUDGETS = Range(1, 10**15)
FAULTS = (Exception, SystemExit)  # these end one run; anything else, such as Ctrl-C, ends all
SHORT_WAY_SECONDS = 0.1  # then a lone run takes a turn, so that its progress is heard of
LONGEST_TRAIL = 50_000  # requests


class Order(NamedTuple):
    """A run that is wanted."""

    spec: MethodSpec
    seed: int
    budget: int | None = None  # None for the method's own
    log: Logged = "all"


class Progress(NamedTuple):
    """How far a run is. It is reported before each turn, and once at the end."""

    analyses: int
    total: int | None
    status: str  # worth showing whenever it changes


def compile_search(evaluator: "Evaluator", method: type[Method]) -> None:
    """Compile or load all kernels that a run needs."""
    evaluator.compile(Detail(method.detail))
    compile_logbook(evaluator.variables)
    method.compile_for(evaluator.variables)
    if issubclass(method, Bounding) and evaluator.relaxation:
        evaluator.relaxation.compile()
        method.compile_bounds()


class ActiveRun:
    """From `start` until it has `ended`, it waits for `request` to be analysed in `detail`.

    With `short_way` it has its small batches analysed itself, within a turn. Its `trail`, if it
    keeps one, has a checksum of each request.
    """

    request: Designs
    detail: Detail
    book: Logbook

    def __init__(
        self,
        evaluator: "Evaluator",
        place: int,
        order: Order,
        progress: Callable[[Progress], None] | None = None,
        *,
        short_way: bool = False,
        keeps_trail: bool = False,
    ) -> None:
        self.place, self.order = place, order
        self.ended = False
        self.requests = 0
        self.seconds = self.analysis_seconds = 0.0
        self.trail = array("L") if keeps_trail else None
        self.met_at: int | None = None  # its requests when it first had company
        self._small_batches = evaluator.small_batches if short_way else None
        self._turn_ends = 0.0
        self._evaluator, self._variables, self._progress = evaluator, evaluator.variables, progress
        self._context = copy_context()  # NumPy keeps its error settings there
        self._randomness: AbstractContextManager[None] = nullcontext()
        self._loop: Loop | None = None
        self._error: BaseException | None = None

    @property
    def expected_analyses(self) -> int:
        """A run that names no end is taken to be halfway."""
        return self._budget or 2 * (self.book.analyses + len(self.request))

    @property
    def failed(self) -> bool:
        return self._error is not None

    def meet(self) -> None:
        if self.met_at is None:
            self.met_at = self.requests

    def start(self) -> None:
        try:
            self._context.run(self._start)
        except FAULTS as error:
            self._fail(error)

    def answer(self, evaluation: Evaluation) -> None:
        """Log the request's analysis, tell it, and take the next request."""
        try:
            self._context.run(self._answer, evaluation)
        except FAULTS as error:
            self._fail(error)

    def refuse(self, error: BaseException) -> None:
        """End the run, as its request cannot be analysed."""
        self._fail(self._bad_batch(error) if isinstance(error, ProblemError) else error)

    def close(self) -> None:
        loop, self._loop = self._loop, None
        if loop is not None:
            loop.close()

    def result(self) -> Run | BaseException:
        """Of a run that has `ended`: the run, or what it raised."""
        if self._error is not None:
            return self._error
        began, spec = perf_counter(), self.order.spec
        log, best, found_at = self.book.close()
        return Run(
            method=spec.name,
            parameters=dict(spec.parameters),
            seed=self._seed,
            budget=self._budget,
            analyses=self.book.analyses,
            found_at=found_at,
            slopes=self.book.slopes,
            seconds=self.seconds + perf_counter() - began,
            best=best,
            proven=self._proven,
            lower_bound=self._method.lower_bound if isinstance(self._method, Bounding) else None,
            status=self._status,
            log=log,
        )

    def so_far(self) -> Run | None:
        """Of a run that was interrupted, perhaps before its first analysis or within its log."""
        self._proven, self._status = False, "interrupted; this is the best design so far"
        try:
            result = self.result()
        except (AttributeError, IndexError, ValueError):
            return None
        return result if isinstance(result, Run) else None

    def _start(self) -> None:
        spec, seed, budget, log = self.order
        self._seed = whole_number("seed", seed, SEEDS)
        spec.check_problem(self._evaluator.problem)
        budget = spec.default_budget_for(self._variables) if is_absent(budget) else budget
        self._budget = None if budget is None else whole_number("budget", budget, BUDGETS)
        if log not in ("all", "improvements"):
            raise ProblemError(f'log must be "all" or "improvements", not {log!r}')
        kind = spec.load()
        compile_search(self._evaluator, kind)

        began = perf_counter()
        space = _search_space(self._evaluator, kind, self._budget)
        if not (spec.built_in or issubclass(kind, Loop)):  # a loop sees to that itself
            self._randomness = GlobalRandomness(spec.stream(self._seed), keeps_spare_normal=True)
        with self._randomness:
            self._method = method = spec.start(space, self._seed)
            if isinstance(method, Bounding) and self._evaluator.relaxation:
                method.bound_with(self._evaluator.relaxation)
            self._loop = method if isinstance(method, Loop) else None
            if self._loop and self._small_batches:
                self._loop.short_way = self._short_way
            improvements_only = log == "improvements" or method.logs_improvements_only
            self.book = Logbook(self._variables, improvements_only, self._budget)
            asked = method.ask()
        self._take(asked)
        self.seconds += perf_counter() - began

    def _answer(self, evaluation: Evaluation) -> None:
        method = self._method
        self.book.add(evaluation, int(method.generation), str(method.phase))
        self._turn_ends, status = perf_counter() + SHORT_WAY_SECONDS, method.status
        with self._randomness:
            if self._whole:
                method.tell(evaluation)
            asked = None if self.book.analyses == self._budget else method.ask()
            while self._small_batches and not self._loop and method.status == status:
                if (told := self._short_way(asked, method.detail, 2)) is None:
                    break
                method.tell(told)
                asked = method.ask()
        self._take(asked)

    def _short_way(
        self, asked: ArrayLike | None, detail: Detail, least_rank: int = 1
    ) -> Evaluation | None:
        """Analyse and log a request. None for one that needs a turn, as the budget's last does."""
        began, book, method = perf_counter(), self.book, self._method
        if began > self._turn_ends or self._small_batches is None:
            return None
        told = self._small_batches(asked, detail, least_rank)
        if told is None or (self._budget and book.analyses + len(told.weight) >= self._budget):
            return None
        self.analysis_seconds += perf_counter() - began
        self.requests += 1
        book.add(told, int(method.generation), str(method.phase))
        return told

    def _take(self, asked: ArrayLike | None) -> None:
        if asked is None:
            self._end()
            return
        analyses, detail = self.book.analyses, self._method.detail
        if self._progress:
            totals = filter(None, (self._budget, self._method.planned_analyses))
            self._progress(Progress(analyses, min(totals, default=None), self._method.status))
        try:
            self.request = self._allowed(asked, analyses)
        except ProblemError as error:
            raise self._bad_batch(error) from None
        self.detail = detail if type(detail) is Detail else Detail(detail)
        self.requests += 1
        if self.trail is not None and len(self.trail) < LONGEST_TRAIL:
            labels = f"{self._method.generation} {self._method.phase}".encode(errors="replace")
            self.trail.append(crc32(self.request.data, crc32(labels)))

    def _allowed(self, asked: ArrayLike, analyses: int) -> Designs:
        """What the budget leaves of a batch, in one type. The evaluator checks the entries."""
        variables = self._variables
        designs = variables.as_array(asked)
        if designs.size == 0:
            raise ProblemError("it is empty; return None from `ask` or the function to end the run")
        if designs.ndim != 2:
            raise ProblemError(
                f"its shape is {designs.shape}, and must be (designs, {len(variables)})"
            )
        self._whole = self._budget is None or analyses + len(designs) <= self._budget
        if self._budget and not self._whole:
            designs = designs[: self._budget - analyses]
        if designs.dtype == variables.dtype:
            return np.ascontiguousarray(designs)
        return variables.check(designs)

    def _end(self) -> None:
        method, analyses = self._method, self.book.analyses
        self.close()
        if not analyses:
            is_loop = isinstance(method, Loop)
            cause = "it never called `evaluate`" if is_loop else "`ask` returned None"
            raise ProblemError(
                f"{self.order.spec.name} ended before it asked for a design; {cause}"
            )
        if self._progress:
            self._progress(Progress(analyses, analyses, method.status))
        self._proven, self._status, self.ended = bool(method.proven), str(method.status), True

    def _fail(self, error: BaseException) -> None:
        self._error, self.ended = error, True
        self.close()

    def _bad_batch(self, error: ProblemError) -> ProblemError:
        return ProblemError(f"{self.order.spec.name} asked for a bad batch: {error}")


def _search_space(evaluator: "Evaluator", method: type[Method], budget: int | None) -> SearchSpace:
    """Copies throughout: no method can reach the problem, or change it for other runs."""
    constraints = roles = None
    if Detail(method.detail) in (Detail.RATIOS, Detail.SLOPES):
        constraints, roles = deepcopy((evaluator.constraints, evaluator.roles))
    if not evaluator.has_sole_catalog:
        return MixedSpace(deepcopy(evaluator.weigher), budget, constraints, roles)
    return CatalogSpace(
        evaluator.areas.copy(), evaluator.group_weights.copy(), budget, constraints, roles
    )
