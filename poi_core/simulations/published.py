"""The four tables of Jung, Ahn and Jeon, quoted: means of 100 repetitions."""

from dataclasses import dataclass
from typing import Any

from poi_core.simulations.designs import Design

_PCA_LEAST = {
    ("I", 3, 200): (0.196, 0.159, 0.200, 0.162, 0.195, 0.252, 0.196),
    ("I", 3, 500): (0.197, 0.150, 0.210, 0.156, 0.197, 0.276, 0.194),
    ("I", 5, 200): (0.310, 0.196, 0.387, 0.220, 0.311, 0.330, 0.310),
    ("I", 5, 500): (0.348, 0.204, 0.450, 0.363, 0.303, 0.448, 0.343),
    ("II", 3, 200): (0.106, 0.162, 0.155, 0.160, 0.124, 0.104, 0.105),
    ("II", 3, 500): (0.102, 0.164, 0.155, 0.164, 0.123, 0.101, 0.101),
    ("II", 5, 200): (0.168, 0.496, 0.332, 0.458, 0.242, 0.228, 0.215),
    ("II", 5, 500): (0.169, 0.561, 0.397, 0.699, 0.290, 0.308, 0.207),
    ("III", 3, 200): (0.108, 0.150, 0.177, 0.154, 0.151, 0.105, 0.106),
    ("III", 3, 500): (0.117, 0.154, 0.195, 0.161, 0.164, 0.119, 0.115),
    ("III", 5, 200): (0.214, 0.343, 0.479, 0.404, 0.400, 0.371, 0.294),
    ("III", 5, 500): (0.222, 0.352, 0.623, 0.556, 0.489, 0.439, 0.282),
}
_PCA_TUNED = {
    ("I", 3, 200): (0.202, 0.162, 0.204, 0.165, 0.201, 0.262, 0.198),
    ("I", 3, 500): (0.204, 0.152, 0.213, 0.159, 0.211, 0.292, 0.205),
    ("I", 5, 200): (0.359, 0.199, 0.420, 0.228, 0.419, 0.445, 0.369),
    ("I", 5, 500): (0.482, 0.209, 0.651, 0.378, 0.443, 0.576, 0.397),
    ("II", 3, 200): (0.111, 0.163, 0.159, 0.162, 0.130, 0.107, 0.109),
    ("II", 3, 500): (0.110, 0.166, 0.158, 0.166, 0.127, 0.105, 0.106),
    ("II", 5, 200): (0.284, 0.538, 0.354, 0.459, 0.293, 0.276, 0.232),
    ("II", 5, 500): (0.376, 0.620, 0.630, 0.705, 0.331, 0.361, 0.286),
    ("III", 3, 200): (0.114, 0.151, 0.180, 0.155, 0.161, 0.115, 0.135),
    ("III", 3, 500): (0.125, 0.156, 0.197, 0.162, 0.169, 0.124, 0.146),
    ("III", 5, 200): (0.420, 0.344, 0.509, 0.407, 0.530, 0.502, 0.405),
    ("III", 5, 500): (0.537, 0.355, 0.741, 0.558, 0.554, 0.588, 0.435),
}
_LDA_DISTANCE = {
    "I": (0.328, 0.313, 0.371, 0.622, 0.377),
    "II": (0.839, 0.570, 0.936, 0.817, 0.611),
    "III": (0.644, 0.437, 0.542, 0.784, 0.608),
    "IV": (0.852, 0.478, 0.916, 0.689, 0.514),
    "V": (0.712, 0.359, 0.869, 0.365, 0.411),
}
_LDA_ERROR = {
    "I": (7.46, 7.27, 9.41, 10.23, 12.30),
    "II": (30.50, 8.72, 21.74, 9.70, 12.49),
    "III": (17.10, 12.41, 17.23, 18.41, 19.19),
    "IV": (35.84, 16.03, 23.62, 18.00, 19.68),
    "V": (32.40, 16.13, 26.80, 16.57, 15.98),
}

PCA_METHODS = ("POI-L", "POI-C", "FastPOI-L", "FastPOI-C")
LDA_METHODS = ("FastPOI-L", "FastPOI-C")


@dataclass(frozen=True)
class PublishedTable:
    """A row for each design, and in it a figure for each of `methods`, then of `competitors`."""

    measure: str
    methods: tuple[str, ...]
    competitors: tuple[str, ...]
    designs: list[Design]
    figures: list[tuple[float, ...]]

    def row(self, design: Design) -> dict[str, float]:
        """The figures for this design; none if the paper did not run it."""
        for each, figures in zip(self.designs, self.figures, strict=True):
            if (each.name, each.settings) == (design.name, design.settings):
                return dict(zip(self.methods + self.competitors, figures, strict=True))
        return {}


def _pca_table(measure: str, rows: dict[Any, Any]) -> PublishedTable:
    designs = [Design(f"PCA {name}", {"d": d, "p": p}) for name, d, p in rows]
    competitors = ("Zou et al.", "Song et al.", "Shen & Huang")
    return PublishedTable(measure, PCA_METHODS, competitors, designs, list(rows.values()))


def _lda_table(measure: str, rows: dict[Any, Any]) -> PublishedTable:
    designs = [Design(f"LDA {name}") for name in rows]
    competitors = ("Mai et al.", "Clemmensen et al.", "Gaynanova et al.")
    return PublishedTable(measure, LDA_METHODS, competitors, designs, list(rows.values()))


PCA_LEAST = _pca_table("least_distance", _PCA_LEAST)
PCA_TUNED = _pca_table("distance", _PCA_TUNED)
LDA_DISTANCE = _lda_table("distance", _LDA_DISTANCE)
LDA_ERROR = _lda_table("error", _LDA_ERROR)


def published(design: Design) -> dict[str, dict[str, float]]:
    """For each measure that the paper gives for this design, its figure for each method."""
    tables = (PCA_LEAST, PCA_TUNED, LDA_DISTANCE, LDA_ERROR)
    return {table.measure: row for table in tables if (row := table.row(design))}
