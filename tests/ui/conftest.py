import pytest

from poi_ui import analysis_page


@pytest.fixture
def seen(monkeypatch):
    """The result of each run of a page. The sections below the table are left out."""
    results = []
    monkeypatch.setattr(analysis_page, "show_results", lambda result, _: results.append(result))
    return results


@pytest.fixture
def results(monkeypatch):
    """The result of each run of a whole page."""
    shown, show = [], analysis_page.show_results

    def watched(result, alert):
        show(result, alert)
        shown.append(result)

    monkeypatch.setattr(analysis_page, "show_results", watched)
    return shown
