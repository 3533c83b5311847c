"""Samples that differ in their overall level: sequencing depth, dilution, a spectrum's baseline."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from poi_core.arrays import Floats, Indices, Mask
from poi_core.preparing.columns import basis
from poi_core.preparing.kinds import AMOUNTS
from poi_core.preparing.pitfalls.association import association
from poi_core.preparing.pitfalls.pitfall import Pitfall
from poi_core.preparing.pitfalls.study import Block, Study, leading_component, some_rows
from poi_core.preparing.values import measured_mean
from poi_core.wording import quoted

_LEVEL = 0.005
"""The chance that totals seem to follow the response when they do not."""
_FEWEST_SAMPLES, _FEWEST_VARIABLES = 6, 4
"""In a smaller table, the total is not to be told from a single variable or sample."""
_FEW_COUNTS, _SOME_CELLS = 3, 0.02
"""With this share of cells under so many counts, depth shows in the zeros even after dividing."""
_OUTLYING = 8
"""Median absolute deviations of the log total, far beyond ordinary variation in depth."""
_SAME_AS_LEVEL = 0.85
"""The correlation from which the first component is little but the samples' level."""
_NOTABLE_SHARE, _ABOVE_CHANCE, _LARGE_SHARE = 0.15, 1.5, 0.6
"""That component must hold the first share and so many times what noise gives, or the last."""
_MOST, _NEARLY_ALL = 0.8, 0.9
"""The share of variables that must move with the level; a real effect moves far fewer one way."""
_LEAST_RATIO, _LEAST_SHARE = 1.2, 0.05
"""Between the classes' levels, and of the level's variance. Less hardly moves a fit."""
_MANY_ZEROS = 0.1
"""Beyond this share of the cells, a total is steadier than a median of ratios."""
_CAUSES = {
    "counts": "sequencing depth or library size",
    "intensities": "dilution or the amount loaded",
    "logged": "the amount loaded",
    "spectra": "baseline or scatter",
}


def uneven_totals(study: Study, block: Block) -> Iterator[Pitfall]:
    if block.kind not in _CAUSES or block.part.shape[1] < _FEWEST_VARIABLES:
        return
    rows = some_rows(np.nansum(block.part, axis=1) > 0)
    if (
        len(rows) < _FEWEST_SAMPLES
        or np.nanmin(block.part) < 0
        or block.steps.normalize == "rarefy"
    ):
        return
    rows = rows[~_outlying(_levels(block.part[rows])[1])]
    relative, level = _levels(block.part[rows])
    # Dividing cannot even out how often a count is zero, or how noisy a small one is.
    is_sparse = block.kind == "counts" and float(np.mean(block.part < _FEW_COUNTS)) > _SOME_CELLS
    is_sparse &= not block.is_sparse  # Rarefying would fill such a table in.
    if not np.ptp(level) > 1e-9 or (block.steps.evens_samples and not is_sparse):
        return
    values = np.sqrt(relative)
    values = np.nan_to_num(values - measured_mean(values))
    values /= np.maximum(np.linalg.norm(values, axis=0), 1e-300)
    follows = _follows(study, block, rows, level, values)
    share = _share_driven(block, rows, level, values)
    if not (follows or share):
        return
    drives = f"drive the data: the first principal component, {share:.0%} of the variance, is "
    troubles = filter(None, [f"{drives}little else" if share else "", follows])
    advice, steps = _remedy(block, is_sparse and (bool(follows) or block.steps.evens_samples))
    yield Pitfall(
        "totals",
        (),
        f"The samples' totals{' in the second block' if block.is_second else ''} "
        f"{'; and they '.join(troubles)}. That is usually {_CAUSES[block.kind]}.",
        advice,
        block.remedy(**steps),
    )


def _levels(amounts: Floats) -> tuple[Floats, Floats]:
    """The cells over their variables' means, and the logarithm of each sample's mean of those.

    That is a total in which no abundant variable has the last word.
    """
    means = measured_mean(amounts)
    relative = amounts / np.where(means > 0, means, np.nan)
    return relative, np.log(measured_mean(relative, axis=1))


def _outlying(level: Floats) -> Mask:
    """A sample or two far from the rest are outliers, and no trait of the study."""
    distances = np.abs(level - np.median(level))
    far = distances > _OUTLYING * np.median(distances)
    return far & (far.sum() <= max(1, len(level) // 20))


def _share_driven(block: Block, rows: Indices, level: Floats, values: Floats) -> float:
    """The first component's share of variance if it is the level, in nearly every variable."""
    if block.steps.evens_samples:
        values = block.standardised[rows]
    scores, size = leading_component(values)
    agreement = np.corrcoef(scores, level)[0, 1]
    share = size / np.sum((values - values.mean(axis=0)) ** 2)
    chance = (1 / np.sqrt(len(values) - 1) + 1 / np.sqrt(values.shape[1])) ** 2
    is_general = (
        block.steps.evens_samples or np.mean(scores @ values * agreement > 0) >= _NEARLY_ALL
    )
    is_large = share > min(max(_NOTABLE_SHARE, _ABOVE_CHANCE * chance), _LARGE_SHARE)
    return share if abs(agreement) > _SAME_AS_LEVEL and is_large and is_general else 0.0


def _follows(study: Study, block: Block, rows: Indices, level: Floats, values: Floats) -> str:
    """How the level goes with the response, if most variables go along with it."""
    if study.response is None:
        return ""
    found = association(study.targets[rows], level[:, None])
    vectors = basis(study.targets[rows])
    fitted = vectors @ (vectors.T @ level)
    agreement = np.mean(fitted @ values > 0)
    is_general = (
        agreement >= _MOST and np.ptp(fitted) > np.log(_LEAST_RATIO)
        if block.kind in AMOUNTS
        else agreement >= _NEARLY_ALL
    )
    if found.p_value > _LEVEL or found.share < _LEAST_SHARE or not is_general:
        return ""
    if not study.has_classes:
        return f"follow {study.the_response}"
    high, low = (study.response.iloc[rows[each]] for each in (fitted.argmax(), fitted.argmin()))
    ratio = f"{np.exp(np.ptp(fitted)):.1f} times " if block.kind in AMOUNTS else ""
    return (
        f"follow {study.the_response}, being {ratio}larger in {quoted(high)} than in {quoted(low)}"
    )


def _remedy(block: Block, rarefy: bool) -> tuple[str, dict[str, Any]]:
    if rarefy:
        return (
            "Rarefy the samples to one depth: with counts this small, neither normalising nor a "
            "pseudo-count removes it.",
            {"normalize": "rarefy"},
        )
    if block.is_sparse and block.kind in AMOUNTS:
        steps = {"normalize": "sum", "transformation": "log1p"}
        return "Normalise each sample by its total, and take log(1 + x).", steps
    if block.kind not in AMOUNTS:
        return "Normalise each sample to standard normal variates.", {"transformation": "snv"}
    if block.kind == "counts" or np.mean(block.part == 0) > _MANY_ZEROS:
        return "Normalise each sample by its total.", {"normalize": "sum"}
    return "Normalise each sample by probabilistic quotient.", {"normalize": "quotient"}
