"""What is analysed, and how."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from os import PathLike
from typing import Any, Literal, Self

from poi_core.errors import InputError
from poi_core.recipe.analyses import describe
from poi_core.recipe.data import STEPS, Data, Edit
from poi_core.recipe.files import File, Source
from poi_core.recipe.joining import opened, with_sheet, with_table
from poi_core.recipe.plain import Frozen, from_plain
from poi_core.selection.folds import Folds
from poi_core.solver.stated_penalty import KINDS
from poi_core.wording import listed

Penalty = tuple[str, Any]
"""One way to state a penalty and its value, such as ("n_variables", 20)."""
NOT_PARAMETERS = ("preprocess", "standardize", "within_groups", "rule", "n_jobs")
"""The estimator's arguments that other fields decide, or that change no result."""


@dataclass(frozen=True)
class Recipe(Frozen):
    """One analysis as plain, immutable data. A page edits it, and `run` carries it out.

    Make one with `Recipe.of`, or take a saved analysis's `recipe`. What it leaves open is
    chosen as on the page, which is not always as the estimator would.

    Parameters
    ----------
    kind : str
        "PCA", "LDA", "SIR", "CCA", "Blocks" or "ICS".
    data : Data
        The files and how each is read, the sample sheet, what is left out, and the steps.
    response : str, optional
        The column of classes or numbers to explain. For "Blocks", "" stands for none.
    groups : str, optional
        The annotation whose samples stay in one fold, such as the subject.
    within_groups : bool, default False
        Whether each group's mean is subtracted.
    covariates : tuple of str
        The annotations to adjust for.
    parameters : mapping
        Further arguments of the estimator.
    penalty : pair, optional
        A penalty that was set by hand, such as ("n_variables", 20).
    rule : {"steady", "best", "1se"}, optional
        Without a penalty, how cross-validation picks one, as in the estimator. By default
        "steady", unless that keeps every variable.
    colour : str, optional
        The column that colours the samples; "" for none.
    permutations : int, default 0
        How many shuffles a permutation test makes.
    quick_permutations : bool, default True
        Whether that test tunes over a few fixed penalties only.
    stability : bool, default False
        Whether the selection is repeated on resamples: `reliable_variables`, or without a
        response `selection_frequency`.
    locked : bool, default False
        Whether the selected variables are made into a panel, as by `lock_panel`.
    test : {"auto", "moderated", "ordinary"}, default "auto"
        How each variable is tested, as in `variable_evidence`.
    case, reference : str, optional
        The classes that changes are stated between, as there. Of two, one whose name says that it
        is a control is the reference by default.

    Examples
    --------
    >>> from poi_core import Recipe
    >>> recipe = Recipe.of("LDA", "sample_data/wine.csv", n_variables=4, transformation="log")
    >>> recipe.penalty, recipe.data.steps
    (('n_variables', 4), ({'transformation': 'log'},))
    """

    kind: str
    data: Data
    response: str | None = None
    groups: str | None = None
    within_groups: bool = False
    covariates: tuple[str, ...] = ()
    parameters: Mapping[str, Any] = field(default_factory=dict)
    penalty: Penalty | None = None
    rule: Literal["steady", "best", "1se"] | None = None
    colour: str | None = None
    permutations: int = 0
    quick_permutations: bool = True
    stability: bool = False
    locked: bool = False
    test: Literal["auto", "moderated", "ordinary"] = "auto"
    case: str | None = None
    reference: str | None = None

    def __post_init__(self) -> None:
        if isinstance(cv := self.parameters.get("cv"), Mapping):
            object.__setattr__(self, "parameters", {**self.parameters, "cv": from_plain(Folds, cv)})
        if isinstance(self.covariates, str):
            object.__setattr__(self, "covariates", (self.covariates,))
        for name in ("case", "reference"):
            if (label := getattr(self, name)) is not None:
                object.__setattr__(self, name, str(label) or None)
        super().__post_init__()
        known = describe(self.kind).estimator().get_params(deep=False).keys() - NOT_PARAMETERS
        if unknown := sorted(self.parameters.keys() - known):
            raise InputError(f"A recipe for {self.kind} has no setting {listed(unknown)}")
        if self.penalty and self.penalty[0] not in KINDS:
            raise InputError(f"A penalty is stated as one of {listed(KINDS)}")

    @classmethod
    def of(
        cls,
        kind: str,
        *tables: str | PathLike[str] | File,
        sheets: Any = (),
        reading: Mapping[str, Any] | None = None,
        edits: Mapping[str, Mapping[str, Any]] | None = None,
        **choices: Any,
    ) -> Self:
        """The recipe of a page that has been given these files.

        Parameters
        ----------
        kind : str
        *tables : paths
            The measurements, a block each.
        sheets : path or list of paths
            Annotations of the samples, or descriptions of the variables.
        reading : mapping, optional
            Arguments of `read_table`, for the first table.
        edits : mapping, optional
            By column of the sample sheet, arguments of `edit_annotation`.
        **choices
            Any field of the recipe or its data, and any argument of `Preprocessor`, `Table.select`
            or the estimator.
        """
        if not tables:
            raise InputError("A recipe needs a table. Give its path after the kind of analysis.")
        data = opened(Source(File.at(tables[0]), reading or {}))
        for path in [sheets] if isinstance(sheets, str | PathLike | File) else sheets:
            data = with_sheet(data, Source(File.at(path)))
        for path in tables[1:]:
            data = with_table(data, Source(File.at(path)))
        data = data.replace(edits=[Edit(name, **edit) for name, edit in (edits or {}).items()])
        return cls(kind, data).setting(**choices)

    def setting(self, **choices: Any) -> Self:
        """A copy with other choices, named as in `Recipe.of`."""

        def take(names: Any) -> dict[str, Any]:
            return {name: choices.pop(name) for name in list(choices) if name in names}

        own, steps = take({each.name for each in fields(self)}), take(STEPS)
        data = own.pop("data", self.data).replace(**take({each.name for each in fields(Data)}))
        if not isinstance(own.get("penalty"), tuple | None):  # the estimator's λ
            own["penalty"] = "penalty", own["penalty"]
        for kind, value in take(KINDS).items():
            own["penalty"] = None if value is None else (kind, value)
        if "rule" in own:
            own.setdefault("penalty", None)
        parameters = {**own.pop("parameters", self.parameters), **choices}
        return self.replace(data=data.preparing(0, steps), parameters=parameters, **own)
