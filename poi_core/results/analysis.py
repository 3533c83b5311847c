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
from poi_core.estimators.checks import checked_design, in_order
from poi_core.estimators.names import block_names, variable_index
from poi_core.recipe.recipe import Recipe
from poi_core.results.new_samples import Projection, match_columns
from poi_core.results.novelty import unlike_training
from poi_core.selection.align import Alignment
from poi_core.selection.sample import BLOCKS
from poi_core.selection.trainer import per_block
from poi_core.solver.arguments import one_of
from poi_core.tables.write import to_csv_bytes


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
        be None.
    groups, covariates : optional
        Those given to `fit`, if the model compares within groups or adjusts. `scores` and
        `tables` then need no more than the data. They are not saved.
    recipe : Recipe, optional
        The one that it came from. It is saved, and `run` repeats it.

    Attributes
    ----------
    kind : str
        "PCA", "LDA", "SIR", "CCA" or "ICS".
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
        self.block_labels = per_block(labels, len(model.solutions_))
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
        """A row for each sample. For CCA, `y` is the second block, whose variates then follow."""
        frames = [
            self._framed(self.model.block_scores(block, index), _sample_index(X))
            for index, block in enumerate(self.prepared_blocks(X, y))
        ]
        if len(frames) == 1:
            return frames[0]
        named = [f.add_suffix(f", {block} block") for f, block in zip(frames, BLOCKS, strict=True)]
        return pd.concat(named, axis=1)

    def prepared(self, X: Any, y: Any = None) -> pd.DataFrame:
        """The data as the model sees them: preprocessed and adjusted, with zeros where unusable."""
        usable = np.concatenate([steps.usable_ for steps in self.model.preprocessors_])
        found = np.hstack(self.prepared_blocks(X, y))
        values = np.zeros((len(found), len(usable)))
        values[:, np.flatnonzero(usable)[: found.shape[1]]] = found
        return pd.DataFrame(values, _sample_index(X), variable_index(self.model), copy=False)

    def loadings(self) -> pd.DataFrame:
        """A row for each variable: its weights, on the preprocessed scale."""
        blocks = range(len(self.model.solutions_))
        weights = [self.model.in_full(block, self.model.weights(block)).T for block in blocks]
        return self._framed(np.vstack(weights), variable_index(self.model))

    def selected(self) -> pd.DataFrame:
        """The loadings of the selected variables, the longest row first (within each block)."""
        supports = [self.model.support(block) for block in range(len(self.model.solutions_))]
        loadings = self.loadings()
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
        samples: pd.DataFrame,
        *,
        block: str = "first",
        groups: Any = None,
        covariates: Any = None,
    ) -> Projection:
        """Scores and predictions for new samples, prepared as the training data were.

        Parameters
        ----------
        samples : DataFrame
            Columns are matched by name, in any order.
        block : {"first", "second"}
            Which of CCA's blocks the samples hold.
        groups, covariates : optional
            The new samples' own, if the model compares within groups or adjusts.

        Returns
        -------
        Projection
            With `scores`, `classes`, `probabilities`, `predictions`, `notes` and one `table`.
            `unusual` flags samples unlike the training data, and `doubts` are the notes on that.
        """
        index = BLOCKS.index(one_of(block, "block", BLOCKS[: len(self.model.solutions_)]))
        matched, notes = match_columns(self.model, index, samples)
        steps = self.model.steps_[index]
        groups, covariates = checked_design(samples, len(samples), groups, covariates)
        scores = self.model.block_scores(steps.apply(matched, groups, covariates), index)
        unusual, doubts = unlike_training(self.model, index, samples)
        if steps.adjustment and covariates is not None:
            doubts += steps.adjustment.unknown_batches(covariates)
        ids = _sample_index(samples)
        classes, probabilities, predictions = self.model.forecast(scores)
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
        return [_for_samples(X, each) for each in (self.groups, self.covariates)]

    def prepared_blocks(self, X: Any, y: Any) -> list[Floats]:
        """Each block as the model sees it: its usable variables only."""
        has_second = len(self.model.solutions_) > 1 and y is not None
        blocks = [X, in_order(X, y, "Y")] if has_second else [X]
        design = self.design_for(X)
        return [self.model.prepared(block, index, *design) for index, block in enumerate(blocks)]

    def _labelled(self, table: pd.DataFrame) -> pd.DataFrame:
        labels = self.labels
        return table if labels is None else pd.concat([labels.loc[table.index], table], axis=1)

    def _framed(self, columns: Floats, index: pd.Index) -> pd.DataFrame:
        shown = Alignment(self.order, self.signs).of(columns)
        return pd.DataFrame(shown, index, self.component_names)


def _sample_index(X: Any) -> pd.Index:
    index = X.index if isinstance(X, pd.DataFrame) else pd.RangeIndex(len(X))
    return index.rename("sample") if index.names == [None] else index


def _for_samples(X: Any, column: Any) -> Any:
    has_ids = isinstance(X, pd.DataFrame) and isinstance(column, pd.Series | pd.DataFrame)
    is_part = has_ids and len(X) < len(column) and X.index.isin(column.index).all()
    return column.loc[X.index] if is_part else column
