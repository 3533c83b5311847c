"""Which character separates the cells of a text table.

`csv.Sniffer` counts characters, and so takes decimal commas for separators. Here each candidate
is tried, and the one that gives even rows of numbers wins.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_LONGEST = 20_000
_NUMBER = re.compile(
    r"[-+−(]?(\d*[.,]?\d+|\d{1,3}([.,\s])\d{3}(\2\d{3})*((?!\2)[.,]\d+)?)([eE][-+]?\d+)?[-)%]?"
)


def split_lines(lines: Iterable[str], separator: str) -> Any:
    """A `csv.reader`. Any run of blanks counts as one space."""
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def detect_separator(data: bytes) -> str:
    lines = _sample(data)
    trials = {separator: _trial(lines, separator) for separator in SEPARATORS}
    # Names hold spaces too, so spaces separate cells only when they expose mostly numbers.
    rivals = "\t;|," if trials[" "][1] < 0.5 else "\t;|"
    if any(trials[rival][0] > 0.7 for rival in rivals):
        del trials[" "]
    # Lists inside cells, such as 7;7;7, are rich in numbers but differ in length from row to row.
    if any(even == 1 and numeric for even, numeric in (trials[it] for it in "\t;,")):
        trials = {separator: trial for separator, trial in trials.items() if trial[0] == 1}
    best = max(trials, key=lambda separator: trials[separator][0] * (trials[separator][1] + 0.01))
    return best if trials[best][0] else ","


def _sample(data: bytes) -> list[str]:
    """The last lines of the file's beginning, clear of any title."""
    lines = data[: 2**23].split(b"\n", 400)[:400]
    text = [line[:_LONGEST].decode(errors="ignore") for line in lines if line.strip()]
    text = [line for line in text if not line.startswith("#")] or text
    return text[-30:]


def _trial(lines: list[str], separator: str) -> tuple[float, float]:
    """The share of rows of the usual width, and the share of the text that is in numbers."""
    try:
        rows = [row for line in lines for row in split_lines([line], separator) if len(row) > 1]
    except csv.Error:
        return 0.0, 0.0
    if not rows:
        return 0.0, 0.0
    # Lines that were cut short differ in width, so all long rows count as equally wide.
    whole = [row for row in rows if sum(map(len, row)) + len(row) < _LONGEST / 2]
    widths = Counter(min(len(row), 200) for row in whole)
    even = max(widths.values(), default=0) + len(rows) - len(whole)
    numeric = sum(len(cell) + 1 for row in rows for cell in row if _is_number(cell))
    return (even + len(rows)) / (2 * len(lines)), numeric / sum(len(line) + 1 for line in lines)


def _is_number(cell: str) -> bool:
    return len(cell) < 60 and _NUMBER.fullmatch(cell.strip()) is not None
