"""A table of samples, and the ways to join it and narrow it."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from poi_core.arrays import Indices
from poi_core.errors import InputError
from poi_core.reading.findings import Findings
from poi_core.reading.orientation import is_about_orientation
from poi_core.reading.parse import Parsed, Reading
from poi_core.reading.records import unique_names
from poi_core.reading.sources import Source, load
from poi_core.tables.annotation_file import match_annotations
from poi_core.tables.choosing import choose_columns
from poi_core.tables.labels import variable_labels
from poi_core.tables.matching import (
    UNMATCHED,
    Match,
    are_counts,
    match_ids,
    match_positions,
    no_common_ids,
)
from poi_core.wording import counted, listed, quoted

_SECOND = "the second table"


@dataclass(frozen=True, eq=False)
class Table:
    """Samples in rows, under their IDs. The methods return new tables.

    Attributes
    ----------
    variables : the measurements, as floats with NaN for a missing cell.
    annotations : classes, dates and whatever else describes the samples.
    notes : everything that was assumed or repaired, as sentences.
    doubts : those of the notes that the user should check.
    """

    variables: pd.DataFrame
    annotations: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    reading: Reading = field(default_factory=Reading, repr=False)
    #: The IDs as the file has them, repeats included; None if it has none.
    ids: list[str] | None = field(default=None, repr=False)
    descriptions: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    #: The description that labels the variables; None for their IDs.
    label: str | None = None

    def __post_init__(self) -> None:
        if not self.descriptions.index.equals(self.variables.columns):
            followed = self.descriptions.reindex(self.variables.columns)
            object.__setattr__(self, "descriptions", followed)

    @property
    def labels(self) -> pd.Series:
        return variable_labels(self.descriptions, self.label)

    @classmethod
    def from_parsed(cls, parsed: Parsed) -> "Table":
        table = cls(parsed.variables, parsed.annotations, reading=parsed.reading, ids=parsed.ids)
        return table._noting(parsed.findings)

    def annotate(
        self,
        source: Source,
        *,
        sheet: str | int | None = None,
        encoding: str | None = None,
        by_position: bool = False,
    ) -> "Table":
        """Add the columns of a second file or sheet as annotations, joined by sample ID.

        Samples that it lacks are kept, with missing annotations.
        """
        wanted, count = Reading(sheet=sheet, encoding=encoding), len(self.variables)
        frame, match = match_annotations(load(source), wanted, self.ids, count, by_position)
        added = frame.reset_index(drop=True).reindex(match.rows).set_axis(self.variables.index)
        return self._oriented_by(match)._with_annotations(added)._noting(match.findings)

    def pair(self, other: "Table", *, by_position: bool = False) -> tuple["Table", "Table"]:
        """Both tables, cut to the samples that they share, in this table's order.

        The first also gets the second's annotations, and the notes on the match.
        """
        if by_position or self.ids is None or other.ids is None or are_counts(self.ids, other.ids):
            match = match_positions(len(self.variables), len(other.variables), _SECOND)
        else:
            match = match_ids(self.ids, other.ids, _SECOND)
            _unmatch_repeats(self.ids, match.rows, match.findings)
            if not match.count:
                raise no_common_ids(self.ids, other.ids, _SECOND)
            shared = counted(match.count, "sample")
            match.findings.notes.insert(0, f"The tables were joined by ID; they share {shared}.")
        kept = np.flatnonzero(match.rows != UNMATCHED)
        first = self._oriented_by(match)._rows(kept)
        second = other._oriented_by(match)._rows(match.rows[kept])
        second = replace(
            second,
            variables=second.variables.set_axis(first.variables.index),
            annotations=second.annotations.set_axis(first.variables.index),
        )
        return first._with_annotations(second.annotations)._noting(match.findings), second

    def select(
        self,
        variables: Iterable[str] | str | None = None,
        *,
        drop_variables: Iterable[str] | str = (),
        drop_samples: Iterable[str] = (),
        drop_classes: Mapping[str, Iterable[object]] | None = None,
    ) -> "Table":
        """Keep some variables, and leave out variables, samples or classes.

        Variables are given as names, patterns ("ACAT*") or ranges ("x_001..x_050", "1..50").
        `drop_classes` maps an annotation to the classes to leave out.
        """
        columns = self.variables.columns
        chosen = ~choose_columns(columns, drop_variables)
        if variables is not None:
            chosen &= choose_columns(columns, variables)
        kept = self._kept_samples(list(drop_samples), drop_classes or {})
        if not chosen.any() or not len(kept):
            what = "sample" if chosen.any() else "variable"
            raise InputError(f"These choices leave no {what}. Leave out fewer.")
        notes = [
            f"Left out {counted(total - count, noun)} of {total:,}, as chosen."
            for noun, count, total in (
                ("variable", int(chosen.sum()), len(columns)),
                ("sample", len(kept), len(self.variables)),
            )
            if count < total
        ]
        narrowed = self if chosen.all() else replace(self, variables=self.variables.loc[:, chosen])
        return narrowed._rows(kept)._noting(Findings(notes))

    def _kept_samples(self, samples: list[str], classes: Mapping[str, Iterable[object]]) -> Indices:
        if unknown := [sample for sample in samples if sample not in self.variables.index]:
            raise InputError(f"There is no sample {listed(unknown)}. Check the IDs.")
        dropped = np.array(self.variables.index.isin(samples))
        for name, labels in classes.items():
            if name not in self.annotations:
                raise InputError(
                    f"There is no annotation {quoted(name)}. "
                    f"Choose from {listed(self.annotations.columns)}."
                )
            dropped |= self.annotations[name].isin(list(labels)).to_numpy()
        return np.flatnonzero(~dropped)

    def _rows(self, rows: Indices) -> "Table":
        if np.array_equal(rows, np.arange(len(self.variables))):
            return self
        return replace(
            self,
            variables=self.variables.iloc[rows],
            annotations=self.annotations.iloc[rows],
            ids=self.ids and [self.ids[row] for row in rows],
        )

    def _with_annotations(self, added: pd.DataFrame) -> "Table":
        ours = self.annotations
        new = added[
            [name for name in added if not (name in ours and ours[name].equals(added[name]))]
        ]
        taken = [*self.variables.columns, *ours.columns]
        names = unique_names([*taken, *new.columns])[0][len(taken) :]
        return replace(self, annotations=pd.concat([ours, new.set_axis(names, axis=1)], axis=1))

    def _oriented_by(self, match: Match) -> "Table":
        """IDs that another file shares leave no doubt which way round this one is."""
        if not match.by_id:
            return self
        settled = [doubt for doubt in self.doubts if is_about_orientation(doubt)]
        doubts = [doubt for doubt in self.doubts if doubt not in settled]
        notes = [note for note in self.notes if note not in settled or self.reading.transpose]
        return replace(self, notes=notes, doubts=doubts)

    def _noting(self, findings: Findings) -> "Table":
        notes = [*self.notes, *findings.doubts, *findings.notes]
        return replace(self, notes=notes, doubts=[*self.doubts, *findings.doubts])


def _unmatch_repeats(ids: list[str], rows: Indices, findings: Findings) -> None:
    """Two samples paired with one would count its measurements twice."""
    counts = Counter(ids)
    if repeated := [key for key, count in counts.items() if count > 1 and key]:
        rows[[counts[key] > 1 for key in ids]] = UNMATCHED
        findings.doubts.append(
            f"Repeated in the first table, and so not matched: {listed(repeated, 20)}."
        )
