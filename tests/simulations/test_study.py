import numpy as np
import pytest

from poi_core import Preprocessor
from poi_core.simulations.study import dimension_study
from tests.samples import load


def test_without_a_penalty_the_study_is_plain_pca():
    X = load("wine")[0]
    study = dimension_study(X, Preprocessor(), n_noise=0, max_components=4, relative_penalty=0.0)
    expected = np.linalg.eigvalsh(np.corrcoef(X.T))[::-1]
    for d, values in enumerate(study.eigenvalues, start=1):
        np.testing.assert_allclose(values[:d], expected[:d])
        assert np.isnan(values[d:]).all()
    np.testing.assert_allclose(study.stability[2:], 1)
    assert np.isnan(study.stability[0, 1:]).all()


def test_on_tissue_noise_is_screened_out_and_the_first_direction_is_stable():
    study = dimension_study(
        load("tissue")[0], Preprocessor(), max_components=8, relative_penalty=0.4
    )
    real, noise = study.kept
    assert noise.max() == 0
    assert real.min() > 200
    assert study.stability[1:, 0].min() > 0.5


def test_cross_validation_prefers_real_variables():
    seen = []
    study = dimension_study(
        load("tissue")[0], Preprocessor(), max_components=2, progress=seen.append
    )
    real, noise = study.kept
    assert (real > 2 * noise).all()
    assert seen[-1] == 1


def test_the_noise_has_the_scale_of_the_data_and_a_small_table_limits_d():
    X = 1000 * np.random.default_rng(0).normal(size=(5, 40))
    settings = {"n_noise": 40, "relative_penalty": 0.5}
    study = dimension_study(X, Preprocessor(scale="none"), **settings)
    assert len(study.eigenvalues) == 4
    assert study.kept[1][-1] == pytest.approx(study.kept[0][-1], abs=12)
    assert study.kept[1][-1] > 0
