"""Whether a table has a row for each measurement, and which columns then say what."""

from dataclasses import dataclass
from functools import cached_property
from itertools import permutations, product

import numpy as np
import pyarrow as pa

from poi_core.arrays import Indices
from poi_core.errors import InputError
from poi_core.reading.evidence.likeness import spaced
from poi_core.reading.grid import ALL, Grid
from poi_core.reading.layouts import Layout, named, preferred
from poi_core.reading.options import Long
from poi_core.reading.vocabulary import CLASS_WORD, DATE_WORD, says
from poi_core.wording import listed, quoted

#: Names for each part, the likeliest first, as in `Layout.long`.
_SAMPLES = (
    "sample(id|name|code|label)?s? r?filename|rawfile|file|run(id|name)? replicate(name)?"
    " (subject|patient|participant|individual|animal|mouse|donor|specimen|person)(id)? id"
    r" sample\w+|\w+sample(id)? bioreplicate|library(id)?|cell(id|line)?|site|plot|station"
)
_VARIABLES = (
    "variables?|var (metabolite|analyte|compound|molecule|lipid|feature|biochemical)s?(name|id)?"
    " gene(id)?|(otu|asv)(id)?|taxon|taxa|probe(id)?|transcript(id)?"
    " peptide|(peptide)?(modified)?sequence protein(name|id|group)?s? gene(name|symbol)s?|symbol"
    " assay|(bio)?marker|cytokine|antibody|target(name)?|parameter|trait|measure|element|item"
    "|question|indicator|component(name)?|wavelength|wavenumber|ppm name|key|species|genus|test"
)
_VALUES = (
    "values?|val npx (normali[sz]ed|total)area (peak)?area intensity|(relative)?abundance|quantity"
    " conc|concentration|amount counts?|reads expression|expr|tpm|fpkm|cpm"
    " (value|conc|area|intensity|abundance).+|.+(value|conc|intensity|abundance|counts?)"
    " signal|response|result|measurement|level|height|absorbance|c[tq]|score"
)
#: Columns that split a sample into several, and those that split a variable.
_OCCASIONS = "time(point)?|visit|day|week|tissue|condition|treatment|rep(licate)?|dose"
_PARTS = "fragment(ion)?|transition|(precursor|product)(charge|mz|adduct)|charge|adduct|panel"
_MOST_COLUMNS = 300
#: Of columns of values: without names to go by a long table has few, and with names not many.
_FEW_NUMBERS, _MANY_NUMBERS = 4, 12
#: A key has at most this many levels for each row, and two keys that cross have this many times
#: more pairs than either has levels.
_LEVELS_PER_ROW, _CROSSING = 0.6, 1.3
#: This share of the pairs may have several values.
_CONFLICTS = 0.1


@dataclass(frozen=True)
class Guess:
    samples: tuple[int, ...]
    variables: tuple[int, ...]
    values: int
    #: Whether to pivot unasked, and whether that choice is beyond doubt.
    likely: bool = True
    sure: bool = True

    def named(self, names: list[str]) -> list[str | list[str]]:
        keys = [[names[column] for column in key] for key in (self.samples, self.variables)]
        return [*(key[0] if len(key) == 1 else key for key in keys), names[self.values]]

    def in_words(self, names: list[str]) -> str:
        keys = self.samples, self.variables, (self.values,)
        parts = (" and ".join(quoted(names[column]) for column in key) for key in keys)
        return "samples in {}, variables in {} and values in {}".format(*parts)


class Columns:
    """The rows below the header, with each column's cells numbered by first appearance."""

    def __init__(self, body: Grid, names: list[str]) -> None:
        self.body, self.names = body, names
        self._codes: dict[tuple[int, ...], Indices] = {}

    def codes(self, *columns: int) -> Indices:
        if columns not in self._codes:
            found = self.body.arrow(ALL, columns[-1]).dictionary_encode().indices.to_numpy()
            if len(columns) > 1:
                found = _renumbered(self.codes(*columns[:-1]) * (int(found.max()) + 1) + found)
            self._codes[columns] = found.astype(np.intp)
        return self._codes[columns]

    def levels(self, *columns: int) -> int:
        return int(self.codes(*columns).max()) + 1

    @cached_property
    def numeric(self) -> list[int]:
        head = self.body.part(rows=spaced(np.arange(self.body.height)))
        return np.flatnonzero(head.is_number.sum(axis=0) > head.is_text.sum(axis=0)).tolist()

    def repeats(self, column: int) -> bool:
        return 2 <= self.levels(column) <= _LEVELS_PER_ROW * self.body.height

    def follows(self, column: int, key: tuple[int, ...]) -> bool:
        """Whether the key settles the column's value."""
        return self.levels(*key, column) == self.levels(*key)

    def conflicts(self, guess: Guess) -> float:
        """How many more values there are than pairs of a sample and a variable, as a share."""
        pair = (*guess.samples, *guess.variables)
        return self.levels(*pair, guess.values) / self.levels(*pair) - 1

    def cross(self, samples: int, variables: int) -> float:
        """The share of all pairs that occur; 0 if one column only groups the other."""
        pairs, sizes = (
            self.levels(samples, variables),
            (self.levels(samples), self.levels(variables)),
        )
        return pairs / (sizes[0] * sizes[1]) if pairs > _CROSSING * max(sizes) else 0


def stated(long: Long, names: list[str]) -> Guess:
    parts = [[part] if isinstance(part, str) else list(part) for part in long]
    used = [name for part in parts for name in part]
    if len(parts) != 3 or len(parts[2]) != 1 or not all(parts) or len(set(used)) < len(used):
        raise InputError(
            "A long table needs three different columns: of samples, of variables and of values."
        )
    if unknown := [name for name in used if name not in names]:
        raise InputError(f"The table has no column {listed(unknown)}. Choose from {listed(names)}.")
    samples, variables, values = (tuple(map(names.index, part)) for part in parts)
    return Guess(samples, variables, values[0])


def guess_long(columns: Columns, layout: Layout) -> Guess | None:
    if not 3 <= columns.body.width <= _MOST_COLUMNS or not columns.body.height:
        return None
    if layout.long:
        samples, variables, values = (preferred(it, columns.names) for it in layout.long)
        guesses = [Guess((samples[0],), (it,), values[0]) for it in variables]
        return min(guesses, key=columns.conflicts)
    return _by_names(columns) or _by_crossing(columns) or _thin(columns)


def _thin(columns: Columns) -> Guess | None:
    """Most variables occur in one sample only, so all three names must be plain."""
    found = [preferred(it, columns.names) for it in (_SAMPLES, _VARIABLES, _VALUES)]
    if not all(found) or len(columns.numeric) > _FEW_NUMBERS:
        return None
    sample, variable, value = (it[0] for it in found)
    pairs = columns.levels(sample, variable)
    is_long = columns.repeats(sample) and columns.levels(variable) < pairs == columns.body.height
    is_thin = columns.levels(variable) > columns.levels(sample) and value in columns.numeric
    return Guess((sample,), (variable,), value) if is_long and is_thin else None


def _by_names(columns: Columns) -> Guess | None:
    variables = [it for it in preferred(_VARIABLES, columns.names) if columns.repeats(it)]
    samples = [it for it in preferred(_SAMPLES, columns.names) if variables and columns.repeats(it)]
    guesses = []
    for sample, variable in product(samples[:3], variables[:4]):
        if columns.cross(sample, variable) and (values := _varying(columns, sample, variable)):
            usual = [it for it in preferred(_VALUES, columns.names) if it in values]
            # Beside many other measurements, 'height' or 'score' is just one more.
            is_named = bool(usual) and len(values) <= _MANY_NUMBERS
            likely = len(values) == 1 or (is_named and not _is_everyday(columns, variable))
            guesses.append(Guess((sample,), (variable,), (usual or values)[0], likely, likely))
    if not guesses:
        return None
    best = min(guesses, key=lambda guess: columns.conflicts(guess) > _CONFLICTS)
    if columns.conflicts(best) > _CONFLICTS:
        best = _refined(columns, best)
    return best if best.likely or columns.conflicts(best) <= _CONFLICTS else None


def _is_everyday(columns: Columns, column: int) -> bool:
    return bool(named("species|genus|test|target|item", [columns.names[column]])[0])


def _varying(columns: Columns, sample: int, variable: int) -> list[int]:
    """The numeric columns that belong neither to the sample nor to the variable."""
    return [
        column
        for column in columns.numeric[:100]
        if not (columns.follows(column, (sample,)) or columns.follows(column, (variable,)))
        and not (np.diff(columns.body.values[:, column]) == 1).all()
    ]


def _refined(columns: Columns, guess: Guess) -> Guess:
    """With more columns in the keys, if then each pair has one value."""
    occasions, parts = (
        tuple(it for it in preferred(words, columns.names) if columns.repeats(it))
        for words in (_OCCASIONS, _PARTS)
    )
    occasions = tuple(it for it in occasions if it not in guess.samples)
    tries = [((it,), ()) for it in occasions] + [((), (it,)) for it in parts]
    for more_samples, more_variables in [*tries, (occasions, ()), ((), parts)]:
        samples, variables = guess.samples + more_samples, guess.variables + more_variables
        finer = Guess(samples, variables, guess.values, guess.likely, guess.sure)
        if columns.conflicts(finer) <= _CONFLICTS:
            return finer
    return guess


def _by_crossing(columns: Columns) -> Guess | None:
    """Two columns of any name whose every pair occurs about once, beside a few of numbers."""
    names, height = columns.names, columns.body.height
    words = [it for it in range(len(names)) if it not in columns.numeric]
    if len(columns.numeric) > 2 * _FEW_NUMBERS or height < 9:
        return None
    of_samples, of_variables = (preferred(it, names) for it in (_SAMPLES, _VARIABLES))
    keys = list(dict.fromkeys([*of_samples, *of_variables, *words]))
    keys = [it for it in keys if len(keys) > 1 and columns.repeats(it)]
    pairs = [
        (sample, variable)
        for sample, variable in permutations(keys[:8], 2)
        if min(columns.levels(sample), columns.levels(variable)) > 2
        and columns.levels(sample, variable) > (1 - _CONFLICTS) * height
        and columns.cross(sample, variable) > 0.5
        and not (_is_design(names[variable]) and variable not in of_variables)
    ]
    if not pairs:
        return None
    classes = [it for it in range(len(names)) if says(CLASS_WORD, names[it])]

    def evidence(pair: tuple[int, int]) -> tuple[int, bool, bool]:
        labelled = any(columns.follows(it, pair[:1]) for it in classes if it not in pair)
        return (pair[0] in of_samples) + (pair[1] in of_variables), labelled, pair[0] < pair[1]

    sample, variable = max(pairs, key=evidence)
    values = _varying(columns, sample, variable)
    usual = [it for it in preferred(_VALUES, names) if it in values]
    if not 0 < len(values) <= _FEW_NUMBERS:
        return None
    likely = len(values) == 1 or (bool(usual) and variable in of_variables)
    sure = likely and bool(usual) and variable in of_variables
    return Guess((sample,), (variable,), (usual or values)[0], likely, sure)


def _is_design(name: str) -> bool:
    """Subjects at several times are samples, not a long table."""
    return (
        says(CLASS_WORD, name)
        or says(DATE_WORD, name)
        or bool(named("year|month|session|period|trial", [name])[0])
    )


def _renumbered(codes: Indices) -> Indices:
    return pa.array(codes).dictionary_encode().indices.to_numpy()
