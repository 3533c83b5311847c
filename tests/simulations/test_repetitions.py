"""Quick rows of the paper's tables, and the measures that fill them."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import subspace_angles

from benchmarks.page import filled
from benchmarks.reproduce.__main__ import PAGE, SECTIONS
from benchmarks.reproduce.paper import Cell, cells
from benchmarks.reproduce.runner import Runner
from poi_core import SparsePCA
from poi_core.simulations.designs import Design
from poi_core.simulations.examination import examine, with_stop
from poi_core.simulations.metrics import accuracy, matched_loadings
from poi_core.simulations.published import LDA_DISTANCE, LDA_ERROR, PCA_TUNED, published
from poi_core.simulations.repetitions import DENSE, repeat, summarize


def test_a_row_of_the_pca_table():
    row = cells(Runner(10, 1), PCA_TUNED, Design("PCA I", {"d": 3, "p": 200}))
    assert [cell.theirs for cell in row] == [0.202, 0.162, 0.204, 0.165]
    assert [cell.ours.mean() for cell in row] == pytest.approx([c.theirs for c in row], abs=0.04)


def test_a_row_of_the_lda_tables():
    runner, design = Runner(10, 1), Design("LDA I")
    distance, error = (cells(runner, table, design)[1] for table in (LDA_DISTANCE, LDA_ERROR))
    assert (distance.method, distance.theirs, error.theirs) == ("FastPOI-C", 0.313, 7.27)
    assert distance.agrees and error.agrees
    assert error.ours.mean() > 5.9  # the Bayes error


def test_save_sees_the_symmetric_link_and_sir_does_not():
    sir, save = (
        repeat(Design(f"Symmetric link by {kernel}"), ["POI-C"], range(3))["distance"]
        for kernel in ("SIR", "SAVE")
    )
    assert sir.mean() > 0.8
    assert save.max() < 0.3


def test_sparse_cca_is_closer_than_dense():
    means, errors = summarize(repeat(Design("CCA"), [DENSE, "POI-C"], range(3)))
    assert means.loc["POI-C", "distance"] < 0.2 < 0.35 < means.loc[DENSE, "distance"]
    assert (errors["distance"] > 0).all()


def test_a_repetition_is_what_the_public_estimator_gives():
    design = Design("PCA II", {"p": 40})
    simulation = design.simulate(7)
    fit = SparsePCA(3, grid="paper", standardize=False)
    fit.fit(simulation.training.X, tuning=simulation.tuning.X)
    (row,) = repeat(design, ["POI-C"], [7]).itertuples()
    angle = subspace_angles(fit.components_.T, simulation.truth).max()
    assert row.distance == pytest.approx(np.sin(angle), abs=1e-3)
    assert row.sensitivity == fit.support_[:15].mean()
    assert row.specificity == pytest.approx(1 - fit.support_[15:].mean())
    assert row.least_distance <= row.least_whole_distance <= row.distance


def test_loadings_are_matched_to_the_truth_in_order_and_sign():
    simulation = Design("PCA II", {"n": 4000, "p": 20}).simulate(0)
    fit = SparsePCA(3, n_variables=15, standardize=False).fit(simulation.training.X)
    truth = simulation.truth[:, [2, 0, 1]] * [1, -1, 1]
    shuffled = type(simulation)(simulation.draw, (truth,), simulation.eigenvalues, 1, 1, 0)
    np.testing.assert_allclose(matched_loadings(fit, shuffled), truth, atol=0.1)
    assert accuracy(fit, shuffled)["specificity"] == 1


def test_the_papers_figures_are_offered_only_for_its_own_settings():
    assert published(Design("PCA III", {"d": 5, "p": 500}))["distance"]["POI-L"] == 0.537
    assert set(published(Design("LDA V", {"n": 30}))) == {"distance", "error"}
    assert published(Design("PCA III", {"n": 101})) == {}


@pytest.mark.parametrize(
    ("values", "agrees"), [([0.51] * 4, True), ([0.53] * 4, False), ([0.4, 0.7] * 2, True)]
)
def test_a_cell_agrees_within_the_margin_or_three_standard_errors(values, agrees):
    assert Cell(Design("PCA I"), "POI-C", pd.Series(values, name="distance"), 0.5).agrees == agrees


def test_the_page_has_a_place_for_every_table_and_keeps_its_prose():
    page, names = PAGE.read_text(encoding="utf-8"), [*SECTIONS, "run"]
    once = filled(page, {name: f"new {name}" for name in names})
    assert all(f"<!-- {name} -->\n\nnew {name}\n\n<!-- end -->" in once for name in names)
    assert once.count("<!-- end -->") == len(names)
    assert once.count("\n#") == page.count("\n#")


@pytest.mark.parametrize("name", ["PCA I", "LDA I", "CCA"])
def test_an_added_stop_is_judged_like_the_stops_of_the_path(name):
    design = Design(name)
    draw = examine(design, "FastPOI-C", seed=1)
    again = draw.path.at(relative_penalty=draw.path.values[3])
    longer = with_stop(design, draw, again, 3)
    pd.testing.assert_series_equal(longer.table.iloc[3], draw.table.iloc[3])
    np.testing.assert_allclose(longer.loadings[3], draw.loadings[3])
    np.testing.assert_allclose(longer.scores[3], draw.scores[3])
    assert longer.path.models[longer.tuned] is draw.path.models[draw.tuned]
