"""A data set's further blocks: other tables of the same samples, or columns of the first."""

import re
from dataclasses import replace

from poi_core.errors import InputError
from poi_core.reading.table.records import unique_names
from poi_core.recipe.data import Data
from poi_core.recipe.scripted import Keep, Scripted, read
from poi_core.selection.sample import BLOCKS
from poi_core.tables.choosing import choose_columns, matches, terms_of
from poi_core.tables.table import Table
from poi_core.wording import quoted, shared_start

_ENDINGS = re.compile(r"(\.[A-Za-z]\w{0,7}){1,2}$")
_LAST_WORD = re.compile(r"[^\W_]*$")
_LONGEST_NAME = 24


def block_names(data: Data) -> list[str]:
    """What tells the files, or the sheets of a workbook, apart: "mrna" of "breast_mrna.csv"."""
    if len(data.tables) == 1:
        return list(BLOCKS)
    stems = [_ENDINGS.sub("", source.file.name) for source in data.tables]
    start = _shared_words(stems)
    end = _shared_words([it[start:][::-1] for it in stems])
    names = [
        str(source.options.get("sheet") or stem[start : len(stem) - end] or stem)[:_LONGEST_NAME]
        for source, stem in zip(data.tables, stems, strict=True)
    ]
    return unique_names(["consensus", *names])[0][1:]


def _shared_words(texts: list[str]) -> int:
    """How many characters the whole words have with which all begin."""
    return len(_LAST_WORD.sub("", shared_start(texts)))


def script_name(block: int) -> str:
    """What a script calls a block's table."""
    return ("table", "second")[block] if block < 2 else f"table_{block + 1}"


def paired(first: Scripted, other: Scripted, data: Data, **how: bool) -> tuple[Scripted, Table]:
    how |= {"by_position": True} if data.pair_by_position else {}
    table, second = first.table.pair(other.table, **how)
    given = "".join(f", {name}={value}" for name, value in how.items())
    lines = (*first.lines, *other.lines, f"table, {other.name} = table.pair({other.name}{given})")
    return Scripted(first.name, table, lines, first.lapsed + other.lapsed), second


def with_everyone(first: Scripted, data: Data, keep: Keep) -> tuple[Scripted, list[Table]]:
    """The first table with a row for every sample of any, and the other tables."""
    others, names = [], block_names(data)
    for block, source in enumerate(data.tables[1:], start=1):
        earlier = first.table
        try:
            first, other = paired(
                first, read(source, script_name(block), keep), data, keep_all=True
            )
        except InputError as error:
            raise InputError(f"In {quoted(source.file.name)}: {error}") from error
        notes, doubts = (
            [
                it if it in getattr(earlier, part) else f"{names[block]}: " + it
                for it in getattr(first.table, part)
            ]
            for part in ("notes", "doubts")
        )
        first = replace(first, table=replace(first.table, notes=notes, doubts=doubts))
        others.append(other)
    return first, others


def split(made: Scripted, chosen: str | tuple[str, ...]) -> tuple[Scripted, Table]:
    """Two blocks from the columns of one table; numeric annotations may be named too."""
    table = made.table
    columns, measured = table.variables.columns, table.annotations.select_dtypes("number").columns
    terms = terms_of(chosen, columns.append(measured))
    if terms and all(term in measured for term in terms):
        line = f"second = Table(table.annotations[{terms!r}], table.annotations)"
        lines = (*made.lines, "from poi_core import Table", line)
        return replace(made, lines=lines), Table(table.annotations[terms], table.annotations)
    if len(columns) < 2:
        raise InputError("One variable cannot make two blocks. Upload a second table.")
    absent = [term for term in terms if not matches(table.descriptions, term, table.label)]
    made, doubts = made.lacking("a second block of", absent), []
    if not (terms := [term for term in terms if term not in absent]):
        middle = columns[len(columns) // 2]
        terms = [f"{middle}.."] if ".." not in middle + "." else list(columns[len(columns) // 2 :])
        doubts.append(
            f"No second block is chosen yet, so the columns from {quoted(middle)} on stand in "
            "for it. Upload a second table, or name its columns."
        )
    if choose_columns(table.descriptions, terms, table.label).all():
        raise InputError("The second block takes every variable. Leave some for the first.")
    second = replace(table.select(terms), notes=[], doubts=[], answers={})
    made = replace(made, lines=(*made.lines, f"second = table.select({terms!r})"))
    made = made.then(Table.select, drop_variables=terms)
    first = replace(made.table, notes=doubts + table.notes, doubts=doubts + table.doubts)
    return replace(made, table=first), second
