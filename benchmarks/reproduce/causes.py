"""The evidence for each difference between the paper's figures and ours."""

import numpy as np
import pandas as pd

from benchmarks.page import table
from benchmarks.reproduce.cells import estimate, label, quoted
from benchmarks.reproduce.runner import Runner
from poi_core.problems.pca import pca
from poi_core.simulations.designs import Design
from poi_core.simulations.lda import LDA_MODELS, bayes_error
from poi_core.simulations.metrics import accuracy
from poi_core.simulations.pca import spiked_model
from poi_core.simulations.published import LDA_ERROR, PCA_LEAST, PCA_TUNED
from poi_core.simulations.repetitions import TOLERANCE, tuned_path
from poi_core.solver.iteration import Iteration
from poi_core.solver.methods import paper_grid
from poi_core.solver.solver import Solver
from poi_core.solver.stated_penalty import StatedPenalty
from poi_core.solver.subspace import projection_distance

_MISSED = 0.9
_SOFTWARE_TOP, _SOFTWARE_STEPS = 2 / 3, 100


def printed_scale(runner: Runner) -> str:
    rows = []
    for design in _pca_designs(d=3, p=200):
        printed = runner.each_seed(_at_printed_scale, design)["distance"]
        ours, theirs = runner.results(design, "POI-C")["distance"], PCA_TUNED.row(design)["POI-C"]
        rows.append([label(design), estimate(printed), estimate(ours), quoted(theirs, "distance")])
    return table(["Model", "Λ^½ = 3(5, 4, 3)", "Λ = 3(5, 4, 3)", "The paper"], rows)


def fifth_component(runner: Runner) -> str:
    rows = []
    for design in (Design("PCA III", {"d": 5, "p": p}) for p in (200, 500)):
        for method in PCA_TUNED.methods:
            distances = runner.results(design, method)["distance"]
            missed = distances > _MISSED
            others = _mean(distances[~missed], "distance")
            spread = f"{distances.std():.2f}"
            rows.append([label(design), method, f"{100 * missed.mean():.0f}%", others, spread])
    header = [
        "Model",
        "Method",
        f"Draws above {_MISSED}",
        "Mean of the others",
        "Standard deviation",
    ]
    return table(header, rows)


def software_procedure(runner: Runner) -> str:
    rows = []
    for design in _pca_designs(d=5, p=500):
        ours, warm = runner.results(design, "POI-L"), runner.each_seed(_as_the_software, design)
        least = [ours["least_distance"], ours["least_whole_distance"], warm["least_distance"]]
        theirs = [quoted(each.row(design)["POI-L"], "distance") for each in (PCA_LEAST, PCA_TUNED)]
        tuned = [ours["distance"], warm["distance"]]
        rows.append(
            [label(design), *map(estimate, least), theirs[0], *map(estimate, tuned), theirs[1]]
        )
    least_titles = [
        "Least: ours",
        "Least: ours, all 5 directions",
        "Least: software",
        "Least: paper",
    ]
    return table(["Model", *least_titles, "Tuned: ours", "Tuned: software", "Tuned: paper"], rows)


def crowded_fits(runner: Runner) -> str:
    rows = []
    for design in LDA_ERROR.designs:
        results = runner.results(design, "FastPOI-L")
        crowded = results["n_variables"] > design.settings["p"] / 2
        errors = [_mean(results["error"][each], "error") for each in (crowded, ~crowded)]
        rows.append([label(design), f"{100 * crowded.mean():.0f}%", *errors])
    return table(["Model", "Draws keeping over half", "Their error %", "The others' error %"], rows)


def bayes_errors(runner: Runner) -> str:
    best = [min(LDA_ERROR.row(Design(f"LDA {model}")).values()) for model in LDA_MODELS]
    rows = [
        ["Bayes error %", *(f"{100 * bayes_error(model):.2f}" for model in LDA_MODELS)],
        ["The paper's lowest error %", *(quoted(figure, "error") for figure in best)],
    ]
    return table(["Model", *LDA_MODELS], rows)


def _mean(values: pd.Series, measure: str) -> str:
    return quoted(values.mean(), measure) if len(values) else "none"


def _pca_designs(**sizes: int) -> list[Design]:
    return [design for design in PCA_TUNED.designs if design.chosen == sizes]


def _at_printed_scale(design: Design, seed: int) -> dict[str, float]:
    usual = design.simulate(seed)
    printed = spiked_model(usual.truth, (usual.eigenvalues - 1) ** 2, n=usual.n, seed=seed)
    path, curve = tuned_path(design.estimator("POI-C"), printed)
    return accuracy(path.models[curve.best], printed)


def _as_the_software(design: Design, seed: int) -> dict[str, float]:
    """POI-L, each λ started from the one below it, on a grid that ends at ⅔ λ_max."""
    simulation = design.simulate(seed)
    X, tuning = simulation.training.X, simulation.tuning.X
    solver = Solver(pca(X - X.mean(axis=0)), simulation.truth.shape[1], "POI-L")
    state, bases = solver.start, []
    for level in paper_grid(_SOFTWARE_TOP * solver.lambda_max):
        strength = StatedPenalty("penalty", level)
        iteration = Iteration(solver.problem, solver.method.penalty, strength, 10 * TOLERANCE)
        state = iteration.run(state, _SOFTWARE_STEPS)
        bases.append(state.Q)
    distances = [projection_distance(Q, simulation.truth) for Q in bases]
    best = int(np.argmax([np.linalg.norm(tuning @ Q) for Q in bases]))
    return {"least_distance": min(distances), "distance": distances[best]}
