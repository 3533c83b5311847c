"""One plain sentence on whether a result is real."""

from dataclasses import dataclass

from poi_core.selection.measures import Measure

SIGNIFICANT = 0.05

# Folds share their training samples, which widens the spread under chance by up to √2. These are
# therefore about the one-sided 15% and 2% points.
_SOME_LEAD, CLEAR_LEAD = 1.5, 3.0

_OPENINGS = {
    "real": "Better than chance",
    "unsure": "This could be luck",
    "chance": "No better than chance, so do not trust the pattern in the plot",
}


@dataclass(frozen=True)
class Verdict:
    level: str
    """One of "real", "unsure" and "chance"."""
    sentence: str

    def __str__(self) -> str:
        return self.sentence


def give_verdict(headline: Measure, p_value: float | None = None) -> Verdict:
    level = _level(headline.lead, p_value)
    sentence = (
        f"{_OPENINGS[level]}: on samples that the model never saw, the {headline.name.lower()} "
        f"is {headline.show(headline.value)}, where chance gives {headline.show(headline.chance)}"
    )
    test = "" if p_value is None else f" (permutation test: p = {p_value:.2g})"
    return Verdict(level, f"{sentence}{test}.")


def _level(lead: float, p_value: float | None) -> str:
    """A result is real only if nothing that was checked speaks against it."""
    if p_value is not None and p_value <= SIGNIFICANT:
        return "real" if lead >= _SOME_LEAD else "unsure"
    if p_value is None and lead >= CLEAR_LEAD:
        return "real"
    return "unsure" if lead >= _SOME_LEAD else "chance"
