"""A fitted model's results as labelled tables."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from poi_core.arrays import Floats
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator, checked_estimator
from poi_core.estimators.checks import sample_ids
from poi_core.estimators.matched import MatchedBlocks
from poi_core.estimators.multiblock import SparseBlocks
from poi_core.estimators.names import block_names, variable_index
from poi_core.recipe.recipe import Recipe
from poi_core.results.new_samples import Projection, projected, projected_blocks
from poi_core.selection.align import Alignment
from poi_core.selection.trainer import per_block
from poi_core.solver.arguments import one_of
from poi_core.sparse import check_dense_size
from poi_core.tables.write import to_csv_bytes
from poi_core.wording import listed


class Analysis:
    """A fitted estimator, and how its results are named and shown.

    Parameters
    ----------
    model : fitted estimator
    order, signs, component_names : sequences, optional
        Column k of every table is the model's component ``order[k]`` times ``signs[k]``, under
        the name ``component_names[k]``.
    settings : mapping, optional
        Any JSON data, to be saved along with the model.
    labels : Series or mapping, optional
        Readable names by variable ID, such as `Table.labels`; for CCA a pair, either of which may
        be None; for `SparseBlocks` a dict of them, by block.
    groups, covariates : optional
        Those given to `fit`, if the model compares within groups or adjusts. `scores` and
        `tables` then need no more than the data. They are not saved.
    recipe : Recipe, optional
        The one that it came from. It is saved, and `run` repeats it.

    Attributes
    ----------
    kind : str
        "PCA", "LDA", "SIR", "CCA", "ICS" or "Blocks".
    labels : Series or None
        A label for every variable, if any were given.

    Examples
    --------
    >>> from poi_core import Analysis, SparsePCA, read_table
    >>> wine = read_table("sample_data/wine.csv").variables
    >>> analysis = Analysis(SparsePCA(2, n_variables=6).fit(wine), component_names=["PC 1", "PC 2"])
    >>> analysis.selected().shape, list(analysis.scores(wine))
    ((6, 2), ['PC 1', 'PC 2'])
    """

    def __init__(
        self,
        model: SparseEstimator,
        *,
        order: Any = None,
        signs: Any = None,
        component_names: Sequence[str] | None = None,
        settings: Mapping[str, Any] | None = None,
        labels: Any = None,
        groups: Any = None,
        covariates: Any = None,
        recipe: Recipe | None = None,
    ) -> None:
        check_is_fitted(checked_estimator(model), "solutions_")
        count = model.n_components_
        self.model, self.kind, self.settings = model, model.kind, dict(settings or {})
        self.order = np.arange(count) if order is None else np.asarray(order, dtype=np.intp)
        self.signs = np.ones(count) if signs is None else np.asarray(signs, dtype=float)
        self.component_names = list(component_names or (f"Component {k + 1}" for k in range(count)))
        self.groups, self.covariates, self.recipe = groups, covariates, recipe
        if isinstance(model, SparseBlocks) and isinstance(labels, Mapping):
            self.block_labels = tuple(labels.get(block.name) for block in model.blocks_)
        else:
            self.block_labels = per_block(labels, len(model.blocks_))
        if not (
            sorted(self.order) == list(range(count))
            and np.array_equal(np.abs(self.signs), np.ones(count))
            and len(set(self.component_names)) == len(self.component_names) == count
        ):
            raise InputError(
                f"For {count} components, order must hold 0 to {count - 1}, signs {count} values "
                f"of 1 or -1, and component_names {count} different names."
            )
        if not all(isinstance(each, Mapping | pd.Series | None) for each in self.block_labels):
            raise InputError("labels must be a Series or a mapping, from variable ID to label.")

    @property
    def variables(self) -> list[pd.Index]:
        """The IDs in each block."""
        return block_names(self.model)

    @property
    def response_name(self) -> str | None:
        response = getattr(self.model, "response_", None)
        return self.recipe.response if self.recipe else getattr(response, "name", None)

    @property
    def groups_name(self) -> str | None:
        return self.recipe.groups if self.recipe else self.model.groups_name_

    @property
    def labels(self) -> pd.Series | None:
        if all(each is None for each in self.block_labels):
            return None
        texts = [
            pd.Series(given, dtype=object).reindex(ids).fillna(ids.to_series()).map(str)
            for given, ids in zip(self.block_labels, self.variables, strict=True)
        ]
        return pd.concat(texts).set_axis(variable_index(self.model)).rename("label")

    def scores(self, X: Any, y: Any = None) -> pd.DataFrame:
        """A row for each sample. For CCA, `y` is the second block, whose variates then follow.

        For `SparseBlocks`, X is the blocks; the consensus comes first, and then each block's own.
        """
        model, ids = self.model, _sample_index(X, self.model)
        if isinstance(model, SparseBlocks):
            design = dict(zip(("groups", "covariates"), self.design_for(X), strict=True))
            frames = [self._framed(model.transform(X, **design), ids)]
            own = model.transform_blocks(X, **design)
        else:
            frames, each = [], zip(model.blocks_, self.prepared_blocks(X, y), strict=False)
            own = {block.name: block.scores(prepared) for block, prepared in each}
            if len(own) == 1:
                return self._framed(own[model.blocks_[0].name], ids)
        frames += [self._framed(s, ids).add_suffix(f", {name} block") for name, s in own.items()]
        return pd.concat(frames, axis=1)

    def prepared(self, X: Any, y: Any = None, *, variables: Any = None) -> pd.DataFrame:
        """The data as the model sees them: preprocessed and adjusted, with zeros where unusable.

        `variables` picks some, as the index of `loadings` names them; a large sparse table needs
        that. A block that a sample lacks is NaN.
        """
        index, ids = variable_index(self.model), _sample_index(X, self.model)
        places = np.arange(len(index)) if variables is None else index.get_indexer_for(variables)
        if (places < 0).any():
            raise InputError(
                f"The model has no variable {listed(pd.Index(variables)[places < 0])}."
            )
        blocks, start = self.prepared_blocks(X, y), 0
        if not all(isinstance(each, np.ndarray) for each in blocks):
            check_dense_size((len(ids), len(places)), "This", "Name the variables that you need.")
        values, lacks = np.zeros((len(ids), len(places))), {}
        if isinstance(self.model, SparseBlocks):
            has, nobody = MatchedBlocks.of(X).has, np.zeros(len(ids), bool)
            lacks = {each.name: ~has.get(each.name, nobody) for each in self.model.blocks_}
        for block, prepared in zip(self.model.blocks_, blocks, strict=False):
            usable, own = (
                block.steps.preprocessor.usable_,
                (places >= start) & (places < start + block.size),
            )
            wanted = np.flatnonzero(own)[usable[places[own] - start]]
            values[:, wanted] = prepared.take((np.cumsum(usable) - 1)[places[wanted] - start], 1)
            values[np.ix_(lacks.get(block.name, np.zeros(len(ids), bool)), own)] = np.nan
            start += block.size
        return pd.DataFrame(values, ids, index[places], copy=False)

    def loadings(self) -> pd.DataFrame:
        """A row for each variable: its weights, on the preprocessed scale."""
        weights = [block.components.T for block in self.model.blocks_]
        return self._framed(np.vstack(weights), variable_index(self.model))

    def selected(self) -> pd.DataFrame:
        """The loadings of the selected variables, the longest row first (within each block)."""
        supports, loadings = [block.support for block in self.model.blocks_], self.loadings()
        blocks = np.repeat(range(len(supports)), [len(support) for support in supports])
        order = np.lexsort((-np.linalg.norm(loadings, axis=1), blocks))
        return loadings.iloc[order[np.concatenate(supports)[order]]]

    def eigenvalues(self) -> pd.DataFrame:
        """A row for each component, measured on the training samples."""
        index = pd.Index(self.component_names, name="component")
        return pd.DataFrame(self.model.component_columns()).iloc[self.order].set_axis(index)

    def tables(self, X: Any, y: Any = None) -> dict[str, pd.DataFrame]:
        """All of the above, by name. Those of variables start with any labels."""
        return {
            "scores": self.scores(X, y),
            "loadings": self._labelled(self.loadings()),
            "selected_variables": self._labelled(self.selected()),
            "eigenvalues": self.eigenvalues(),
        }

    def write_tables(self, folder: str | PathLike[str], X: Any, y: Any = None) -> None:
        """The `tables` as CSV files, in which a spreadsheet finds no formula to run."""
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, table in self.tables(X, y).items():
            Path(folder, f"{name}.csv").write_bytes(to_csv_bytes(table, index=True))

    def project(
        self,
        samples: Any,
        *,
        block: str = "first",
        groups: Any = None,
        covariates: Any = None,
    ) -> Projection:
        """Scores and predictions for new samples, prepared as the training data were.

        Parameters
        ----------
        samples : DataFrame
            Columns are matched by name, in any order. For `SparseBlocks`, a dict of any of its
            blocks; one DataFrame is taken for the block whose variables it has.
        block : str
            Which block the samples hold: CCA's "first" or "second", or one of `SparseBlocks`.
        groups, covariates : optional
            The new samples' own, if the model compares within groups or adjusts.

        Returns
        -------
        Projection
            With `scores`, `classes`, `probabilities`, `predictions`, `notes` and one `table`.
            `unusual` flags samples unlike the training data, and `doubts` are the notes on that.
        """
        model = self.model
        if isinstance(model, SparseBlocks):
            found = projected_blocks(model, samples, block, groups, covariates)
        else:
            names = tuple(each.name for each in model.blocks_)
            index = names.index(one_of(block, "block", names))
            found = projected(model, index, samples, groups, covariates)
        scores, (classes, probabilities, predictions), unusual, doubts, notes = found
        ids = _sample_index(unusual, None)
        return Projection(
            self._framed(scores, ids),
            None if classes is None else pd.Series(classes, ids, name="Predicted class"),
            None if probabilities is None else probabilities.set_axis(ids),
            doubts + notes,
            None if predictions is None else pd.Series(predictions, ids, name="Predicted response"),
            doubts,
            unusual.set_axis(ids),
        )

    def design_for(self, X: Any) -> list[Any]:
        """The groups and the covariates of X, which may be some of the training samples."""
        if isinstance(self.model, SparseBlocks):  # which picks them by ID itself
            return [self.groups, self.covariates]
        return [_for_samples(X, each) for each in (self.groups, self.covariates)]

    def prepared_blocks(self, X: Any, y: Any) -> list[Floats]:
        """Each block as the model sees it: its usable variables only."""
        return self.model.prepared_blocks(X, y, *self.design_for(X))

    def _labelled(self, table: pd.DataFrame) -> pd.DataFrame:
        labels = self.labels
        return table if labels is None else pd.concat([labels.loc[table.index], table], axis=1)

    def _framed(self, columns: Floats, index: pd.Index) -> pd.DataFrame:
        shown = Alignment(self.order, self.signs).of(columns)
        return pd.DataFrame(shown, index, self.component_names)


def _sample_index(X: Any, model: SparseEstimator | None) -> pd.Index:
    index = model.samples(X) if isinstance(model, SparseBlocks) else sample_ids(X)
    index = pd.RangeIndex(np.shape(X)[0]) if index is None else index
    return index.rename("sample") if index.names == [None] else index


def _for_samples(X: Any, column: Any) -> Any:
    has_ids = isinstance(X, pd.DataFrame) and isinstance(column, pd.Series | pd.DataFrame)
    is_part = has_ids and len(X) < len(column) and X.index.isin(column.index).all()
    return column.loc[X.index] if is_part else column
