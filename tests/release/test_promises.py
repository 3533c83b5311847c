"""Programs, files and links made with release 5a8b3d0 keep their results."""

import json
import runpy
import shutil

import numpy as np
import pandas as pd
import pytest

from poi_core import load_analysis, save_analysis
from tests.release import cases

pytestmark = pytest.mark.filterwarnings("ignore::poi_core.FitWarning")
ANSWERS = json.loads((cases.RECORDED / "answers.json").read_text())


def assert_same(found, recorded, tolerance):
    assert found.keys() == recorded.keys()
    for name, values in recorded.items():
        np.testing.assert_allclose(found[name], values, atol=tolerance, rtol=0, err_msg=name)


@pytest.mark.parametrize("name", cases.FITS)
@pytest.mark.parametrize("kind", cases.KINDS)
def test_a_fit_keeps_its_result(kind, name):
    model = cases.fitted(kind, **cases.FITS[name])
    assert_same(cases.described(model, kind), ANSWERS["fits"][f"{kind} {name}"], 1e-6)


@pytest.mark.parametrize("kind", cases.KINDS)
def test_a_version_1_file_gives_the_scores_it_gave_also_when_saved_again(kind):
    analysis = load_analysis(cases.RECORDED / f"{kind}.json")
    for each in (analysis, load_analysis(save_analysis(analysis))):
        assert_same(cases.projected(each, kind), ANSWERS["saved"][kind], 1e-10)


def test_an_exported_script_writes_the_same_tables(tmp_path, monkeypatch):
    shutil.copy(cases.ROOT / "sample_data" / "wine.csv", tmp_path)
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(cases.RECORDED / "script.txt"))
    written = pd.read_csv("reproduced/selected_variables.csv", index_col=0)
    recorded = pd.DataFrame.from_dict(ANSWERS["script"], orient="index")
    pd.testing.assert_frame_equal(written, recorded, check_names=False, atol=1e-6)


@pytest.mark.parametrize("kind", cases.KINDS)
def test_a_link_shows_the_same_fit(kind):
    assert cases.shown(cases.opened(kind, cases.LINKS[kind]), kind) == ANSWERS["links"][kind]
