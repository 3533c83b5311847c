"""What a file says of each variable, and which of that makes a readable label."""

import re
from collections.abc import Mapping

import pandas as pd

from poi_core.arrays import Mask
from poi_core.reading.findings import Answer, Findings
from poi_core.reading.grid import ALL, Grid
from poi_core.reading.table.variable_ids import mass_and_time
from poi_core.reading.vocabulary import ID_WORD, VARIABLE_ID, says, worded

FEATURE, TAXON, RANK = "feature", "taxon", "rank"
#: So many cells show what a column holds.
_ENOUGH = 200
_NOTHING = {"", "NA", "na", "N/A", "n/a", "#N/A", "NaN", "nan", "null", "NULL", "None", "---"}
_UNNAMED = re.compile(r"(?i)unknown|unidentified|no result|w/o MS2.*")
#: Names of descriptions that make good labels, the best first.
_LABELS = (
    r"(?:pg |external |hgnc |mgi |hugo |entrez )?(?:gene ?)?symbols?"
    r"|(?:pg |external |associated )?gene ?names?|(?:pg )?genes?",
    f"{FEATURE}|{TAXON}",
    r"(?:metabolite|compound|chemical|lipid|molecule)(?: name| identification)?|biochemical|assay"
    r"|(?:row )?identity.*|.*compound name|accepted description|lipid ion|analyte|target",
    r"(?:\w+ )?names?|name \w+|label|identifier|genus",
    r"(?:\w+ )*description|question|title|annotation|product",
)
_RANKS = {
    **{"d": "domain", "k": "kingdom", "p": "phylum", "c": "class", "o": "order"},
    **{"f": "family", "g": "genus", "s": "species", "t": "strain"},
}
_LINEAGE = re.compile(r"(?:[dk]__|D_0__|Root;|Bacteria\b|Archaea\b|Eukaryota\b|Fungi\b)")


def description_frame(about: Mapping[str, Grid], chosen: Mask, ids: pd.Index) -> pd.DataFrame:
    parts = {name: row.part(columns=chosen) for name, row in about.items()}
    return pd.DataFrame({name: _described(name, row, ids) for name, row in parts.items()}, ids)


def _described(name: str, row: Grid, ids: pd.Index) -> pd.Series:
    if row.is_number.any() and not row.is_text.any() and not says(ID_WORD, name):
        return pd.Series(row.values[0], ids, copy=True)
    return text_or_nothing(row.text(0, ALL), ids)


def text_or_nothing(cells: list[str], ids: pd.Index) -> pd.Series:
    return pd.Series(
        [None if cell in _NOTHING else cell for cell in cells], ids, object
    ).infer_objects()


def with_short_names(frame: pd.DataFrame) -> pd.DataFrame:
    """Adds a lineage's last name, or a numbered feature's name or else its mass and time."""
    ids = frame.index.to_series()
    texts = [ids, *(frame[name] for name in frame.select_dtypes(exclude="number"))]
    lineage = next((it for it in texts if _is_lineage(it)), None)
    if lineage is not None and TAXON not in frame:
        return frame.assign(**{TAXON: lineage.map(_last_name, na_action="ignore")})
    if FEATURE in frame or frame.empty or not all(map(str.isdigit, ids.iloc[:100])):
        return frame
    numbers = {name: frame[name].to_numpy() for name in frame.select_dtypes("number")}
    if not (features := mass_and_time(numbers)):
        return frame
    names = frame[label] if (label := best_label(frame, least=0)) else [None] * len(frame)
    named = [
        name if isinstance(name, str) and not _UNNAMED.fullmatch(name) else feature or None
        for name, feature in zip(names, features, strict=True)
    ]
    return frame.assign(**{FEATURE: named})


def best_label(frame: pd.DataFrame, named_by: str = "", least: float = 0.2) -> str | None:
    """The description that reads best, or None where the IDs read as well as any."""
    ids = [str(it) for it in frame.index[:: max(len(frame) // 100, 1)]]
    coded = sum(map(_is_code, ids)) > len(ids) / 2
    texts = [
        name
        for name in frame.select_dtypes(exclude="number")
        if name != named_by
        and frame[name].count() > least * len(frame)
        and not _is_redundant(frame[name], ids)
    ]
    ranks = {name: _rank(name) for name in texts}
    best = min(ranks, key=ranks.__getitem__, default=None)
    if best is None or not (
        coded or (ranks[best] == 0 < _rank(named_by) and not _names_finer(named_by))
    ):
        return None
    if ranks[best] < len(_LABELS):
        return best
    return next((name for name in texts if least and _reads_well(frame[name])), None)


def notice_stacked_ranks(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Where a taxon stands beside those that it sums, says so and adds each one's rank."""
    ids = frame.index
    mark = next((it for it in "|;" if it in "".join(ids[:_ENOUGH])), None)
    if mark is None:
        return frame
    known = set(ids)
    parents = [name.rpartition(mark)[0] for name in ids if mark in name]
    if len(parents) < 2 or sum(parent in known for parent in parents) < 0.5 * len(parents):
        return frame
    ranks = pd.Series([_rank_of(name, mark) for name in ids], ids)
    depths = pd.Series([name.count(mark) for name in ids]).groupby(ranks.to_numpy()).median()
    finest = [rank for rank in depths.sort_values().index[::-1] if rank != "strain"][:2]
    child = next(name for name in ids if name.rpartition(mark)[0] in known)
    answers = [Answer(f"Keep {rank} only", select=f"{RANK} = {rank}") for rank in finest]
    findings.doubt("stacked_ranks", *answers, Answer("Keep all"), parent=child.rpartition(mark)[0])
    return frame.assign(**{RANK: ranks})


def _rank_of(lineage: str, mark: str) -> str:
    prefix = re.match(r"\s*([a-z])__", lineage.rpartition(mark)[2])
    by_prefix = prefix and _LINEAGE.match(lineage) and _RANKS.get(prefix[1])
    return by_prefix or f"level {lineage.count(mark) + 1}"


def _is_lineage(cells: pd.Series) -> bool:
    head = [str(cell) for cell in cells.iloc[:_ENOUGH].dropna()]
    return sum(bool(_LINEAGE.match(it) and re.search("[;|]", it)) for it in head) > len(head) / 2


def _last_name(lineage: str) -> str:
    names = [re.sub(r"\(\d+\)$", "", name.strip()) for name in re.split("[;|]", lineage)]
    named = [
        it for it in names if not re.fullmatch(r"(?i)(\w*__)?(unclassified|uncultured.*|NA)?", it)
    ]
    return named[-1] if named else lineage


def _rank(name: str) -> int:
    words = worded(name)
    return next((rank for rank, it in enumerate(_LABELS) if re.fullmatch(it, words)), len(_LABELS))


def _names_finer(named_by: str) -> bool:
    """A peptide or an assay is not told from its neighbours by its gene."""
    return re.search("sequence|peptide|assay", worded(named_by)) is not None


def _is_code(name: str) -> bool:
    numbered = re.fullmatch(r"[^\W\d]{0,12}[\W_]?[\d._]+|[\da-f]{32}", name)
    return bool(numbered or VARIABLE_ID.fullmatch(name) or re.search(r"\d{3}|\d[A-Z]+\d", name))


def _is_redundant(cells: pd.Series, ids: list[str]) -> bool:
    sample = cells.iloc[:: max(len(cells) // 100, 1)]
    return (cells.nunique() < 2 < cells.count()) or list(sample) == ids


def _reads_well(cells: pd.Series) -> bool:
    head = [str(cell) for cell in cells.iloc[:_ENOUGH].dropna()]
    wordy = [
        it for it in head if len(it) < 50 and re.search(r"[^\W\d]{3}", it) and not _is_code(it)
    ]
    return len(set(wordy)) > 0.7 * min(len(cells), _ENOUGH)
