"""Where an iteration ended, before any relaxing."""

from dataclasses import dataclass

from poi_core.arrays import Floats, Indices
from poi_core.solver.penalties import Level


@dataclass(frozen=True)
class RawSolution:
    """Z and Q hold the selected `rows` only. `relative` is the λ `level` as a share of λ₀."""

    rows: Indices
    Z: Floats
    Q: Floats
    level: Level
    relative: float
    kkt_residual: float
    converged: bool
    steps: int
    held_axes: bool = False
    broke_tie: bool = False
    unsettled_turns: int = 0
    """If blocks took turns and did not settle, how many they took."""
    refit: Floats | None = None
    """POI-R's regression on the selected rows, with no penalty. Q lies halfway from Z to it."""
