"""How close a fit is to the truth."""

import numpy as np
import pandas as pd

from poi_core.arrays import Floats
from poi_core.estimators.base import SparseEstimator
from poi_core.selection.align import match
from poi_core.simulations.simulation import Simulation
from poi_core.solver.subspace import projection_distance


def directions(model: SparseEstimator) -> tuple[Floats, ...]:
    """For each block, the fitted directions in columns."""
    return tuple(block.components.T for block in model.blocks_)


def accuracy(model: SparseEstimator, simulation: Simulation) -> dict[str, float]:
    """The paper's distance (for CCA the mean of both blocks'), and how well variables were chosen.

    Sensitivity is the share of the true variables that are kept, and specificity the share of the
    others that are left out.
    """
    found = directions(model)
    distances = list(map(projection_distance, found, simulation.truths))
    kept, true = np.concatenate([each.any(axis=1) for each in found]), simulation.support
    by_block = dict(zip(("x_distance", "y_distance"), distances, strict=False))
    return {
        "distance": float(np.mean(distances)),
        **(by_block if len(distances) > 1 else {}),
        "rank": model.rank_,
        "n_variables": int(kept.sum()),
        "sensitivity": float(kept[true].mean()),
        "specificity": 1.0 if true.all() else float(1 - kept[~true].mean()),
    }


def closest_stop(accuracies: pd.DataFrame, simulation: Simulation) -> int:
    """The stop of least distance among those that lost no direction, which would flatter them."""
    whole = accuracies["rank"] >= min(simulation.truth.shape[1], accuracies["rank"].max())
    return int(accuracies["distance"][whole].round(9)[::-1].idxmin())  # ties go to the sparser


def matched_loadings(model: SparseEstimator, simulation: Simulation) -> Floats:
    """The unit direction most like each true one, with its sign; the blocks one below the other."""
    found = np.vstack([_unit_columns(each) for each in directions(model)])
    truth = np.vstack(simulation.truths)
    wanted = np.pad(truth, ((0, 0), (0, found.shape[1] - truth.shape[1])))
    # `match` centres its columns; with their mirror images below them it compares plain angles.
    turn = match(np.vstack([found, -found]), np.vstack([wanted, -wanted]))
    return turn.of(found)[:, : truth.shape[1]]


def _unit_columns(matrix: Floats) -> Floats:
    lengths = np.linalg.norm(matrix, axis=0)
    return matrix / np.where(lengths > 0, lengths, 1.0)
