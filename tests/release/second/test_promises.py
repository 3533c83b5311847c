"""Programs, files and links made with release 8c07e83 keep their results."""

import json
import runpy
import shutil

import pandas as pd
import pytest

from poi_core import load_analysis, save_analysis
from tests.release.second import cases
from tests.release.test_promises import assert_same

pytestmark = pytest.mark.filterwarnings("ignore::poi_core.FitWarning")
ANSWERS = json.loads((cases.RECORDED / "answers.json").read_text())


def as_saved_and_saved_again(name):
    analysis = load_analysis(cases.saved_path(name))
    return analysis, load_analysis(save_analysis(analysis))


def assert_selects(table, name, tolerance):
    recorded = pd.DataFrame.from_dict(ANSWERS["pages"][name]["selected"], orient="index")
    pd.testing.assert_frame_equal(table, recorded, check_names=False, atol=tolerance)


@pytest.mark.parametrize("name", cases.FITS)
def test_a_fit_keeps_its_result(name):
    assert_same(cases.described(name), ANSWERS["fits"][name], 1e-6)


@pytest.mark.parametrize("name", cases.SAVED)
def test_a_version_2_file_gives_the_scores_it_gave_also_when_saved_again(name):
    for analysis in as_saved_and_saved_again(name):
        assert_same(cases.projected_study(analysis, name), ANSWERS["saved"][name], 1e-10)
        assert analysis.labels.iloc[0] == "first gene"


@pytest.mark.parametrize("name", ANSWERS["pages"])
def test_a_file_saved_from_a_page_keeps_its_list_and_its_predictions(name):
    for analysis in as_saved_and_saved_again(name):
        assert_selects(analysis.selected(), name, 1e-10)
        assert_same(
            cases.projected_page(analysis, name), ANSWERS["pages"][name]["projected"], 1e-10
        )


@pytest.mark.parametrize("name", ANSWERS["pages"])
def test_an_exported_script_writes_the_same_tables(name, tmp_path, monkeypatch):
    for file in (cases.ROOT / "sample_data" / "wine.csv", *cases.RECORDED.glob("upload*.csv")):
        shutil.copy(file, tmp_path)
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(cases.RECORDED / f"{name}_script.txt"))
    assert_selects(pd.read_csv("reproduced/selected_variables.csv", index_col=0), name, 1e-6)
    scores = pd.read_csv("reproduced/scores.csv", converters={0: str})
    assert list(scores.iloc[:, 0]) == ANSWERS["pages"][name]["samples"]


@pytest.mark.parametrize("name", cases.LINKS)
def test_a_link_shows_the_same_fit(name):
    link, variables = ANSWERS["links"][name].values()
    app = cases.opened(name, link)
    assert cases.selected(app) == variables
    unseen = {key: value for key, value in link.items() if key in cases.UNSEEN}
    assert cases.address(app, unseen) == unseen


@pytest.mark.parametrize("name", cases.LESSONS)
def test_a_link_to_a_teaching_page_is_followed(name):
    link = cases.LESSONS[name]
    assert cases.address(cases.opened(name, link), link) == link
