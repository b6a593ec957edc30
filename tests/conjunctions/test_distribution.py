"""The same rows on one core, on several, on a cluster, and after an interruption."""

import numpy as np
import pytest

from satorbit.conjunctions import screening as screening_module
from satorbit.conjunctions.cluster import OnCluster
from satorbit.core import parallel
from satorbit.load.fleet import fingerprint
from satorbit.store.checkpoint import CheckpointFolder


@pytest.fixture
def plan(crowd, screening, monkeypatch):
    monkeypatch.setattr(screening_module, "_POSITIONS", 1)
    return lambda distance_m=50e3: screening(crowd, distance_m=distance_m)


def assert_same(ours, theirs):
    assert len(ours) > 100
    for name in ("pairs", "states", "kinds"):
        np.testing.assert_array_equal(getattr(ours, name), getattr(theirs, name))
    np.testing.assert_array_equal(ours.times.jd2, theirs.times.jd2)


def test_worker_processes_give_the_same_rows(plan, monkeypatch):
    monkeypatch.setenv("SATORBIT_WORKERS", "2")
    monkeypatch.setattr(parallel, "_ALONE_S", 0.0)
    assert_same(plan().run(), plan().run(map))


def test_a_dask_cluster_gives_the_same_rows(plan):
    distributed = pytest.importorskip("distributed")
    alone = plan().run(map)
    options = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 1, "threads_per_worker": 2}
    with distributed.LocalCluster(
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"}, **options
    ) as cluster:
        assert_same(plan().run(OnCluster(cluster.scheduler_address)), alone)


def interrupted(screening, folder):
    def two_windows(screen, numbers):
        yield from map(screen, list(numbers)[:2])
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), CheckpointFolder(lambda: fingerprint(screening), folder) as checkpoint:
        screening.run(two_windows, checkpoint)


def finished(screening, folder):
    with CheckpointFolder(lambda: fingerprint(screening), folder) as checkpoint:
        return screening.run(map, checkpoint)


def test_an_interrupted_run_resumes_and_tidies_up(plan, tmp_path):
    interrupted(plan(), tmp_path)
    other, again = plan(51e3), plan()
    finished(other, tmp_path)
    assert_same(finished(again, tmp_path), plan().run(map))
    assert (other.resumed, again.resumed) == (0, 2)
    assert not list(tmp_path.iterdir())


def test_a_spoiled_checkpoint_is_done_again(plan, tmp_path):
    interrupted(plan(), tmp_path)
    for path in tmp_path.rglob("*.npz"):
        path.write_bytes(path.read_bytes()[:-200])
    again = plan()
    assert_same(finished(again, tmp_path), plan().run(map))
    assert again.resumed == 0
