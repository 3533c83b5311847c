"""Jobs and results. That a closed tab stops its jobs is shown in tests/browser/test_visits.py."""

import threading

import numpy as np
import pandas as pd
import pytest
from joblib import parallel_config

from poi_core import InputError, SparseLDA
from poi_core.selection.parallel import run_jobs
from poi_ui.common import cache
from poi_ui.lifetime.bounded import Cache, footprint
from poi_ui.lifetime.owner import Tab, Visit
from poi_ui.visit import jobs


@pytest.fixture(autouse=True)
def turn(monkeypatch):
    """Makes the tab that it is given, or a new visitor's, the one whose script is running."""
    monkeypatch.setattr(cache, "is_in_script", lambda: True)
    monkeypatch.setattr(cache.RESULTS, "_shared", Cache(10, 10**6))

    def switch(tab=None, is_private=False):
        tab = tab or Tab(Visit())
        tab.visit.is_private |= is_private
        for module in (jobs, cache):
            monkeypatch.setattr(module, "current_tab", lambda: tab)
        return tab

    switch()
    return switch


def until(event):
    def work(progress):
        while not event.wait(0.005):
            progress(0.5)
        return "finished"

    return work


def is_abandoned(job):
    return job.future.exception(timeout=20) is not None


def test_another_key_abandons_the_earlier_work():
    first = jobs.background("path", "old", until(threading.Event()))
    second = jobs.background("path", "new", lambda progress: 7)
    assert is_abandoned(first)
    assert second.future.result(20) == 7
    assert cache.RESULTS.get("old") is None


def test_abandoned_work_can_be_asked_for_again():
    jobs.turn_to("one analysis")
    first = jobs.background("curve", "again", until(threading.Event()))
    jobs.turn_to("another")
    assert is_abandoned(first)
    assert jobs.background("curve", "again", lambda progress: 1).future.result(20) == 1


def test_visitors_share_work_and_one_cannot_end_it_for_the_other(turn):
    event, first_tab = threading.Event(), turn()
    first = jobs.background("path", "shared", until(event))
    turn()
    assert jobs.background("path", "shared", until(event)) is first
    first_tab.release()
    with pytest.raises(TimeoutError):
        first.future.result(0.1)
    event.set()
    assert first.future.result(20) == "finished"
    turn()
    assert jobs.background("path", "shared", None).result() == "finished"


def test_results_from_uploads_are_shared_by_a_visit_s_tabs_alone(turn):
    tab = turn(is_private=True)
    jobs.background("path", "job", lambda progress: 1).future.result(20)
    cache.cached("quick", lambda: 2)
    turn(Tab(tab.visit))
    assert [cache.RESULTS.get(key) for key in ("job", "quick")] == [1, 2]
    turn()
    assert [cache.RESULTS.get(key) for key in ("job", "quick")] == [None, None]


def test_a_finished_check_on_a_sample_outlasts_other_visitors_work(turn):
    tab = turn()
    jobs.background("permutations", "test", lambda progress: 0.01).future.result(20)
    tab.release()
    turn()
    for key in range(20):
        cache.cached(key, lambda: 0)
    turn(tab)
    assert cache.RESULTS.get("test") == 0.01


def test_leaving_a_page_stops_its_work(turn):
    tab = turn()
    job = jobs.background("permutations", "left", until(threading.Event()))
    tab.arrive("Learn", {}, False)
    assert is_abandoned(job)


def test_parallel_folds_stop_with_their_job():
    started, ended = threading.Barrier(3), threading.Semaphore(0)

    def fold(progress):
        started.wait(20)
        try:
            until(threading.Event())(progress)
        finally:
            ended.release()

    job = jobs.background("curve", "folds", lambda p: run_jobs(fold, [()] * 2, 2, p))
    started.wait(20)
    jobs.abandon("curve")
    assert is_abandoned(job)
    assert ended.acquire(timeout=20) and ended.acquire(timeout=20)


def test_a_fit_that_reports_no_progress_stops_too():
    X, started = np.random.default_rng(0).normal(size=(30, 40)), threading.Event()

    def work(_):
        for _ in range(10_000):
            SparseLDA(method="POI-C", relative_penalty=0.5).fit(X, np.arange(30) % 2)
            started.set()

    job = jobs.background("typed fit", "one", work)
    assert started.wait(60)
    jobs.abandon("typed fit")
    assert is_abandoned(job)


def test_threads_report_a_rising_share_and_keep_the_order():
    def fold(value, progress):
        progress(0.5)
        return value

    shares = []
    with parallel_config(backend="threading"):
        assert run_jobs(fold, [(i,) for i in range(6)], 3, shares.append) == list(range(6))
    assert shares == sorted(shares) and shares[-1] == 1


def test_an_error_reaches_the_page_and_is_not_retried_on_each_rerun():
    def work(progress):
        raise InputError("too few samples")

    job = jobs.background("path", "failing", work)
    with pytest.raises(InputError, match="too few"):
        job.future.result(20)
    assert jobs.background("path", "failing", work) is job


def test_the_cache_is_bounded_in_entries_and_in_bytes_but_spares_small_results():
    results = Cache(most_entries=4, most_bytes=1_000_000)
    for key in "abcd":
        results.put(key, np.zeros(10 if key == "a" else 20_000))
    results.get("a")
    results.put("e", np.zeros(20_000))
    assert [key for key in "abcde" if results.get(key) is not None] == list("acde")
    results.get("a")
    results.put("large", np.zeros(500_000))
    assert [key for key in [*"abcde", "large"] if results.get(key) is not None] == ["a", "large"]


def test_footprint_counts_shared_arrays_once():
    array = np.zeros(1000)
    assert footprint({"a": [array, array[:10]], "b": pd.DataFrame(np.zeros((10, 10)))}) == 8800
