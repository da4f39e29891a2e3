import numpy as np
import pytest
from searching import analysed

from angeltruss.analysis.evaluation import Detail
from angeltruss.analysis.evaluator import Evaluator
from angeltruss.formats.problem.reader import load_problem
from angeltruss.search.paper.local_search import local_search


def outcome(steps, evaluation):
    with pytest.raises(StopIteration) as end:
        steps.send(evaluation)
    return end.value.value


def test_steps_follow_the_text_of_the_paper():
    start = analysed([[1, 1]] * 4, [1.0, 1.0, 0.5, 0.5], least_used=[0] * 4, most_used=[1] * 4)
    steps = local_search(start, sections=np.full(2, 3), iterations=10)
    shrunk_and_grown = next(steps).designs
    assert shrunk_and_grown.tolist() == [[0, 1], [0, 1], [1, 2], [1, 2]]

    # The kept steps, 0 and 2, are now at the catalog's ends.
    improved = outcome(steps, analysed(shrunk_and_grown, [1, 0.99, 0.6, 0.5], [0] * 4, [1] * 4))
    assert improved.designs.tolist() == [[0, 1], [1, 1], [1, 2], [1, 1]]
    assert improved.load_factor.tolist() == [1.0, 1.0, 0.6, 0.5]
    assert improved.weight.tolist() == [5, 6, 8, 6]
    assert start.designs.tolist() == [[1, 1]] * 4


def one_at_a_time(evaluator, design, iterations):
    current, analyses = evaluator(design[None], Detail.USAGE), 0
    for _ in range(iterations):
        step = current.designs.copy()
        if current.feasible[0]:
            step[0, current.least_used[0]] -= 1
        else:
            step[0, current.most_used[0]] += 1
        if step.min() < 0 or step.max() == len(evaluator.areas):
            break
        trial, analyses = evaluator(step, Detail.USAGE), analyses + 1
        if not (trial.feasible[0] or trial.load_factor[0] > current.load_factor[0]):
            break
        current = trial
    return current.designs[0].tolist(), analyses


@pytest.mark.parametrize("iterations", [0, 3, 50])
def test_a_population_ends_where_each_design_would_alone(iterations):
    evaluator = Evaluator(load_problem("ten-bar"))
    designs = np.random.default_rng(0).integers(8, size=(40, 10))
    ends, counts = zip(*(one_at_a_time(evaluator, d, iterations) for d in designs), strict=True)

    steps = local_search(evaluator(designs, Detail.USAGE), np.full(10, 8), iterations)
    told, analyses = None, 0
    try:
        while True:
            told = evaluator(steps.send(told).designs, Detail.USAGE)
            analyses += len(told)
    except StopIteration as end:
        improved = end.value
    assert improved.designs.tolist() == list(ends)
    assert analyses == sum(counts)
