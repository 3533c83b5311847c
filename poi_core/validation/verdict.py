"""One plain sentence on whether a result is real."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from poi_core.preparing.pitfalls.pitfall import Pitfall
from poi_core.selection.measures import Measure
from poi_core.validation.covariates import Confounding

SIGNIFICANT = 0.05
OWN_LIST = "own list"
"""The kind of finding for a list of variables that may have come from the same samples."""

# Folds share their training samples, which widens the spread under chance by up to √2. These are
# therefore about the one-sided 15% and 2% points.
_SOME_Z, CLEAR_Z = 1.5, 3.0
_SECOND_LOOK = 0.25
"""What is taken off the AUC's z-score, since a second measure gives chance a second try."""

_OPENINGS = {
    "real": "Better than chance",
    "unsure": "This could be luck",
    "chance": "No better than chance, so do not trust the pattern in the plot",
}
_BESIDE_FINDINGS = {
    "real": "Better than chance, but the study's design may be the cause",
    "unsure": "This could be luck, or the study's design may blur a real effect",
    "chance": "No better than chance, but the study's design may hide an effect",
}
_ONLY_HIDE = ("pairs", "unequal classes", "over-adjustment", "raw counts")
"""The findings that cannot make noise beat chance."""


@dataclass(frozen=True)
class Verdict:
    level: str
    """One of "real", "unsure" and "chance"; or "suspect", for a real result beside a finding."""
    sentence: str

    def __str__(self) -> str:
        return self.sentence


def give_verdict(
    headline: Measure,
    p_value: float | None = None,
    *,
    interval: tuple[float, float] | None = None,
    second: Measure | None = None,
    confounding: Confounding | None = None,
    findings: Sequence[Pitfall] = (),
) -> Verdict:
    """`second` is a second measure, the AUC, that may show what the headline misses."""
    level, evidence = _level(headline.z_score, p_value), _evidence(headline, interval)
    if (
        level == "chance"
        and headline.z_score > 0
        and interval
        and _excludes(interval, headline.chance)
    ):
        level = "unsure"
    if second and (backed := _backed(level, second, p_value)) != level:
        level = backed
        evidence = (
            f"the AUC is {second.show(second.value)}, where chance gives "
            f"{second.show(second.chance)}, although {evidence}"
        )
    opening = (_BESIDE_FINDINGS if findings else _OPENINGS)[level]
    if findings and level == "real":
        level = "suspect"
        if all(each.kind in _ONLY_HIDE for each in findings):
            opening = "Better than chance, though the analysis does not yet suit the study's design"
    if level == "suspect" and any(each.kind == OWN_LIST for each in findings):
        opening = "No verdict until you say where the list came from"
    if confounding and confounding.is_total:
        is_ahead = level in ("real", "suspect")  # Through classes that the batches do leave apart.
        level, opening = "suspect" if is_ahead else "unsure", confounding.inseparable
    test = "" if p_value is None else f" (permutation test: p = {p_value:.2g})"
    return Verdict(level, f"{opening}: on samples that the model never saw, {evidence}{test}.")


def is_undecidable(headline: Measure) -> bool:
    """Whether the samples are so few that even a flawless result could be luck."""
    best = 0.0 if headline.lower_is_better else headline.limits[1]
    return replace(headline, value=best).z_score < CLEAR_Z


def _evidence(measure: Measure, interval: tuple[float, float] | None) -> str:
    ends = ""
    if interval and not math.isnan(sum(interval)):
        ends = " (95% interval {} to {})".format(*map(measure.show, interval))
    return (
        f"the {measure.name.lower()} is {measure.show(measure.value)}{ends}, where chance gives "
        f"{measure.show(measure.chance)}"
    )


def _excludes(interval: tuple[float, float], value: float) -> bool:
    return value < interval[0] or value > interval[1]


def _backed(level: str, second: Measure, p_value: float | None) -> str:
    order = list(_OPENINGS)
    return min(level, _level(second.z_score - _SECOND_LOOK, p_value), key=order.index)


def _level(z: float, p_value: float | None) -> str:
    """A result is real only if nothing that was checked speaks against it."""
    if p_value is not None and p_value <= SIGNIFICANT:
        return "real" if z >= _SOME_Z else "unsure"
    if p_value is None and z >= CLEAR_Z:
        return "real"
    return "unsure" if z >= _SOME_Z else "chance"
