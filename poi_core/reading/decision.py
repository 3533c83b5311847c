"""The questions that a file poses. Each is weighed alike, and a close one becomes a doubt."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from poi_core.reading.evidence.long_form import Guess
from poi_core.reading.findings import Answer, Findings
from poi_core.reading.weighing import CLEAREST, HINT, SIGN, Decision, Evidence, decide


class Decisions:
    """Each method answers one question, and says what the user should know of it."""

    def __init__(self, findings: Findings) -> None:
        self.made: list[Decision] = []
        self._findings = findings

    def sheet(self, names: Sequence[str], evidence: Iterable[Evidence]) -> str:
        found = self._decide("sheet", {name: f"Sheet {name}" for name in names}, evidence)
        sheet = str(found.chosen)
        if found.rivals:
            answers = (found.candidates[it] for it in (sheet, *found.rivals))
            self._findings.doubt("close_sheet", *answers, sheet=sheet, others=list(found.rivals))
        elif others := [name for name in names if name != sheet]:
            self._findings.note("sheet", sheet=sheet, reason=_reason(found, sheet), others=others)
        return sheet

    def header(self, evidence: Iterable[Evidence], holds_numbers: bool) -> bool:
        choices = {False: "The first row holds data", True: "The first row holds names"}
        found = self._decide("header", choices, evidence)
        if not found.chosen:
            self._findings.doubt("no_header", *found.candidates.values())
        elif holds_numbers:
            self._findings.note("numeric_header")
        return bool(found.chosen)

    def long(self, guess: Guess, names: list[str]) -> bool:
        long, parts = guess.named(names), guess.in_words(names)
        candidates: dict[Hashable, Answer] = {
            False: Answer("A row is a sample", {"long": False, "transpose": False}),
            True: Answer("A row is a measurement", {"long": long}),
        }
        evidence = [
            Evidence(False, SIGN, "most tables have a row for each sample or variable"),
            Evidence(True, SIGN - HINT / 2, f"two columns cross: {parts}"),
            Evidence(True, HINT * guess.likely, "one column stands out as the values"),
            Evidence(True, CLEAREST * guess.sure, "the columns are named as in a long table"),
        ]
        self.made.append(found := decide("long", candidates, evidence))
        if found.rivals and found.chosen:
            swapped = Answer("Swap samples and variables", {"long": [long[1], long[0], long[2]]})
            self._findings.doubt("perhaps_wide", candidates[True], swapped, candidates[False])
        elif found.rivals:
            self._findings.doubt("perhaps_long", candidates[True], candidates[False], parts=parts)
        return bool(found.chosen)

    def transpose(self, evidence: Iterable[Evidence]) -> bool:
        choices = {False: "Samples are in rows", True: "Samples are in columns"}
        found = self._decide("transpose", choices, evidence)
        reason = _reason(found, True) or "no row or column labels the samples"
        if found.rivals:
            code = "perhaps_in_rows" if found.chosen else "perhaps_transposed"
            self._findings.doubt(code, *(found.candidates[it] for it in choices), reason=reason)
        elif found.chosen:
            self._findings.note("transposed", reason=reason)
        return bool(found.chosen)

    def block(self, sizes: Mapping[str, int], evidence: Iterable[Evidence]) -> str:
        found = self._decide("block", {name: name for name in sizes}, evidence)
        block, *others = map(str, found.candidates)
        answers = [found.candidates[it] for it in (block, *found.rivals)] if found.rivals else []
        fields: dict[str, Any] = {"count": sizes[block], "block": block, "others": others}
        self._findings.add("block", *answers, sure=not found.rivals, **fields)
        return block

    def _decide(
        self, option: str, choices: Mapping[Any, str], evidence: Iterable[Evidence]
    ) -> Decision:
        candidates = {value: Answer(text, {option: value}) for value, text in choices.items()}
        self.made.append(decide(option, candidates, evidence))
        return self.made[-1]


def _reason(decision: Decision, candidate: Hashable) -> str:
    return next(iter(decision.reasons(candidate)), "")
