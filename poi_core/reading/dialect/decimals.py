"""Whether a file's decimal mark is the point or the comma."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from poi_core.reading.findings import Answer, Findings
from poi_core.reading.grid import Cells
from poi_core.reading.numerals import (
    bare_numerals,
    batches,
    grouped_pattern,
    matches,
    plain_pattern,
)

_ENOUGH = 20_000


def detect_decimal(cells: Cells, separator: str | None, findings: Findings) -> str:
    text = cells.text
    if cells.stored is not None and cells.written is None:
        text = text.filter(np.isnan(cells.stored))
    marked = bare_numerals(_marked_cells(text))[0]
    as_point, as_comma = (
        matches(marked, f"{plain_pattern(mark)}|{grouped_pattern(mark)}") for mark in ".,"
    )
    points, commas = (as_point & ~as_comma).sum(), (as_comma & ~as_point).sum()
    if points or commas:
        return "," if commas > points else "."
    unclear = marked.filter(as_point & as_comma).to_pylist()
    return _settle(unclear, separator, findings) if unclear else "."


def _marked_cells(text: pa.Array) -> pa.Array:
    """Numerals with a point or a comma, from the end, where no names are."""
    found = [text.slice(0, 0)]
    for _, batch in reversed(list(batches(text))):
        marked = batch.filter(pc.or_(*(pc.match_substring(batch, mark) for mark in ".,")))
        found.append(marked.filter(matches(marked, r"^[^\pL]*\d([eE][+-]?\d+)?\PL*$"))[-_ENOUGH:])
        if sum(map(len, found)) >= _ENOUGH:
            break
    return pa.concat_arrays(found)


def _settle(unclear: list[str], separator: str | None, findings: Findings) -> str:
    """Every marked number has exactly three digits after its mark, as in 1,234."""
    with_comma = [cell for cell in unclear if "," in cell]
    if not with_comma and separator != ";":
        return "."
    decimal = "," if with_comma and separator == ";" else "."
    example = (with_comma or unclear)[0]
    mark = "decimal" if decimal in example else "thousands"
    answers = (Answer(f"The decimal mark is '{it}'", {"decimal": it}) for it in ".,")
    findings.doubt("unclear_mark", *answers, example=example, mark=mark)
    return decimal
