"""The one way in which candidate readings are compared."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from poi_core.reading.findings import Answer

#: Weights of evidence, which add up. A hint is often wrong, a sign seldom, and a strong sign
#: settles the matter if nothing opposes it. The clearest outweighs a hint and a sign together.
HINT, SIGN, STRONG, CLEAREST = 1.0, 2.0, 3.0, 4.0
#: A format's signature. Only several strong signs together cast doubt on it.
FORMAT = 8.0
#: The winner is beyond doubt if it leads by a sign, and by this share of its rival's weight.
_LEAD = 0.5


class Evidence(NamedTuple):
    favours: Hashable
    weight: float
    reason: str


@dataclass(frozen=True)
class Decision:
    """A question about a file, such as "transpose", and why it was answered as it was."""

    question: str
    #: The readings that were compared, the best first.
    candidates: Mapping[Hashable, Answer]
    #: The strongest first.
    evidence: tuple[Evidence, ...]
    #: The other readings that are too close to the best to rule out.
    rivals: tuple[Hashable, ...]

    @property
    def chosen(self) -> Hashable:
        return next(iter(self.candidates))

    def reasons(self, candidate: Hashable) -> list[str]:
        return [each.reason for each in self.evidence if each.favours == candidate]


def decide(
    question: str, candidates: Mapping[Hashable, Answer], evidence: Iterable[Evidence]
) -> Decision:
    """Of candidates with equal weight, the first wins."""
    ranked = sorted((each for each in evidence if each.weight > 0), key=lambda it: -it.weight)
    totals = dict.fromkeys(candidates, 0.0)
    for each in ranked:
        totals[each.favours] += each.weight
    best, *others = sorted(totals, key=lambda candidate: -totals[candidate])
    rivals = (it for it in others if totals[best] - totals[it] < max(SIGN, _LEAD * totals[it]))
    in_order = {it: candidates[it] for it in (best, *others)}
    return Decision(question, in_order, tuple(ranked), tuple(rivals))
