import joblib
import pytest
from scipy import sparse

from poi_core import SparseLDA, assess, permutation_test, selection_frequency
from poi_core.selection.sample import Sample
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


def test_two_dask_workers_give_the_same_numbers_and_get_the_table_once(monkeypatch):
    sent = []
    monkeypatch.setattr(Sample, "__getstate__", lambda self: sent.append(1) or vars(self), False)
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        with joblib.parallel_config(backend="dask"):
            X, y = noise(0, 40)
            model = SparseLDA(n_variables=3, n_jobs=-1)
            selection_frequency(model, sparse.csr_array(X), y, n_resamples=12)
            assert 1 <= len(sent) <= 2
            remote = resampled(n_jobs=-1)
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert len(executed) == 2 and min(executed.values()) > 0
    assert remote == resampled(n_jobs=None)
