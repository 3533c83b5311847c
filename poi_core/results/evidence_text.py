"""How the variables were tested, as a methods section would put it."""

import numpy as np

from poi_core.results.evidence_design import LinearDesign
from poi_core.results.evidence_tests import Tested
from poi_core.wording import counted, listed, quoted

_FOLD_CHANGES = {
    "amounts": "Fold changes are ratios of means, the values being taken for amounts: {}.",
    "log2": "Fold changes are ratios of geometric means: {}.",
    "logged": "The values look logged, but their base is unknown, so differences stand in for fold "
    "changes: {}.",
    "other": "The values are not known to be amounts, so have no fold changes. Effects are {}.",
}


def direction_of(design: LinearDesign) -> str:
    if design.classes is None:
        return f"with rising {quoted(design.name)}"
    if design.sides is None:
        return "the highest class against the lowest"
    names = (
        listed(side) if len(side) == 1 else f"the mean of {listed(side)}" for side in design.sides
    )
    return " against ".join(names)


def describe_test(tested: Tested, design: LinearDesign, why: str) -> str:
    """`why` the test is the better one, if it was chosen for the user."""
    parts = [_name(tested, design)]
    if design.is_paired:
        parts.append(f"within each {quoted(design.group_name)}")
    if design.has_repeats:
        parts.append(f"after averaging the repeats of each {quoted(design.group_name)}")
    if design.adjusted_for:
        parts.append(f"adjusted for {listed(design.adjusted_for)}")
    logs = " on logarithms" if tested.levels.scale == "log2" else ""
    sentences = [f"Variables were tested one at a time{logs}, by {', '.join(parts)}."]
    if tested.prior_freedom is not None:
        weights = " and precision weights (Law et al. 2014)" if tested.is_weighted else ""
        better = f", which {why} is the better test" if why else ""
        sentences.append(
            "Variances were shared between variables by empirical Bayes (Smyth 2004), with a "
            f"trend on the mean{weights}{better}."
        )
    if tested.second_test:
        sentences.append(
            f"The classes being small and unequal, the p-value of {tested.second_test} was taken "
            "wherever it is the larger."
        )
    if tested.n_resampled:
        sentences.append(
            f"For {counted(tested.n_resampled, 'variable')} with few distinct values, the p-value "
            "was raised to that of a bootstrap."
        )
    n_tested = counted(int(np.isfinite(tested.p).sum()), "tested variable")
    sentences.append(f"The false discovery rate (FDR, Benjamini–Hochberg) is over all {n_tested}.")
    if design.classes is not None:
        sentences.append(_FOLD_CHANGES[tested.levels.scale].format(direction_of(design)))
        if design.is_paired:
            sentences.append("Effect sizes are Cohen's d_z, in SDs of the paired differences.")
    return " ".join(sentences)


def _name(tested: Tested, design: LinearDesign) -> str:
    is_moderated = tested.prior_freedom is not None
    if design.classes is None:
        return "a moderated t-test of the slope" if is_moderated else "Pearson's correlation"
    if design.sides is None:
        return "a moderated F test" if is_moderated else "analysis of variance"
    name = (
        "a moderated t-test"
        if is_moderated
        else "Welch's t-test"
        if tested.is_welch
        else "a t-test"
    )
    return (
        name
        if len(design.classes) == 2
        else f"{name} in a model of all {len(design.classes)} classes"
    )
