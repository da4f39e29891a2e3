import numpy as np
import pytest

from angeltruss.experiments.workers.batch import Batch, Outcome
from angeltruss.experiments.workers.run_queue import BATCH_SECONDS, RunQueue
from angeltruss.search.driver.sharing import FULL_LANES


def queue_of(*stretches):
    def build(number, places):
        return Batch(number, None, places.tolist(), "all")

    return RunQueue([np.array(stretch) for stretch in stretches], build)


def outcome(batch, runs, run_seconds, company=1):
    return Outcome(batch.number, "", batch.tasks[:runs], [], b"", runs * run_seconds, {}, company)


def work_off(queue, run_seconds, company):
    """The runs done in each batch, by one worker that heeds its time."""
    sizes = []
    while queue:
        for batch in queue.batches(1):
            sizes.append(min(len(batch.tasks), max(company, int(batch.seconds / run_seconds))))
            queue.settle(outcome(batch, sizes[-1], run_seconds, company))
    return sizes


def test_batches_start_with_one_run_and_then_fill_their_time():
    queue = queue_of(range(20), range(20, 25))
    assert work_off(queue, BATCH_SECONDS / 8, company=1) == [1, 8, 8, 3, 1, 4]


def test_long_runs_go_out_singly_unless_they_need_company_and_then_in_equal_batches():
    assert work_off(queue_of(range(3)), 60.0, company=1) == [1, 1, 1]
    runs = 2 * FULL_LANES + 1
    sizes = work_off(queue_of(range(runs)), 60.0, company=FULL_LANES)
    assert (len(sizes), sum(sizes), max(sizes) - min(sizes) <= 1) == (3, runs, True)


@pytest.mark.parametrize(("runs", "workers"), [(32, 2), (32, 5), (3, 2), (100, 64), (5, 8)])
def test_no_worker_is_left_idle_for_the_sake_of_company(runs, workers):
    sizes = [len(batch.tasks) for batch in queue_of(range(runs)).batches(workers)]
    assert (len(sizes), sum(sizes)) == (min(runs, workers), runs)
    assert max(sizes) - min(sizes) <= 1


def test_runs_that_a_batch_had_no_time_for_come_back_once():
    queue, done = queue_of(range(100)), []
    while queue:
        for batch in list(queue.batches(2)):
            done += batch.tasks[:3]
            queue.settle(outcome(batch, min(3, len(batch.tasks)), 0.01))
    assert sorted(done) == list(range(100))


@pytest.mark.parametrize("workers", [2, 64])
def test_only_the_run_that_kills_its_worker_is_given_up_and_soon(workers):
    queue, done, hopeless, deaths, rounds = queue_of(range(40 * workers)), [], [], 0, 0
    while queue:
        batches, rounds = list(queue.batches(workers)), rounds + 1
        if any(17 in batch.tasks for batch in batches):
            deaths += 1
            hopeless += lost.tasks if (lost := queue.recall()) else []
            continue
        for batch in batches:
            done += batch.tasks
            queue.settle(outcome(batch, len(batch.tasks), 60.0))
    assert hopeless == [17]
    assert sorted(done) == [run for run in range(40 * workers) if run != 17]
    assert deaths <= 3 + np.log2(workers)
    assert rounds < 30  # so the suspects were not all tried one by one


def test_a_batch_that_was_drawn_and_never_run_goes_out_again():
    queue = queue_of([5])
    next(queue.batches(2))
    assert queue
    assert [batch.tasks for batch in queue.batches(2)] == [[5]]


def test_work_stops_going_out_while_outcomes_are_not_taken_in():
    assert len(list(queue_of(range(1000)).batches(2))) < 20
