import threading

import numpy as np
import pandas as pd
import pytest

from poi_core import InputError
from poi_ui.common.cache import Cache, footprint
from poi_ui.visit import jobs


@pytest.fixture(autouse=True)
def visit(monkeypatch):
    """Switches to the session that it is given."""
    monkeypatch.setattr(jobs, "RESULTS", Cache(10, 10**6))

    def switch(session):
        monkeypatch.setattr(jobs.st, "session_state", session)
        return session

    switch({})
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
    assert jobs.RESULTS.get("old") is None


def test_abandoned_work_can_be_asked_for_again():
    jobs.turn_to("one analysis")
    first = jobs.background("curve", "again", until(threading.Event()))
    jobs.turn_to("another")
    assert is_abandoned(first)
    assert jobs.background("curve", "again", lambda progress: 1).future.result(20) == 1


def test_visitors_share_work_and_one_cannot_end_it_for_the_other(visit):
    event, sessions = threading.Event(), [{}, {}]
    visit(sessions[0])
    first = jobs.background("path", "shared", until(event))
    visit(sessions[1])
    assert jobs.background("path", "shared", until(event)) is first
    jobs.abandon("path")
    with pytest.raises(TimeoutError):
        first.future.result(0.1)
    event.set()
    assert first.future.result(20) == "finished"
    assert jobs.background("path", "shared", None).result() == "finished"


def test_work_ends_with_the_session(visit):
    session = visit({})
    job = jobs.background("path", "orphan", until(threading.Event()))
    session.clear()
    assert is_abandoned(job)


def test_an_error_reaches_the_page_and_is_not_retried_on_each_rerun():
    def work(progress):
        raise InputError("too few samples")

    job = jobs.background("path", "failing", work)
    with pytest.raises(InputError, match="too few"):
        job.future.result(20)
    assert jobs.background("path", "failing", work) is job


def test_the_cache_is_bounded_in_entries_and_in_bytes():
    cache = Cache(most_entries=3, most_bytes=10_000)
    for key in "abc":
        cache.put(key, np.zeros(10))
    cache.get("a")
    cache.put("d", np.zeros(10))
    assert [key for key in "abcd" if cache.get(key) is not None] == ["a", "c", "d"]
    cache.put("large", np.zeros(5000))
    assert [key for key in [*"abcd", "large"] if cache.get(key) is not None] == ["large"]


def test_footprint_counts_shared_arrays_once():
    array = np.zeros(1000)
    assert footprint({"a": [array, array], "b": pd.DataFrame(np.zeros((10, 10)))}) == 8800
