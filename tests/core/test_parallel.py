import os
import time

import pytest

from satorbit.core.errors import InputError, JobError, SatorbitWarning, warn
from satorbit.core.parallel import parallel_map, worker_count


@pytest.fixture(autouse=True)
def _two_workers_at_once(monkeypatch):
    monkeypatch.setenv("SATORBIT_WORKERS", "2")
    monkeypatch.setattr("satorbit.core.parallel._ALONE_S", 0.0)


def test_results_come_in_order_from_other_processes():
    offset = 100

    def work(item):
        time.sleep(0.01 * (item % 3))
        return item + offset, os.getpid()

    values, processes = zip(*parallel_map(work, range(12)), strict=True)
    assert values == tuple(range(100, 112))
    assert os.getpid() not in processes[1:]


def test_only_a_few_items_are_taken_ahead_of_the_reader():
    items = iter(range(10**9))
    results = parallel_map(abs, items)
    assert [next(results) for _ in range(5)] == [0, 1, 2, 3, 4]
    results.close()
    assert next(items) < 15


def test_a_workers_warning_and_error_reach_the_caller():
    def work(item):
        if item == 2:
            warn("stale")
        if item == 3:
            raise InputError("bad", "a.tle", 7)

    with pytest.warns(SatorbitWarning, match="stale"), pytest.raises(InputError, match=r"a\.tle, line 7: bad"):
        list(parallel_map(work, range(6)))


def test_a_killed_worker_fails_the_job():
    with pytest.raises(JobError, match="worker process was killed"):
        list(parallel_map(lambda item: item == 3 and os._exit(9), range(6)))


def test_a_bad_number_of_workers_is_named(monkeypatch):
    monkeypatch.setenv("SATORBIT_WORKERS", "many")
    with pytest.raises(InputError, match="SATORBIT_WORKERS"):
        worker_count()
