"""What the paper prints no table for: method="auto", variable selection, Tai-Chi and CCA."""

import itertools

import numpy as np

from benchmarks.page import table
from benchmarks.reproduce.cells import estimate, label, quoted
from benchmarks.reproduce.runner import Runner
from poi_core.selection.trainer import Trainer
from poi_core.simulations.designs import Design
from poi_core.simulations.metrics import accuracy
from poi_core.simulations.published import LDA_DISTANCE, LDA_ERROR, PCA_TUNED, PublishedTable
from poi_core.simulations.repetitions import DENSE
from poi_core.solver.subspace import projection_distance


def auto_pca(runner: Runner) -> str:
    return _against_the_best(runner, PCA_TUNED, "Distance")


def auto_lda(runner: Runner) -> str:
    parts = (LDA_DISTANCE, "Distance"), (LDA_ERROR, "Error %")
    return "\n\n".join(_against_the_best(runner, *part) for part in parts)


def selection(runner: Runner) -> str:
    def shares(design: Design, method: str) -> str:
        means = runner.results(design, method)[["sensitivity", "specificity"]].mean()
        return " / ".join(f"{100 * share:.0f}" for share in means)

    tables = []
    for name, published in (("PCA", PCA_TUNED), ("LDA", LDA_DISTANCE)):
        methods = [*published.methods, "auto"]
        rows = [[label(d), *(shares(d, method) for method in methods)] for d in published.designs]
        tables.append(table([f"{name} model", *methods], rows))
    return "\n\n".join(tables)


def tai_chi(runner: Runner) -> str:
    rows = []
    for n, p in itertools.product((50, 100, 1000), (10, 100, 500)):
        results = runner.each_seed(_tai_chi_once, Design("Tai-Chi", {"n": n, "p": p}))
        exact, by_count = (f"{100 * results[name].mean():.0f}%" for name in ("exact", "by_count"))
        figures = [estimate(results[name]) for name in ("n_variables", "first", "plain_first")]
        rows.append([str(n), str(p), exact, *figures, by_count])
    header = ["n", "p", "Exactly the two", "Variables kept", "Distance", "Distance, plain SIR"]
    return table([*header, "Exactly the two, by FastPOI-C with `n_variables=2`"], rows)


def cca(runner: Runner) -> str:
    columns = ("x_distance", "y_distance", "n_variables", "sensitivity", "specificity")
    rows = [
        [method, *(estimate(runner.results(Design("CCA"), method)[name]) for name in columns)]
        for method in (DENSE, "POI-C", "FastPOI-C", "auto")
    ]
    header = [
        "Method",
        "Distance, x",
        "Distance, y",
        "Variables kept",
        "Sensitivity",
        "Specificity",
    ]
    return table(header, rows)


def _against_the_best(runner: Runner, published: PublishedTable, title: str) -> str:
    rows, ratios = [], []
    for design in published.designs:
        ours, dense = (runner.results(design, m)[published.measure] for m in ("auto", DENSE))
        holder, best = min(published.row(design).items(), key=lambda entry: entry[1])
        ratios.append(ours.mean() / best)
        record = f"{quoted(best, published.measure)}, {holder}"
        rows.append([label(design), estimate(dense), record, estimate(ours), f"{ratios[-1]:.2f}"])
    verdict = (
        f"{title}: `auto` is below the paper's best in {sum(ratio < 1 for ratio in ratios)} of "
        f"{len(ratios)} rows. The mean ratio is {np.mean(ratios):.2f}."
    )
    header = ["Model", "No penalty", "The paper's best", "auto", "Ratio"]
    return f"{verdict}\n\n{table(header, rows)}"


def _tai_chi_once(design: Design, seed: int) -> dict[str, float]:
    simulation, estimator = design.simulate(seed), design.estimator("POI-C")
    trainer = Trainer(estimator, estimator.check_data(*simulation.training))
    sparse, plain = (
        trainer.fit("penalty", x * trainer.solver.solvers[0].lambda_max) for x in (0.5, 0)
    )
    by_count = trainer.using(method="FastPOI-C").fit("n_variables", 2)
    outcome = accuracy(sparse, simulation)
    return {
        "exact": outcome["sensitivity"] == outcome["specificity"] == 1,
        "by_count": np.array_equal(by_count.support_, simulation.support),
        "n_variables": outcome["n_variables"],
        "first": projection_distance(sparse.components_[0], simulation.truth),
        "plain_first": projection_distance(plain.components_[0], simulation.truth),
    }
