"""Each of the nine studies comes to the right conclusion under the remedy that it is offered."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.pitfalls import Attempt, on_noise
from benchmarks.studies import diluted_with_gaps, halves, unequal_depth
from poi_core import Preprocessor, SparseLDA, SparsePCA, annotation_shares, assess, permutation_test
from poi_core.response import Response
from poi_core.selection.sample import Sample
from poi_core.validation.shuffles import Shuffler
from tests.pitfalls.files import load

pytestmark = pytest.mark.filterwarnings("ignore::poi_core.FitWarning")


def both(name, **steps):
    """The study as it comes, and under its remedy."""
    attempt = Attempt(*load(name), steps)
    (finding,) = attempt.findings()
    return attempt, attempt.remedied(finding.remedy)


def strongest(attempt, count):
    model = attempt.estimator.set_params(n_variables=count)
    return set(attempt.X.columns[model.fit(attempt.X, attempt.y, **attempt.design).support_])


def first(count):
    return {f"v{k}" for k in range(count)}


@pytest.mark.parametrize("name", ["confounded_batch", "repeated_subjects", "library_size"])
def test_an_artefact_is_suspect_and_under_its_remedy_is_chance(name):
    before, after = both(name)
    assessment = before.assessed()
    assert assessment.verdict().level == "real"
    assert assessment.verdict(findings=before.findings()).level == "suspect"
    assert after.assessed().verdict().level == "chance"


def test_rarefying_cures_unequal_depth():
    """In the stored study one abundant taxon differs by luck, so "chance" is shown on new draws."""
    before, after = both("unequal_depth", transformation="clr")
    assert before.assessed().verdict().level == "real" != after.assessed().verdict().level
    draws = (unequal_depth(np.random.default_rng(seed)) for seed in range(8))
    errors = [Attempt(*each, after.steps).assessed().measures[0].value for each in draws]
    assert np.mean(errors) == pytest.approx(0.5, abs=0.1)


def test_an_adjusted_assessment_says_what_the_batch_alone_gives():
    notes = both("confounded_batch")[1].assessed().notes
    assert "Alone, 'batch' predicts the classes with 10% error." in notes


def test_a_paired_effect_shows_within_subjects():
    after = both("paired")[1]
    assessment = after.assessed()
    assert assessment.verdict().level == "real" and assessment.measures[0].value <= 0.05
    assert strongest(after, 5) == first(5)


def test_normalising_before_filling_gives_a_small_error_on_new_samples():
    after = both("diluted_with_gaps", transformation="log")[1]
    assert after.assessed().verdict().level == "real"
    errors = []
    for seed in range(10):
        X, y, _ = diluted_with_gaps(np.random.default_rng(seed), 240)
        training = np.arange(240) % 6 == 0
        model = SparseLDA(n_variables=5, preprocess=Preprocessor(**after.steps))
        errors.append(1 - model.fit(X[training], y[training]).score(X[~training], y[~training]))
    assert np.mean(errors) < 0.07


def test_a_low_fill_finds_the_variables_that_one_class_lacks():
    before, after = both("absent_in_one_class")
    denial = before.assessed().verdict(findings=before.findings())
    assert denial.level == "chance" and "may hide an effect" in denial.sentence
    assert after.assessed().verdict().level == "real" and strongest(after, 3) == first(3)


def test_a_rare_class_is_not_denied_and_equal_priors_find_it():
    before, after = both("rare_class")
    verdict = before.assessed().verdict()
    assert verdict.level == "real" and "the AUC is" in verdict.sentence
    assessment = after.assessed()
    assert assessment.verdict().level == "real" and assessment.measures[0].value < 0.36


def test_without_its_outlier_a_factor_is_real():
    before, after = both("one_outlier")
    assert before.assessed().verdict().level != "real"
    assert after.assessed().verdict().level == "real"


def test_no_remedy_makes_noise_look_real():
    assessments = [each.assessed() for seed in range(4) for each in on_noise(seed).values()]
    assert [each.verdict().level for each in assessments].count("real") <= 1
    assert np.mean([each.measures[0].value for each in assessments]) == pytest.approx(0.5, abs=0.1)


def test_a_batch_that_fixes_the_class_cannot_be_told_from_it():
    X, y, _ = load("confounded_batch")
    run = y.map({"case": "monday", "control": "friday"}).rename("run")
    model = SparseLDA(n_variables=5)
    verdict = assess(model, X, y, covariates=run).verdict()
    assert verdict.level == "unsure" and "Class and 'run' cannot be told apart" in verdict.sentence
    assert permutation_test(model, X, y, covariates=run, n_permutations=5).p_value == 1


@pytest.mark.parametrize("design", ["single", "nested", "crossed"])
def test_shuffles_keep_each_batch_s_classes(design):
    random, groups = np.random.default_rng(0), np.arange(48) // 2
    y = {"single": np.arange(48) < 24, "nested": groups < 12, "crossed": np.arange(48) % 2}[design]
    batch = random.choice(list("abc"), 48 if design != "nested" else 24)
    batch = batch if design != "nested" else batch[groups]
    covariates = pd.DataFrame({"batch": batch})
    sample = Sample(
        (np.zeros((48, 1)),), Response(y * 1), None if design == "single" else groups, covariates
    )
    shuffler = Shuffler(sample, sample.units)
    for _ in range(10):
        donors = shuffler.donors(random)
        assert (batch[donors] == batch).all() and (y[donors] != y).any()
        assert pd.crosstab(batch, y[donors]).equals(pd.crosstab(batch, y))
        assert design == "single" or (groups[donors[::2]] == groups[donors[1::2]]).all()
    assert "alike in 'batch'" in shuffler.description


def test_shuffles_keep_a_numeric_covariate_s_link_with_the_classes():
    y, random = (halves(80) == "case") * 1, np.random.default_rng(0)
    age = random.normal(size=80) + 2 * y
    sample = Sample((np.zeros((80, 1)),), Response(y), None, pd.DataFrame({"age": age}))
    shuffled = y[Shuffler(sample, sample.units).donors(random)]
    assert (shuffled != y).any()
    assert np.corrcoef(shuffled, age)[0, 1] == pytest.approx(np.corrcoef(y, age)[0, 1], abs=0.1)


def test_a_component_s_share_is_the_adjusted_r_squared():
    X, _, annotations = load("confounded_batch")
    scores = pd.DataFrame(SparsePCA(penalty=0).fit_transform(X), X.index)
    others = annotations.assign(name=X.index, first=X["v0"], same=1)
    shares = annotation_shares(scores, others[::-1])
    assert list(shares.index) == ["group", "batch", "first"] and shares[0].idxmax() == "batch"
    for name, column in {"batch": annotations["batch"] == "run1", "first": X["v0"]}.items():
        left = 1 - np.corrcoef(column, scores[0])[0, 1] ** 2
        assert shares.loc[name, 0] == pytest.approx(1 - left * 39 / 38)


def test_a_batch_that_holds_one_class_of_three_leaves_a_third_wrong():
    X, y = np.random.default_rng(0).normal(size=(42, 10)), np.arange(42) // 14
    assessment = assess(SparseLDA(n_variables=3), X, y, covariates=pd.Series(y == 0, name="site"))
    assert assessment.confounding.alone.value == pytest.approx(1 / 3)
    assert assessment.confounding.is_total
