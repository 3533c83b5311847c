"""The tables that a recipe's data come to."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from poi_core.preparing.kinds import FEWEST_VARIABLES, Scale
from poi_core.preparing.preprocess import Preprocessor
from poi_core.preparing.suggestion import infer_scale
from poi_core.reading import Answer
from poi_core.recipe.classes import likely_classes, rival_classes
from poi_core.recipe.data import Data
from poi_core.recipe.samples import SAMPLES
from poi_core.response import MOST_CODES
from poi_core.tables.table import Table


@dataclass(frozen=True, eq=False)
class Dataset:
    #: For each block, the same samples in the same order. The first has all the annotations.
    tables: tuple[Table, ...]
    #: The choices that applied. None for tables that came without a recipe.
    data: Data | None = None
    #: Stands for the data and every choice about them: the one key to cache on.
    digest: str = ""
    notes: list[str] = field(default_factory=list)
    #: Those of the notes that the user should check.
    doubts: list[str] = field(default_factory=list)
    #: For a note or a doubt, the place of the table that it is about, and the answers to it.
    answers: Mapping[str, tuple[int, tuple[Answer, ...]]] = field(default_factory=dict, repr=False)
    #: A phrase for each choice that names something which these data lack.
    lapsed: tuple[str, ...] = ()
    #: Statements that read the files and define each table under its `script_name`.
    code: tuple[str, ...] = ()
    #: The annotations before any sample was left out.
    all_annotations: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    #: The first table before any variable was left out.
    as_read: Table | None = field(default=None, repr=False)
    #: The blocks' names, if a sample may lack some. Its row there is then NaN.
    names: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.data.name if self.data else ""

    @property
    def sample(self) -> str | None:
        return self.data.sample if self.data else None

    @property
    def variables(self) -> pd.DataFrame:
        return self.tables[0].variables

    @property
    def annotations(self) -> pd.DataFrame:
        return self.tables[0].annotations

    @property
    def preprocess(self) -> Preprocessor | tuple[Preprocessor, ...]:
        return self.data.preprocess(len(self.tables)) if self.data else Preprocessor()

    @cached_property
    def scales(self) -> list[Scale]:
        """What each block's values are: the one answer for the steps, the tests and the checks."""
        stated = (self.data.scale_of(k) if self.data else "auto" for k in range(len(self.tables)))
        return [self.scale_of(block, scale) for block, scale in enumerate(stated)]

    def scale_of(self, block: int, stated: str = "auto") -> Scale:
        """A short list of variables is too little to go by, and is what its table was."""
        table = self.tables[block]
        if block == 0 and self.as_read and table.variables.shape[1] < FEWEST_VARIABLES:
            table = self.as_read
        return infer_scale(table, stated)

    @property
    def n_read(self) -> int:
        return (self.as_read or self.tables[0]).variables.shape[1]

    @cached_property
    def controls(self) -> list[str]:
        """The QC samples, if they were kept."""
        if not (self.data and self.data.qc_samples and self.data.keep_qc):
            return []
        name, label = self.data.qc_samples
        return self.variables.index[self.annotations[name].isin([label])].tolist()

    @cached_property
    def labels(self) -> list[pd.Series]:
        """For each block, what to show for each variable, by ID."""
        return [table.labels for table in self.tables]

    @cached_property
    def likely_classes(self) -> list[str]:
        return likely_classes(self.annotations, self._made)

    @cached_property
    def rival_classes(self) -> list[str]:
        """The columns among which the default classes are a mere guess."""
        return [] if self.sample else rival_classes(self.annotations, self._made)

    @cached_property
    def coded_variables(self) -> list[str]:
        """Those that may be classes in disguise: a few whole numbers."""
        if isinstance(self.variables.dtypes.iloc[0], pd.SparseDtype):
            return []
        whole = ~(np.nan_to_num(self.variables.to_numpy()) % 1).any(axis=0)
        counts = self.variables.loc[:, whole].nunique()
        return list(counts.index[counts.between(2, MOST_CODES)])

    @cached_property
    def default_response(self) -> str | None:
        annotations = self.annotations
        if self.sample in SAMPLES and SAMPLES[self.sample].response in annotations:
            return SAMPLES[self.sample].response
        return next(iter([*self.likely_classes, *annotations.select_dtypes("number")]), None)

    @property
    def _made(self) -> tuple[str, ...]:
        edits = self.data.edits if self.data else ()
        return tuple(each.name for each in edits if each.name_parts or each.rename or each.order)

    def response(self, name: str | None) -> pd.Series | None:
        """The column, without the QC samples: they are no class."""
        column = self.column(name)
        return column.drop(self.controls) if column is not None and self.controls else column

    def column(self, name: str | None) -> pd.Series | None:
        """An annotation, or else a variable of any block."""
        frames = [self.annotations, *(table.variables for table in self.tables)]
        return next((frame[name] for frame in frames if name in frame), None)
