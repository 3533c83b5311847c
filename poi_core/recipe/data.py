"""The part of a recipe that decides the data set: its files, and what was chosen about them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from poi_core.errors import InputError
from poi_core.preparing.in_words import briefly
from poi_core.preparing.kinds import SCALES
from poi_core.preparing.pitfalls.pitfall import ROLES
from poi_core.preparing.preprocess import Preprocessor
from poi_core.recipe.files import File, Source
from poi_core.recipe.plain import Frozen, digest_of
from poi_core.wording import counted, listed, quoted

IDS = "(IDs)"
"""The label that stands for the variables' IDs."""
STEPS = Preprocessor().get_params()
"""The arguments of a `Preprocessor`, with their defaults."""


@dataclass(frozen=True)
class Edit(Frozen):
    """One column of the sample sheet, made or changed by the user. See `edit_annotation`."""

    name: str
    name_parts: tuple[int, ...] = ()
    values: Mapping[str, str] = field(default_factory=dict)
    rename: Mapping[str, str] = field(default_factory=dict)
    order: tuple[str, ...] = ()


@dataclass(frozen=True)
class Data(Frozen):
    """Choices go by name. One whose name a reading lacks lapses for that reading, but stays."""

    name: str
    #: The measurements, a block each. Variables and labels are chosen in the first.
    tables: tuple[Source, ...]
    #: Files that annotate the samples or describe the variables, joined in this order.
    sheets: tuple[Source, ...] = ()
    #: The key of a bundled data set.
    sample: str | None = None
    pair_by_position: bool = False
    #: With a single table, the columns that make its second block.
    second_columns: str | tuple[str, ...] = ""
    edits: tuple[Edit, ...] = ()
    #: The description that labels the variables; by default the reader's choice.
    label: str = ""
    #: Terms of `Table.select`, or a text of them as the user typed it.
    variables: str | tuple[str, ...] = ""
    drop_variables: str | tuple[str, ...] = ""
    drop_samples: tuple[str, ...] = ()
    drop_classes: Mapping[str, tuple[str | int | float, ...]] = field(default_factory=dict)
    #: The annotation that marks the QC samples, and its label for them.
    qc_samples: tuple[str, str] | None = None
    max_qc_rsd: float = 0.3
    #: Whether the QC samples stay in an analysis that has no response, such as a PCA.
    keep_qc: bool = False
    #: For each block, what its values are: a key of `SCALES`, or "auto".
    measured_as: tuple[str, ...] = ()
    #: For each block, the arguments of its `Preprocessor`. A block without follows the first.
    steps: tuple[Mapping[str, Any], ...] = ()
    #: The keys of the doubts that the user has put aside.
    checked: tuple[str, ...] = ()
    #: What the user has said a column is: a key of `ROLES`, by the column's name.
    column_roles: Mapping[str, str] = field(default_factory=dict)
    #: The keys of the findings that the user has called intended.
    intended: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if isinstance(self.measured_as, str):
            object.__setattr__(self, "measured_as", (self.measured_as,))
        super().__post_init__()
        if not self.tables:
            raise InputError("A recipe needs a table")
        if unknown := {name for steps in self.steps for name in steps} - STEPS.keys():
            raise InputError(f"{listed(sorted(unknown))} is not an argument of Preprocessor")
        if unknown := set(self.measured_as) - {"auto", *SCALES}:
            raise InputError(f"Values cannot be {listed(unknown)}. Choose {listed(SCALES, 20)}")
        if unknown := set(self.column_roles.values()) - ROLES.keys():
            raise InputError(f"A column cannot be {listed(unknown)}. Choose {listed(ROLES)}")

    @cached_property
    def digest(self) -> str:
        """Of all that bears on the numbers."""
        return digest_of(self.replace(checked=(), column_roles={}, intended=()))

    @property
    def files(self) -> list[File]:
        """Each once: the tables, then the sheets."""
        return list(dict.fromkeys(source.file for source in (*self.tables, *self.sheets)))

    def reading(self, index: int = 0, part: str = "tables", **options: Any) -> "Data":
        """With one of the `tables` or `sheets` read otherwise."""
        sources = list(getattr(self, part))
        sources[index] = sources[index].having(**options)
        return self.replace(**{part: sources})

    def adding(self, part: str, source: Source) -> "Data":
        """With a further table, which gets steps of its own, or a further sheet."""
        source = source.replace(file=source.file.named_apart(self.files))
        if source in getattr(self, part):
            raise InputError(f"{quoted(source.file.name)} is in use already.")
        data = self.replace(**{part: (*getattr(self, part), source)})
        return data.preparing(len(self.tables), STEPS) if part == "tables" else data

    def removing(self, part: str, index: int) -> "Data":
        names = (part, "steps", "measured_as") if part == "tables" else (part,)
        kept = {name: list(getattr(self, name)) for name in names}
        return self.replace(**{name: it[:index] + it[index + 1 :] for name, it in kept.items()})

    def editing(self, name: str, **changes: Any) -> "Data":
        """With these fields of the sample sheet's column changed."""
        edits = {each.name: each for each in self.edits}
        edits[name] = edits.get(name, Edit(name)).replace(**changes)
        return self.replace(edits=[each for each in edits.values() if each != Edit(each.name)])

    def leaving_out(self, samples: Iterable[str] = (), variables: Iterable[str] = ()) -> "Data":
        """These too."""
        earlier, terms = self.drop_variables, tuple(variables)
        dropped = (
            "; ".join([earlier, *terms]).strip("; ")
            if isinstance(earlier, str)
            else earlier + terms
        )
        ids = list(dict.fromkeys([*self.drop_samples, *samples]))
        return self.replace(drop_samples=ids, drop_variables=dropped)

    def scale_of(self, block: int) -> str:
        return next(iter(self.measured_as[block:]), "auto")

    def measuring(self, block: int, scale: str) -> "Data":
        """With one block's values stated to be of this kind."""
        scales = [self.scale_of(each) for each in range(max(block + 1, len(self.measured_as)))]
        scales[block] = scale
        return self.replace(measured_as=() if set(scales) == {"auto"} else scales)

    def steps_of(self, block: int = 0) -> dict[str, Any]:
        own = self.steps[block : block + 1] or self.steps[:1] or ({},)
        return STEPS | dict(own[0])

    def preparing(self, block: int, options: Mapping[str, Any]) -> "Data":
        """With these arguments of one block's `Preprocessor` changed."""
        steps = [self.steps_of(each) for each in range(max(block + 1, len(self.steps)))]
        steps[block] |= options
        changed = [{name: it for name, it in each.items() if it != STEPS[name]} for each in steps]
        return self.replace(steps=() if changed == [{}] else changed)

    def preprocess(self, n_blocks: int) -> Preprocessor | tuple[Preprocessor, ...]:
        """What an estimator is given: one for each block only if they differ."""
        steps = [self.steps_of(block) for block in range(n_blocks)]
        made = tuple(Preprocessor(**each) for each in steps)
        return made[0] if all(each == steps[0] for each in steps) else made

    def summary(self, n_blocks: int) -> list[str]:
        """A few words for each step that is not the default."""
        words = ["filtered by QC samples"] if self.qc_samples else []
        steps = self.preprocess(n_blocks)
        if isinstance(steps, Preprocessor):
            return words + briefly(steps)
        for block, each in enumerate(steps):
            words.append(f"block {block + 1}: {', '.join(briefly(each)) or 'standardised only'}")
        return words

    def on(self, given: Sequence[File], spare: Sequence[File] = ()) -> "Data":
        """With `given` in place of its own files, and those of `spare` that it then still lacks.

        A file takes the place of the one with its digest, or else its name, or else the next.
        """
        taken: dict[File, File] = {}
        left = list(given)
        for field_name in ("sha256", "name", None):
            for own in (each for each in self.files if each not in taken):
                if found := _same(own, left, field_name):
                    taken[own] = left.pop(left.index(found)).named_apart(taken.values())
        if left:
            raise InputError(
                f"The analysis reads {counted(len(self.files), 'file')} "
                f"({listed(each.name for each in self.files)}), and was given {len(given)}."
            )
        for own in (each for each in self.files if each not in taken):
            found = _same(own, spare, "sha256" if own.sha256 else "name")
            taken[own] = found.replace(name=own.name, title="") if found else own
        tables, sheets = (
            [each.replace(file=taken[each.file]) for each in part]
            for part in (self.tables, self.sheets)
        )
        data, first = self.replace(tables=tables, sheets=sheets), tables[0].file
        if self.files[0].sha256 in ("", first.sha256):
            return data
        return data.replace(name=first.title, sample=None)

    def following(self, other: "Data") -> "Data":
        """These choices, on the files of other data. Files that they have no place for stay."""
        parts = {}
        for part in ("tables", "sheets"):
            own, theirs = getattr(self, part), getattr(other, part)
            moved = [it.replace(file=new.file) for it, new in zip(own, theirs, strict=False)]
            parts[part] = [*moved, *own[len(theirs) :], *theirs[len(own) :]]
        return self.replace(name=other.name, sample=other.sample, **parts)


def _same(own: File, others: Sequence[File], field_name: str | None) -> File | None:
    if field_name is None:
        return next(iter(others), None)
    return next((it for it in others if getattr(it, field_name) == getattr(own, field_name)), None)
