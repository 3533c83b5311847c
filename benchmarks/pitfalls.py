"""How often each pitfall is noticed and cured, and whether the intervals cover.

    python -m benchmarks.pitfalls [remedies] [alarms] [noise] [coverage]

These are rates over seeded draws, not timings. They go into docs/validation.md.
"""

import sys
import warnings
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from benchmarks import studies
from benchmarks.coverage import coverage
from benchmarks.page import DOCS, publish, table
from poi_core import FitWarning, Preprocessor, SparseLDA, SparsePCA, assess, check_study
from poi_core.validation.procedure import with_short_grid

SEEDS = range(20)
PAGE = {"method": "POI-R"}
"""What the pages open on."""
KINDS = {
    "confounded_batch": "confounder",
    "repeated_subjects": "repeats",
    "paired": "pairs",
    "library_size": "totals",
    "unequal_depth": "totals",
    "diluted_with_gaps": "totals",
    "absent_in_one_class": "missing cells",
    "rare_class": "unequal classes",
    "one_outlier": "dominant sample",
}
AT_FIRST = {
    "unequal_depth": {"transformation": "clr"},
    "diluted_with_gaps": {"transformation": "log"},
}
REAL = ("paired", "diluted_with_gaps", "absent_in_one_class", "rare_class", "one_outlier")


@dataclass(frozen=True)
class Attempt:
    """LDA if there are classes and otherwise PCA, with whatever remedies have been applied."""

    X: pd.DataFrame
    y: pd.Series | None
    annotations: pd.DataFrame
    steps: dict = field(default_factory=dict)
    settings: dict = field(default_factory=dict)
    design: dict = field(default_factory=dict)

    @property
    def estimator(self):
        analysis = SparsePCA if self.y is None else SparseLDA
        return analysis(preprocess=Preprocessor(**self.steps), **self.settings)

    def findings(self):
        return check_study(self.X, self.y, self.annotations, preprocess=Preprocessor(**self.steps))

    def assessed(self):
        return assess(with_short_grid(self.estimator), self.X, self.y, **self.design)

    def remedied(self, remedy):
        def given(*names):
            return {name: remedy[name] for name in names if name in remedy}

        kept = ~self.X.index.isin(remedy.get("drop_samples", ()))
        annotations = self.annotations[kept]
        return Attempt(
            self.X[kept],
            None if self.y is None else self.y[kept],
            annotations,
            self.steps | remedy.get("preprocess", {}),
            self.settings | given("priors", "within_groups"),
            {name: annotations[key] for name, key in given("groups", "covariates").items()},
        )


def tally(assessments):
    levels = Counter(each.verdict().level for each in assessments)
    headlines = [each.measures[0] for each in assessments]
    mean = headlines[0].show(np.mean([each.value for each in headlines]))
    return [" / ".join(str(levels[level]) for level in ("real", "unsure", "chance")), mean]


def remedies():
    rows = []
    for make in studies.MISLEADING:
        name, before, after = make.__name__, [], []
        for seed in SEEDS:
            attempt = Attempt(*make(np.random.default_rng(seed)), AT_FIRST.get(name, {}), PAGE)
            before.append(attempt.assessed())
            if found := [each for each in attempt.findings() if each.kind == KINDS[name]]:
                after.append(attempt.remedied(found[0].remedy).assessed())
        truth = "real" if name in REAL else "none"
        rows.append([name.replace("_", " "), truth, str(len(after)), *tally(before), *tally(after)])
    verdicts = "Real / unsure / chance"
    header = ["Study", "Effect", "Noticed", f"Before: {verdicts.lower()}", "Headline"]
    return table([*header, "After the remedy", "Headline"], rows)


def alarms():
    sizes, rows = [(20, 30), (40, 100), (150, 400)], []
    for make in studies.SOUND:
        counts = [
            sum(bool(check_study(*make(np.random.default_rng(seed), *size))) for seed in SEEDS)
            for size in sizes
        ]
        rows.append([make.__name__.replace("_", " "), *map(str, counts)])
    return table(["Sound study", *(f"{n} × {p}" for n, p in sizes)], rows)


def on_noise(seed):
    """Each remedy, applied where the classes do not differ."""
    random = np.random.default_rng(seed)
    X, y, _ = studies.noise(random, 40, 200)
    is_case = (y == "case").to_numpy()
    columns = {
        "batch": np.where(is_case ^ (np.arange(40) % 5 == 0), "A", "B"),
        "age": random.normal(size=40) + is_case,
        "subject": np.arange(40) % 20,
    }
    plain = Attempt(X, y, pd.DataFrame(columns, X.index), settings=PAGE)
    gappy = replace(plain, X=np.exp(X).mask(random.random(X.shape) < random.random(200) / 2))
    filters = {"max_missing": 0.3, "drop_low_variance": 0.5, "transformation": "log"}
    return {
        "Nothing": plain,
        "Adjusted for a batch that holds 80% of one class": plain.remedied(
            {"covariates": ["batch"]}
        ),
        "Adjusted for an age that differs by 1 SD": plain.remedied({"covariates": ["age"]}),
        "Compared within pairs": plain.remedied({"groups": "subject", "within_groups": True}),
        "Filtered by missing share and variance": gappy.remedied({"preprocess": filters}),
        "Filled from the nearest samples": gappy.remedied({"preprocess": {"impute": "knn"}}),
    }


def noise():
    cases = [on_noise(seed) for seed in SEEDS]
    rows = [[name, *tally([each[name].assessed() for each in cases])] for name in cases[0]]
    return table(["Done to noise", "Real / unsure / chance", "Balanced error"], rows)


def main():
    warnings.simplefilter("ignore", FitWarning)
    for part in (remedies, alarms, noise, coverage):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            publish(DOCS / "validation.md", part.__name__, part())


if __name__ == "__main__":
    main()
