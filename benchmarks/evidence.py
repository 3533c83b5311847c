"""How often the tests of single variables find anything in noise. Rewrites docs/variables.md."""

import numpy as np

from benchmarks.page import DOCS, publish, table
from poi_core import suggest_preprocessing, variable_evidence

VARIABLES, STUDIES = 2_000, 100


def _reads(random, n):
    mean = random.lognormal(3, 2, VARIABLES) * random.uniform(0.5, 2, (n, 1))
    return random.negative_binomial(10, 10 / (10 + mean))


NOISE = {
    "normal": lambda random, n: random.normal(size=(n, VARIABLES)),
    "genotypes": lambda random, n: random.binomial(2, 0.1, (n, VARIABLES)),
    "counts, mean 0.7": lambda random, n: random.poisson(0.7, (n, VARIABLES)),
    "counts, mean 5": lambda random, n: random.poisson(5, (n, VARIABLES)),
    "RNA-seq": _reads,
    "RNA-seq, suggested steps": _reads,
}
CLASSES = [(3, 3), (3, 30), (10, 90), (20, 20), (4, 4, 30)]


def has_a_hit(noise, sizes, test, seed):
    X = NOISE[noise](np.random.default_rng(seed), sum(sizes))
    steps = suggest_preprocessing(X).preprocess if "suggested" in noise else None
    y = np.repeat(range(len(sizes)), sizes)
    return (variable_evidence(X, y, test=test, preprocess=steps)["fdr"] < 0.05).any()


def noise(studies=STUDIES):
    def cell(name, sizes):
        return " / ".join(
            str(sum(has_a_hit(name, sizes, test, seed) for seed in range(studies)))
            for test in ("ordinary", "moderated")
        )

    header = ["Noise", *(" v ".join(map(str, sizes)) for sizes in CLASSES)]
    return table(header, ([name, *(cell(name, sizes) for sizes in CLASSES)] for name in NOISE))


if __name__ == "__main__":
    publish(DOCS / "variables.md", "noise", noise())
