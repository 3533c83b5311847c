"""Findings that depend on what a column is."""

import numpy as np
import pandas as pd
import pytest

from poi_core import InputError, check_study
from tests.pitfalls.files import load
from tests.samples import FOLDER

MEAT = pd.read_csv(FOLDER / "tecator.csv", index_col=0)


def found(*study, **options):
    wanted = ("confounder", "outcome", "over-adjustment")
    return {each.kind: each for each in check_study(*study, **options) if each.kind in wanted}


def test_a_second_outcome_is_asked_about_and_the_answer_settles_it():
    study = MEAT.filter(like="x_"), MEAT["fat"], MEAT[["protein"]]
    assert found(*study)["confounder"].roles == ("batch", "biology", "outcome")
    assert not found(*study, roles={"protein": "outcome"})
    adjusted = found(*study, roles={"protein": "outcome"}, covariates=["protein"])
    assert adjusted["over-adjustment"].remedy == {"drop_covariates": ["protein"]}
    with pytest.raises(InputError, match="role must be one of"):
        check_study(*study, roles={"protein": "nuisance"})


def test_a_batch_stays_until_it_is_adjusted_for_and_a_subject_is_kept_together():
    study = load("confounded_batch")
    (batch,) = check_study(*study, roles={"batch": "batch"})
    assert (batch.remedy, batch.roles) == ({"covariates": ["batch"]}, ())
    assert not check_study(*study, roles={"batch": "batch"}, covariates=["batch"])
    assert check_study(*study, roles={"batch": "subject"})[0].remedy == {"groups": "batch"}


def test_outcomes_among_the_variables_are_noticed():
    X, y = MEAT.drop(columns="fat"), MEAT["fat"]
    assert set(found(X, y)["outcome"].remedy["drop_variables"]) == {"water", "protein"}
    assert found(X, y, roles={"water": "biology"})["outcome"].names == ("protein",)
    genes = pd.DataFrame(
        np.random.default_rng(0).normal(size=(40, 26)), columns=list("abcdefghijklmnopqrstuvwxyz")
    )
    ill = np.arange(40) % 2
    assert not found(genes.assign(a=genes["a"] + 6 * ill), ill)
    assert found(genes.assign(stage=ill + 1), ill)["outcome"].names == ("stage",)


def test_a_column_that_predicts_hardly_better_than_chance_is_no_confounder():
    """One small site holds a single class, so the link is significant, but of no use."""
    y, site = np.arange(300) % 3, np.full(300, "main", dtype=object)
    site[:36:3] = "annex"
    X = np.random.default_rng(0).normal(size=(300, 20))
    assert not found(X + 2 * (site == "annex")[:, None], y, {"site": site})
    site[:240:3] = "annex"
    assert found(X + 2 * (site == "annex")[:, None], y, {"site": site})
