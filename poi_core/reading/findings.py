"""What the reader has to say about a file: a code and fields, from which a sentence is made."""

import hashlib
import string
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from poi_core.reading.sentences import SENTENCES
from poi_core.wording import counted, listed, numbered, quoted


@dataclass(frozen=True)
class Answer:
    """One way to settle a doubt. With neither `options` nor `select`, it changes nothing."""

    text: str
    #: Arguments of `read_table`. Its `missing` and `roles` add to those already given.
    options: Mapping[str, Any] = field(default_factory=dict)
    #: The variables to keep, as `Table.select` takes them.
    select: str = ""


class Finding(str):
    """A sentence that knows what it is about. Code goes by `code` and `fields`, never by words."""

    code: str
    fields: Mapping[str, Any]
    answers: tuple[Answer, ...]
    is_doubt: bool

    @classmethod
    def of(cls, code: str, /, *answers: Answer, is_doubt: bool, **fields: Any) -> "Finding":
        arrays = np.ndarray | pd.Index
        fields = {
            name: it.tolist() if isinstance(it, arrays) else it for name, it in fields.items()
        }
        finding = cls(_Wording().vformat(SENTENCES[code], (), fields))
        vars(finding).update(code=code, fields=fields, answers=answers, is_doubt=is_doubt)
        return finding

    def __radd__(self, prefix: str) -> "Finding":
        """After words that say which file it is about, it is still the same kind of finding."""
        finding = Finding(f"{prefix}{self}")
        vars(finding).update(vars(self), fields={**self.fields, "about": prefix})
        return finding

    @property
    def key(self) -> str:
        """Stands for the finding whatever its wording, so that an answer to it can be stored."""
        facts = [getattr(it, "key", it) for name, it in self.fields.items() if name != "reason"]
        return f"{self.code}:{hashlib.sha256(ascii(facts).encode()).hexdigest()[:8]}"


class Findings(list[Finding]):
    """A note says what was assumed, and a doubt is a note that the user should check."""

    def note(self, code: str, /, *answers: Answer, **fields: Any) -> None:
        self.append(Finding.of(code, *answers, is_doubt=False, **fields))

    def doubt(self, code: str, /, *answers: Answer, **fields: Any) -> None:
        self.append(Finding.of(code, *answers, is_doubt=True, **fields))

    def add(self, code: str, /, *answers: Answer, sure: bool, **fields: Any) -> None:
        self.append(Finding.of(code, *answers, is_doubt=not sure, **fields))


def has_code(note: str, *codes: str) -> bool:
    """Plain sentences, which others may add to a table's notes, have none."""
    return isinstance(note, Finding) and note.code in codes


class _Wording(string.Formatter):
    """{name:q} quotes, {names:list 20} lists, {n:count row} counts and {rows:at row} locates."""

    def format_field(self, value: Any, format_spec: str) -> str:
        style, _, rest = format_spec.partition(" ")
        match style:
            case "q":
                return quoted(value)
            case "list":
                return listed(value, int(rest)) if rest else listed(value)
            case "count":
                return counted(value, rest)
            case "at":
                return numbered(rest, value)
        return format(value, format_spec)
