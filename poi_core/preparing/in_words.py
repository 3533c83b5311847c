"""The steps of a `Preprocessor`, as a methods section would put them."""

from poi_core.preparing.options import Options
from poi_core.wording import listed

FILLS = {
    "mean": "the variable's mean",
    "median": "the variable's median",
    "half-minimum": "the variable's smallest positive value, halved",
    "minimum": "the variable's smallest value",
    "knn": "the mean of the five nearest samples",
}
_STEPS = {
    "normalize": {
        "sum": "divided by each sample's total",
        "median": "divided by each sample's median",
        "quotient": "normalised by probabilistic quotients",
        "tmm": "normalised by the trimmed mean of M-values (TMM)",
        "rarefy": "rarefied to the smallest total",
    },
    "transformation": {
        "log": "log-transformed",
        "log1p": "transformed by log(1 + x)",
        "clr": "transformed to centred log-ratios",
        "log-cpm": "transformed to log2 counts per million (prior count 2)",
        "snv": "transformed to standard normal variates",
    },
    "scale": {
        "unit": "centred and scaled to unit variance",
        "pareto": "centred and Pareto-scaled",
        "none": "centred",
    },
}
_BRIEFLY = {
    "normalize": {
        "sum": "normalised by total",
        "median": "normalised by median",
        "quotient": "normalised by quotient",
        "tmm": "normalised by TMM",
        "rarefy": "rarefied",
    },
    "transformation": {
        "log": "logarithm",
        "log1p": "log(1 + x)",
        "clr": "centred log-ratio",
        "log-cpm": "log counts per million",
        "snv": "standard normal variate",
    },
    "impute": {
        "median": "median imputation",
        "half-minimum": "half-minimum imputation",
        "minimum": "minimum imputation",
        "knn": "nearest-neighbour imputation",
    },
    "scale": {"pareto": "Pareto scaling", "none": "unscaled"},
}


def in_words(steps: Options) -> str:
    """Ends "The values were …"."""
    done = _named(steps, _STEPS)
    if steps.references:
        done[0] += f" by the reference variables {listed(steps.references, 20)}"
    if steps.transformation == "log1p" and steps.normalize != "none":
        done.insert(1, "brought to the median size of the training samples")
    if steps.drop_low_variance:
        share = f"{steps.drop_low_variance:.0%}"
        done.insert(-1, f"filtered to leave out the {share} of variables with the least variance")
    if kept := _kept(steps):
        done.insert(0, f"filtered to the variables {' and '.join(kept)}")
    return ", then ".join(done)


def briefly(steps: Options) -> list[str]:
    """A few words for each step that is not the default."""
    filters = [f"variables {each}" for each in _kept(steps)]
    if steps.drop_low_variance:
        filters.append(f"least variable {steps.drop_low_variance:.0%} left out")
    return filters + _named(steps, _BRIEFLY)


def _named(steps: Options, words: dict[str, dict[str, str]]) -> list[str]:
    return [names[key] for step, names in words.items() if (key := getattr(steps, step)) in names]


def _kept(steps: Options) -> list[str]:
    rules = {
        f"missing in at most {steps.max_missing:.0%} of samples": steps.max_missing < 1,
        f"found in at least {steps.min_prevalence:.0%} of samples": steps.min_prevalence > 0,
        f"with {steps.min_count:g} counts or more in several samples": steps.min_count > 0,
    }
    return [rule for rule, applies in rules.items() if applies]
