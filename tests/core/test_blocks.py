"""Several blocks of one cohort."""

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import cross_val_score

from poi_core import (
    Analysis,
    FitWarning,
    InputError,
    Preprocessor,
    SparseBlocks,
    SparseCCA,
    assess,
    block_contributions,
    load_analysis,
    permutation_test,
    read_table,
    save_analysis,
    selection_frequency,
)

pytestmark = pytest.mark.filterwarnings("ignore::poi_core.FitWarning")


def cohort(goal="classes", n=60, seed=0, sizes=(80, 12, 30)):
    """The first three variables of each block carry a factor; the classes differ in it."""
    random, codes = np.random.default_rng(seed), np.arange(n) % 3
    factor, ids = 2.0 * codes + random.normal(0, 0.4, n), [f"P{i:02}" for i in range(n)]
    blocks = {}
    for name, p in zip("abc", sizes, strict=False):
        values = random.normal(size=(n, p)) + np.outer(factor, np.arange(p) < 3)
        blocks[name] = pd.DataFrame(values, ids).add_prefix("v")
    y = {"classes": np.array(list("xyz"))[codes], "numbers": factor}.get(goal)
    return blocks, None if y is None else pd.Series(y, ids, name="outcome")


def with_noise(blocks, seed=5):
    noise = np.random.default_rng(seed).normal(size=(len(blocks["a"]), 300))
    return blocks | {"noise": pd.DataFrame(noise, blocks["a"].index).add_prefix("v")}


GOALS = ["classes", "numbers", "shared"]


@pytest.mark.parametrize("goal", GOALS)
def test_every_block_gets_its_count_and_finds_its_signal(goal):
    model = SparseBlocks(1, n_variables={"c": 4, "a": 3, "b": 5}).fit(*cohort(goal))
    assert {name: len(each) for name, each in model.selected_.items()} == {"a": 3, "b": 5, "c": 4}
    assert all(support[:3].all() for support in model.support_.values())
    assert model.score(*cohort(goal, seed=1)) > 0.8 and model.converged_


@pytest.mark.parametrize("goal", GOALS)
def test_it_is_tuned_assessed_and_permuted_with_samples_that_lack_a_block(goal):
    blocks, y = cohort(goal)
    blocks["b"], blocks["c"] = blocks["b"].iloc[10:], blocks["c"].iloc[:45]
    assert SparseBlocks(1, grid=(0.1, 0.5)).fit(blocks, y).score(*cohort(goal, seed=1)) > 0.8
    quick = SparseBlocks(1, relative_penalty=0.4, cv=3)
    assert assess(quick, blocks, y).verdict().level == "real"
    assert permutation_test(quick, blocks, y, n_permutations=4).p_value == 0.2
    assert selection_frequency(quick, blocks, y, n_resamples=3)["b"]["v0"] == 1


def test_noise_is_no_better_than_chance():
    blocks, y = cohort()
    shuffled = pd.Series(np.random.default_rng(0).permutation(y), y.index)
    assert assess(SparseBlocks(n_variables=5), blocks, shuffled).verdict().level != "real"


@pytest.mark.parametrize("method", ["POI-R", "POI-C"])
@pytest.mark.parametrize("penalty", [{"n_variables": 5}, {"grid": (0.2, 0.5)}])
def test_two_blocks_without_a_response_are_cca(method, penalty):
    blocks, _ = cohort(sizes=(40, 12))
    ours = SparseBlocks(method=method, **penalty).fit(blocks)
    cca = SparseCCA(method=method, **penalty).fit(*blocks.values())
    np.testing.assert_allclose(ours.components_["b"], cca.y_components_, atol=1e-9)
    np.testing.assert_allclose(ours.correlations_, cca.correlations_)


def test_unpenalised_the_consensus_is_the_classical_model_on_the_blocks_scores():
    for goal, peer in (("classes", LinearDiscriminantAnalysis()), ("numbers", LinearRegression())):
        (blocks, y), (new, _) = cohort(goal, 150, sizes=(6, 5, 4)), cohort(goal, 30, 1, (6, 5, 4))
        model = SparseBlocks(penalty=0, ridge=0).fit(blocks, y)
        for names in ("abc", "ac"):
            old, scores = (
                np.hstack([model.transform_blocks(each)[name] for name in names])
                for each in (blocks, new)
            )
            ours = model.predict({name: new[name] for name in names})
            theirs = peer.fit(old, y).predict(scores)
            assert ours.tolist() == (
                theirs.tolist() if goal == "classes" else pytest.approx(theirs)
            )


def test_a_sample_is_predicted_from_the_blocks_that_it_has():
    (blocks, y), (new, _) = cohort(), cohort(seed=1)
    model = SparseBlocks(n_variables=4).fit(blocks, y)
    some = model.predict_proba(new | {"b": new["b"].iloc[:20][::-1]})
    np.testing.assert_allclose(some[:20], model.predict_proba(new)[:20])
    np.testing.assert_allclose(some[20:], model.predict_proba(new | {"b": None})[20:])
    refitted = SparseBlocks(n_variables=4).fit({"c": blocks["c"]}, y)
    np.testing.assert_allclose(*(m.predict_proba({"c": new["c"]}) for m in (model, refitted)))
    assert (
        np.corrcoef(model.transform({"b": new["b"]})[:, 0], model.transform(new)[:, 0])[0, 1] > 0.9
    )


def test_samples_that_lack_a_block_still_train_the_others():
    blocks, y = cohort()
    whole = SparseBlocks(n_variables=4).fit(blocks, y)
    with pytest.warns(FitWarning, match="'b' lacks 30 of the 60"):
        part = SparseBlocks(n_variables=4).fit(blocks | {"b": blocks["b"].iloc[30:]}, y)
    np.testing.assert_allclose(part.penalized_loadings_["a"], whole.penalized_loadings_["a"])


@pytest.mark.parametrize("goal", GOALS[:2])
def test_a_block_of_noise_does_no_harm_and_is_said_to_add_nothing(goal):
    (blocks, y), (new, truth) = cohort(goal), cohort(goal, 300, 1)
    plain, noisy = (SparseBlocks(n_variables=10).fit(b, y) for b in (blocks, with_noise(blocks)))
    assert noisy.score(with_noise(new), truth) > plain.score(new, truth) - 0.01
    assert noisy.trust_["noise"] < 0.5 < noisy.trust_["b"]
    table = block_contributions(SparseBlocks(n_variables=5), with_noise({"a": blocks["a"]}), y)
    assert table["adds"].to_dict() == {"a": "yes", "noise": "no"}
    assert table.loc["a", "alone"] == table.loc["noise", "without"] < table["chance"].min() / 2


@pytest.mark.parametrize("endings", [("_rna", "_prot"), ("-01A-11R", "-01A-21-A13A"), ("", "m")])
def test_barcodes_are_matched_without_their_assay_with_a_doubt(endings):
    blocks, y = cohort(sizes=(20, 12))
    expected = SparseBlocks(n_variables=4).fit(blocks, y).transform(blocks)
    coded = {n: blocks[n].add_suffix(end, axis=0) for n, end in zip("ab", endings, strict=True)}
    coded["b"] = coded["b"][::-1]
    with pytest.warns(FitWarning, match="matched without their endings"):
        model = SparseBlocks(n_variables=4).fit(coded, y[::-1])
    np.testing.assert_allclose(model.transform(coded), expected, atol=1e-9)


def test_arrays_one_frame_covariates_and_own_steps():
    blocks, y = cohort()
    batch = pd.Series(np.arange(60) // 30, y.index, name="batch")
    shifted = {name: each.add(5 * batch, axis=0) for name, each in blocks.items()}
    model = SparseBlocks(n_variables=3, preprocess={"b": Preprocessor(scale="none")})
    assert model.fit(shifted, y, covariates=batch[::-1]).score(shifted, y, covariates=batch) > 0.9
    assert [each.scale for each in model.preprocessors_] == ["unit", "none", "unit"]
    arrays = {name: each.to_numpy() for name, each in blocks.items()}
    assert model.fit(arrays, y.to_numpy()).selected_["a"] == [0, 1, 2]
    assert cross_val_score(model, pd.concat(blocks, axis=1), y, cv=3).mean() > 0.8


def test_selected_variables_are_correlated_over_the_samples_that_have_both():
    blocks, y = cohort()
    blocks["b"] = blocks["b"].iloc[20:]
    table = SparseBlocks(n_variables=3).fit(blocks, y).selected_correlations(blocks)
    assert table.loc[("a", "v0"), ("b", "v1")] == pytest.approx(blocks["a"].v0.corr(blocks["b"].v1))


def test_bad_blocks_get_a_message_that_names_the_cause():
    blocks, y = cohort()
    strangers = blocks["b"].set_axis([f"Q{i}x{i}" for i in range(60)])
    model = SparseBlocks(n_variables=3).fit(blocks, y)
    for cause, act in {
        "'b' has 0 samples in common": lambda: SparseBlocks().fit(blocks | {"b": strangers}, y),
        "no block 'd'": lambda: model.predict({"d": blocks["a"]}),
        "lacks 'v1'": lambda: model.predict({"a": blocks["a"].drop(columns="v1")}),
        "by name": lambda: SparseBlocks().fit(list(blocks.values()), y),
        "no count for 'b', 'c'": lambda: SparseBlocks(n_variables={"a": 2}).fit(blocks, y),
        "no value for 'P00'": lambda: SparseBlocks().fit(blocks, y[1:]),
        "no IDs": lambda: SparseBlocks().fit(blocks | {"b": np.ones((5, 2))}, y),
        "criterion must be": lambda: SparseBlocks(criterion="r2").fit(blocks, y),
    }.items():
        with pytest.raises(InputError, match=cause):
            act()


def test_the_breast_studys_test_samples_are_classified_without_proteins():
    tables = {n: read_table(f"sample_data/breast_{n}.csv") for n in ("mrna", "mirna", "protein")}
    new = {n: read_table(f"sample_data/breast_{n}_test.csv") for n in ("mrna", "mirna")}
    model = SparseBlocks(n_variables=10).fit(tables, tables["mrna"].annotations["subtype"])
    assert model.score(new, new["mrna"].annotations["subtype"]) > 0.85


@pytest.mark.parametrize("goal", GOALS)
def test_an_analysis_of_blocks_is_tabled_saved_and_projected(goal):
    (blocks, y), (new, _) = cohort(goal), cohort(goal, 12, seed=1)
    blocks["b"], steps = blocks["b"].iloc[10:], {"c": Preprocessor(scale="pareto")}
    model = SparseBlocks(n_variables={"a": 3, "b": 4, "c": 5}, preprocess=steps).fit(blocks, y)
    analysis = Analysis(model, labels={"b": {"v0": "first of b"}})
    loaded = load_analysis(save_analysis(analysis))
    for name, table in analysis.tables(blocks).items():
        pd.testing.assert_frame_equal(loaded.tables(blocks)[name], table)
    assert loaded.labels["b", "v0"] == "first of b" and len(loaded.selected()) == 12
    assert loaded.scores(blocks)["Component 1, b block"].isna().sum() == 10
    assert loaded.prepared(blocks, variables=[("b", "v1"), ("a", "v1")]).count().tolist() == [
        50,
        60,
    ]
    assert clone(loaded.model).fit(blocks, y).selected_ == model.selected_

    some = {"a": new["a"], "c": new["c"].iloc[:5]}
    found = loaded.project({"c": some["c"].iloc[:, ::-1], "a": some["a"]})
    np.testing.assert_allclose(found.scores, model.transform(some))
    assert "Did without block 'c' for 7 samples." in found.notes and not found.unusual.any()
    if goal != "shared":
        assert found.table.iloc[:, 0].tolist() == pytest.approx(model.predict(some).tolist())
    assert loaded.project(new["a"]).scores.equals(loaded.project({"a": new["a"]}).scores)
    assert loaded.project(some | {"c": 1000 + some["c"]}).unusual.sum() == 5
    with pytest.raises(InputError, match="match no block"):
        loaded.project(new["a"].add_prefix("other "))
