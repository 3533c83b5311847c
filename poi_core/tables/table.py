"""A table of samples, and the ways to join it and narrow it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from poi_core.arrays import Indices
from poi_core.errors import InputError
from poi_core.reading.container.sources import Source, is_stored, load, reported
from poi_core.reading.findings import Answer, Finding, Findings, has_code
from poi_core.reading.options import Reading
from poi_core.reading.parse import parse
from poi_core.reading.stored_table import FEATURE_TYPE, parse_stored
from poi_core.reading.table.descriptions import RANK, best_label, with_short_names
from poi_core.reading.table.frames import side_by_side
from poi_core.reading.table.records import unique_names
from poi_core.sparse import take_rows
from poi_core.tables.annotation_file import AnnotationFile, Joined
from poi_core.tables.choosing import choose_columns
from poi_core.tables.description_file import Described
from poi_core.tables.joins import ORIENTATION_DOUBTS, Side, join_file, join_tables
from poi_core.tables.labels import variable_labels
from poi_core.tables.matching import UNMATCHED, Match
from poi_core.wording import counted, listed, quoted

#: A larger file is kept for turning round only while its orientation is in doubt.
_MOST_KEPT_BYTES = 2**25


@dataclass(frozen=True, eq=False)
class Table:
    """Samples in rows, under their IDs. `read_table` makes one, and the methods return new ones.

    Attributes
    ----------
    variables : DataFrame
        The measurements, as floats with NaN for a missing cell, under the variables' IDs. The
        columns are sparse if the file is.
    annotations : DataFrame
        Classes, dates and whatever else describes the samples.
    notes : list of str
        Everything that was assumed or repaired, as sentences. The reader's own also have a `code`,
        `fields`, and a `key` that stays the same when the wording changes.
    doubts : list of str
        Those of the notes that you should check.
    reading : Reading
        What each option of `read_table` came to, the `sheets` and `blocks` to choose from, and
        in `decisions` the reasons for each guess.
    ids : list of str or None
        The sample IDs as the file has them, in full and with repeats; None if it has none.
    descriptions : DataFrame
        A row for each variable, under its ID: symbol, name, m/z, taxonomy, limits of detection.
    label : str or None
        The description that labels the variables; None for their IDs.
    labels : Series
        What to show for each variable, by ID. Labels may repeat; where there is none, the ID.
    answers : mapping
        For a note or doubt that an option settles, the answers, each with `text` and `options`.
    added_readings : tuple of Reading
        How each file that `annotate` added was read, with the role of each of its columns.

    Examples
    --------
    >>> from poi_core import read_table
    >>> table = read_table("sample_data/nutrimouse_genes.csv")
    >>> table.variables.shape, list(table.annotations), table.doubts
    ((40, 120), ['genotype', 'diet'], [])
    """

    variables: pd.DataFrame
    annotations: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    reading: Reading = field(default_factory=Reading, repr=False)
    ids: list[str] | None = field(default=None, repr=False)
    descriptions: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    label: str | None = None
    answers: Mapping[str, tuple[Answer, ...]] = field(default_factory=dict, repr=False)
    added_readings: tuple[Reading, ...] = field(default=(), repr=False)
    #: The file and its options, while a second file may still show that it is to be turned.
    #: `replace` drops it, since turning would undo whatever was done to the table.
    _origin: tuple[bytes, Reading] | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        if not self.descriptions.index.equals(self.variables.columns):
            followed = self.descriptions.reindex(self.variables.columns)
            object.__setattr__(self, "descriptions", followed)

    @property
    def labels(self) -> pd.Series:
        return variable_labels(self.descriptions, self.label)

    def annotate(
        self,
        source: Source,
        *,
        sheet: str | int | None = None,
        encoding: str | None = None,
        by_position: bool = False,
        transpose: bool | None = None,
        separator: str | None = None,
        decimal: str | None = None,
        header: bool | None = None,
        skip_rows: int | None = None,
        roles: Mapping[str, str] | None = None,
        missing: Iterable[float] = (),
    ) -> "Table":
        """Add the columns of a second file or sheet, joined by ID.

        They become annotations if its IDs are the samples', and descriptions if they are the
        variables'. Samples and variables that it lacks are kept. Its IDs also overrule a guess
        at which way round this table is, or at which column holds its IDs.

        Parameters
        ----------
        source : path, bytes, open file or str
            As for `read_table`.
        sheet, encoding, transpose, separator, decimal, header, skip_rows, missing : optional
            As for `read_table`; each is detected by default.
        roles : mapping of str to str, optional
            By the name of a column, "id" for the one to join by, "classes", "numbers" or "ignore".
        by_position : bool, default False
            Pair the first row with the first sample, and so on, whatever the IDs.

        Returns
        -------
        Table
            The last of its `added_readings` says how this file was read.

        Examples
        --------
        >>> from poi_core import read_table
        >>> table = read_table("sample,g1,g2\\ns1,1.5,2\\ns2,3,4\\n")
        >>> table.annotate("sample,diet\\ns2,fat\\ns1,lean\\n").annotations["diet"].to_dict()
        {'s1': 'lean', 's2': 'fat'}
        >>> list(table.annotate("gene,symbol\\ng1,ACTB\\ng2,MYC\\n").labels)
        ['ACTB', 'MYC']
        """
        with reported():
            options = transpose, sheet, separator, decimal, encoding, header, skip_rows
            file = AnnotationFile(
                load(source), Reading(*options, dict(roles or {}), tuple(missing))
            )
            side, found = join_file(self._side(), file, by_position)
        table = side.table._keyed_by(side.key)
        table = replace(table, added_readings=(*self.added_readings, found.reading))
        return table._described(found) if isinstance(found, Described) else table._annotated(found)

    def pair(
        self, other: "Table", *, by_position: bool = False, keep_all: bool = False
    ) -> tuple["Table", "Table"]:
        """Cut two tables to the samples that they share, in this table's order.

        Parameters
        ----------
        other : Table
            Other variables of the same samples.
        by_position : bool, default False
            Pair the first sample with the first, and so on, whatever the IDs.
        keep_all : bool, default False
            Keep the samples that only one table has, with a row of NaN in the other, as
            `SparseBlocks` takes them.

        Returns
        -------
        first, second : Table
            The first also gets the second's annotations, and the notes on the match.

        Examples
        --------
        >>> from poi_core import read_table
        >>> genes = read_table("sample_data/nutrimouse_genes.csv")
        >>> genes, lipids = genes.pair(read_table("sample_data/nutrimouse_lipids.csv"))
        >>> genes.variables.shape, lipids.variables.shape
        ((40, 120), (40, 21))
        """
        ours, theirs, match = join_tables(self._side(), other._side(), by_position)
        first = ours.table._keyed_by(ours.key)._settled(match.by_id)
        second = theirs.table._keyed_by(theirs.key)._settled(match.by_id)
        if keep_all:
            return first._with_everyone(second, match)
        kept = np.flatnonzero(match.rows != UNMATCHED)
        first = first._rows(kept)
        second = second._rows(match.rows[kept])._renamed(first.variables.index)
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

        Parameters
        ----------
        variables, drop_variables : str or iterable of str, optional
            IDs or labels, patterns ("ACAT*"), ranges ("x_001..x_050", "1..50") or conditions on
            a description ("m/z > 300", "taxonomy = *Firmicutes*"). Any one that fits counts.
        drop_samples : iterable of str
            Sample IDs, short or in full.
        drop_classes : mapping, optional
            For an annotation, the classes to leave out.

        Returns
        -------
        Table

        Examples
        --------
        >>> from poi_core import read_table
        >>> table = read_table("sample_data/nutrimouse_genes.csv")
        >>> table.select("ACAT*", drop_classes={"diet": ["ref"]}).variables.shape
        (32, 2)
        """
        chosen = ~choose_columns(self.descriptions, drop_variables, self.label)
        if variables is not None:
            chosen &= choose_columns(self.descriptions, variables, self.label)
        kept = self._kept_samples(list(drop_samples), drop_classes or {})
        if not chosen.any() or not len(kept):
            what = "sample" if chosen.any() else "variable"
            raise InputError(f"These choices leave no {what}. Leave out fewer.")
        findings = Findings()
        for noun, count, total in (
            ("variable", int(chosen.sum()), len(chosen)),
            ("sample", len(kept), len(self.variables)),
        ):
            if count < total:
                findings.note("chosen", part=counted(total - count, noun), total=total)
        narrowed = self if chosen.all() else replace(self, variables=self.variables.loc[:, chosen])
        return narrowed._rows(kept)._noting(findings)._unstacked()

    def label_by(self, description: str | None) -> "Table":
        """Label the variables by another description.

        Parameters
        ----------
        description : str or None
            A column of `descriptions`, or None for the IDs.

        Returns
        -------
        Table

        Examples
        --------
        >>> from poi_core import read_table
        >>> table = read_table("gene_id,symbol,a,b\\nENSG01,ACTB,5,7\\nENSG02,,2,9\\n")
        >>> list(table.labels), list(table.label_by(None).labels)
        (['ACTB', 'ENSG02'], ['ENSG01', 'ENSG02'])
        """
        if description is not None and description not in self.descriptions:
            raise InputError(
                f"There is no description {quoted(description)}. "
                f"Choose from {listed(self.descriptions, 10) or 'none'}."
            )
        return replace(self, label=description)

    def _side(self) -> Side["Table"]:
        def turned() -> Table | None:
            if self._origin is None:
                return None
            data, wanted = self._origin
            return table_from(data, replace(wanted, transpose=not self.reading.transpose))

        return Side(self, turned)

    def _keyed_by(self, key: str | None) -> "Table":
        """With another column as the sample IDs; the earlier ones become an annotation."""
        if key is None:
            return self
        ids = Side(self).column(key)
        index = pd.Index(unique_names([cell or "no ID" for cell in ids])[0], name=key)
        variables = self.variables.drop(columns=key, errors="ignore").set_axis(index)
        annotations = self.annotations.drop(columns=key, errors="ignore").set_axis(index)
        table = replace(self, variables=variables, annotations=annotations, ids=ids)
        if self.ids is not None:
            table = table._with_annotations(
                pd.DataFrame({self.variables.index.name: self.ids}, index)
            )
        table = table._without("repeated_ids", "blank_ids")
        return table._noting([Finding.of("other_ids", is_doubt=False, name=key)])

    def _annotated(self, joined: Joined) -> "Table":
        added = joined.frame.reset_index(drop=True).reindex(joined.match.rows)
        table = self._settled(joined.match.by_id)
        table = table._with_annotations(added.set_axis(self.variables.index))
        return table._noting(joined.match.findings)

    def _described(self, found: Described) -> "Table":
        about = with_short_names(side_by_side(self.descriptions, found.frame, pd.Index([])))
        table = replace(self, descriptions=about, label=best_label(about) or self.label)
        return table._settled(found.is_sure)._noting(found.findings)

    def _kept_samples(self, samples: list[str], classes: Mapping[str, Iterable[object]]) -> Indices:
        index, full = self.variables.index, pd.Index(self.ids or self.variables.index)
        if unknown := [sample for sample in samples if sample not in index and sample not in full]:
            raise InputError(f"There is no sample {listed(unknown)}. Check the IDs.")
        dropped = index.isin(samples) | full.isin([it for it in samples if it not in index])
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
            variables=take_rows(self.variables, rows),
            annotations=self.annotations.iloc[rows],
            ids=self.ids and [self.ids[row] for row in rows],
        )

    def _renamed(self, index: pd.Index) -> "Table":
        frames = {
            name: getattr(self, name).set_axis(index) for name in ("variables", "annotations")
        }
        return replace(self, **frames)

    def _spread(self, index: pd.Index) -> "Table":
        """On these samples, with NaN for those that it lacks."""
        frames = {name: getattr(self, name).reindex(index) for name in ("variables", "annotations")}
        full = dict(zip(self.variables.index, self.ids or (), strict=False))
        return replace(self, ids=self.ids and [full.get(it, str(it)) for it in index], **frames)

    def _with_everyone(self, other: "Table", match: Match) -> tuple["Table", "Table"]:
        own, is_matched = self.variables.index, match.rows != UNMATCHED
        names = other.variables.index.to_numpy(object, copy=True)
        names[match.rows[is_matched]] = own[is_matched]
        is_new = ~pd.Index(names).isin(own)
        kept = np.union1d(match.rows[is_matched], np.flatnonzero(is_new))
        index = own.append(pd.Index(names[is_new], name=own.name)) if is_new.any() else own
        first = self._spread(index)
        second = other._rows(kept)._renamed(pd.Index(names[kept]))._spread(index)
        ours, theirs = first.annotations.copy(), second.annotations.copy()
        for name in ours.columns.intersection(theirs.columns):
            left, right = (frame[name].astype(object) for frame in (ours, theirs))
            if (left == right)[left.notna() & right.notna()].all():
                if left[right.notna()].isna().any():
                    ours[name] = left.where(left.notna(), right).infer_objects()
                del theirs[name]
        # Samples on one side alone are expected. On both sides they may be misspelt.
        idle = () if is_new.any() and not is_matched.all() else ("not_found_in", "found_only_in")
        findings = [it for it in match.findings if not has_code(it, "joined_tables", *idle)]
        return replace(first, annotations=ours)._with_annotations(theirs)._noting(findings), second

    def _with_annotations(self, added: pd.DataFrame) -> "Table":
        annotations = side_by_side(self.annotations, added, self.variables.columns)
        return replace(self, annotations=annotations)

    def _settled(self, by_id: bool) -> "Table":
        """IDs that another file shares leave no doubt which way round this one is."""
        if not (by_id and Side(self).in_doubt):
            return self
        table = self._without(*ORIENTATION_DOUBTS)
        return table._noting(
            [Finding.of("turned", is_doubt=False)] if self.reading.transpose else []
        )

    def _unstacked(self) -> "Table":
        """Keeping one rank, or one type of feature, answers the doubt that there are several."""
        codes, about = {RANK: "stacked_ranks", FEATURE_TYPE: "feature_types"}, self.descriptions
        return self._without(
            *(codes[it] for it in codes if it in about and about[it].nunique() == 1)
        )

    def _without(self, *codes: str) -> "Table":
        return replace(
            self,
            notes=[it for it in self.notes if not has_code(it, *codes)],
            doubts=[it for it in self.doubts if not has_code(it, *codes)],
            answers={note: it for note, it in self.answers.items() if not has_code(note, *codes)},
        )

    def _noting(self, findings: list[Finding]) -> "Table":
        return replace(
            self,
            notes=[*self.notes, *sorted(findings, key=lambda it: not it.is_doubt)],
            doubts=[*self.doubts, *(it for it in findings if it.is_doubt)],
            answers={**self.answers, **{it: it.answers for it in findings if it.answers}},
        )


def table_from(data: bytes | Path, wanted: Reading) -> Table:
    stored = is_stored(data)
    parsed = (
        parse(data, wanted)
        if isinstance(data, bytes) and not stored
        else parse_stored(data, wanted)
    )
    if parsed.variables.empty or (
        not stored and np.isnan(np.fmax.reduce(parsed.variables.to_numpy(), None))
    ):
        raise InputError(
            f"No column of numbers was found among {listed(parsed.reading.roles)}. Check the "
            "separator and the sheet. A file of labels alone can be added to a table as its "
            "annotations; in the dashboard, as a sample sheet on the Data page."
        )
    table = Table(
        parsed.variables,
        parsed.annotations,
        reading=parsed.reading,
        ids=parsed.ids,
        descriptions=parsed.descriptions,
        label=parsed.label,
    )._noting(parsed.findings)
    guessed = wanted.transpose is None and not (parsed.reading.layout or parsed.reading.long)
    if (
        guessed
        and isinstance(data, bytes)
        and (len(data) <= _MOST_KEPT_BYTES or Side(table).in_doubt)
    ):
        object.__setattr__(table, "_origin", (data, wanted))
    return table
