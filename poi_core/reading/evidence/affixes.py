"""What sample names share: the quantity that was measured, a folder, a file's ending."""

import re
from collections.abc import Sequence

from poi_core.reading.vocabulary import QUANTITIES, QUANTITY, worded
from poi_core.wording import shared_start

_QUALIFIERS = (
    "reporter|corrected|peak|norm|normali[sz]ed|raw|unique|total|spectral|razor|ms[12]?|pg|scaled"
    "|grouped|group(?= area)|expected|sequence|log ?(?:2|10)?|avg|read|datafile|relative|rel"
)
_WORD = rf"(?:{QUANTITIES}|{_QUALIFIERS})"
_LEAD = re.compile(rf"(?:{_WORD}[\W_]+)+", re.IGNORECASE)
_TRAIL = re.compile(rf"(?:[\W_]+{_WORD})+[\s)\]%.]*$", re.IGNORECASE)
_ENDING = re.compile(
    r"\.(?:mzx?ml|mzdata|cdf|raw|d|wiff2?|dia|htrms|lcd|[bs]am|cram|cel|idat|fastq|fq|fcs|rcc|sf"
    r"|txt|tsv|csv|tab|results|spc|jdx)(?:\.gz|\.dia)?(?: \(F\d+\)| filtered)?$",
    re.IGNORECASE,
)
#: The quantities that people analyse, the most usual first.
_USUAL = (
    "lfq",
    r"norm\w* (?:area|abundance|intensit)|(?:area|abundance|intensit)\w* norm",
    "intensity corrected",
    "area|quantity",
    "intensit|abundance|signal|conc|beta|expression",
    "count|reads",
    "tpm|pkm|cpm|ibaq|height",
    "^$",
)
_VALUE_KINDS = {
    "log2": r"log ?2|\bnpx\b",
    None: r"\blog|ratio|tpm|pkm|cpm|peptides|coverage",
    "shares": r"\brel(ative)? abundance",
    "counts": r"\b(counts?|reads)\b",
    "intensities": r"lfq|intensit|baq|\barea|height|pg quantity",
}
_DERIVED = re.compile(r"ratio|group|peptides|coverage|spectral|ms ms|(intensity|abundances) count")

#: The text before and after a sample's own name.
Affix = tuple[str, str]


def quantity_affix(name: str) -> Affix | None:
    """As in ('LFQ intensity ', '') or ('', ' Peak area'); ('', '') for a bare file's name."""
    if len(name) < 300 and QUANTITY.search(name):
        lead = found[0] if (found := _LEAD.match(name)) else ""
        trail = found[0] if (found := _TRAIL.search(name, len(lead))) else ""
        if QUANTITY.search(f"{lead} {trail}") and len(lead + trail) < len(name):
            return lead, trail
    return ("", "") if is_file(name) else None


def is_quantity(name: str) -> bool:
    """As 'Intensity' is, which sums the intensities of all samples."""
    return quantity_affix(f"x {name}") == ("", f" {name}")


def is_qualifier(affix: str) -> bool:
    """As '(norm)' or '_raw' is."""
    return bool(re.fullmatch(rf"(?:{_WORD} ?)+", worded(affix)))


def is_file(name: str) -> bool:
    return _ENDING.search(name[-30:]) is not None


def unusualness(quantity: str) -> int:
    words = worded(quantity)
    if _DERIVED.search(words):
        return len(_USUAL) + 1
    return next((rank for rank, it in enumerate(_USUAL) if re.search(it, words)), len(_USUAL))


def value_kind(quantity: str) -> str | None:
    """What a quantity such as 'LFQ intensity' says that the values are."""
    words = worded(quantity)
    return next((kind for kind, it in _VALUE_KINDS.items() if re.search(it, words)), None)


def stem(name: str, affix: Affix) -> str:
    return name.removeprefix(affix[0]).removesuffix(affix[1])


def shortened(names: Sequence[str], *, eagerly: bool = False) -> list[str]:
    """Without quantity, folder and ending. Any other shared suffix goes only `eagerly`."""
    forms = known_forms(names)
    if eagerly or any(map(is_file, names[:3])) or len(forms) > 1:
        forms = _extended(forms, without_suffix(forms[-1], wordy=True))
    return forms[-1]


def known_forms(names: Sequence[str]) -> list[list[str]]:
    """The names, and each shorter form that still tells them apart."""
    forms = [list(names)]
    for shorten in (_without_quantity, _without_folder, _without_ending):
        forms = _extended(forms, shorten(forms[-1]))
    return forms


def without_suffix(names: list[str], *, wordy: bool = False) -> list[str]:
    """Cut between words. A `wordy` suffix has a word in it, as '-01' and '_a' have not."""
    shared = shared_start([name[::-1] for name in names])[::-1] if len(names) > 1 else ""
    suffix = re.search(r"[\s_./\\:|-].*", shared)
    if not suffix or (wordy and not re.search(r"[^\W\d_]{3}", suffix[0])):
        return names
    return [name.removesuffix(suffix[0]) for name in names]


def without_prefix(names: list[str]) -> list[str]:
    shared = shared_start(names) if len(names) > 1 else ""
    prefix = re.match(r".*[\s_./\\:|-]", shared)
    return [name.removeprefix(prefix[0]) for name in names] if prefix else names


def _extended(forms: list[list[str]], shorter: list[str]) -> list[list[str]]:
    distinct = all(shorter) and len(set(shorter)) == len(set(forms[-1]))
    return [*forms, shorter] if distinct and shorter != forms[-1] else forms


def _without_quantity(names: list[str]) -> list[str]:
    affix = quantity_affix(names[0]) if names else None
    if not affix or not all(it.startswith(affix[0]) and it.endswith(affix[1]) for it in names):
        return names
    # Spectronaut numbers its runs, as in '[1] name', and LipidSearch writes 'Area[name]'.
    stems = [re.sub(r"^\[\d+\] ", "", stem(name, affix)) for name in names]
    return [it.removesuffix("]") for it in stems] if affix[0].endswith("[") else stems


def _without_folder(names: list[str]) -> list[str]:
    folder = re.match(r".*[/\\]", shared_start(names))
    # A slash alone makes no path: 12/2023 and 12/2024 are names.
    if not names or not (
        is_file(names[0]) or (folder and len(re.findall(r"[/\\]", folder[0])) > 1)
    ):
        return names
    bare = [re.split(r"[/\\]", name)[-1] for name in names]
    if len(set(bare)) == len(set(names)):
        return bare
    return [name.removeprefix(folder[0]) for name in names] if folder else names


def _without_ending(names: list[str]) -> list[str]:
    return [_ENDING.sub("", name) for name in names] if any(map(is_file, names[:3])) else names
