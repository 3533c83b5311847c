"""The steps of a `Preprocessor`, as a methods section would put them."""

from poi_core.preparing.preprocess import Preprocessor

_STEPS = {
    "normalize": {
        "sum": "divided by each sample's total",
        "median": "divided by each sample's median",
        "quotient": "normalised by probabilistic quotients",
    },
    "transformation": {"log": "log-transformed", "clr": "transformed to centred log-ratios"},
    "scale": {
        "unit": "centred and scaled to unit variance",
        "pareto": "centred and Pareto-scaled",
        "none": "centred",
    },
}


def in_words(steps: Preprocessor) -> str:
    """Ends "The values were …"."""
    chosen = steps.get_params()
    done = [names[chosen[step]] for step, names in _STEPS.items() if chosen[step] in names]
    return ", then ".join(done)
