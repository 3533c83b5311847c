import joblib
import pytest

from poi_core import assess, permutation_test, selection_frequency
from tests.results.data import estimator, noise, study

distributed = pytest.importorskip("distributed")


def resampled(n_jobs):
    model, (X, _) = estimator("LDA", grid=(0.2, 0.7), n_jobs=n_jobs), study("LDA")
    y = noise(0, len(X))[1]
    return (
        assess(model, X, y).table["held_out"].tolist(),
        permutation_test(model, X, y, n_permutations=19, stop_after=4).shuffled.tolist(),
        selection_frequency(model, X, y, n_resamples=6).tolist(),
    )


def test_two_dask_workers_give_the_same_numbers():
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        with joblib.parallel_config(backend="dask"):
            remote = resampled(n_jobs=-1)
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert len(executed) == 2 and min(executed.values()) > 0
    assert remote == resampled(n_jobs=None)
