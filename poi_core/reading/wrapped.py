"""Text formats that hold more than their table: GEO, GCT, CLS, mwTab, ARFF and mothur."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from poi_core.errors import InputError
from poi_core.reading import limits
from poi_core.reading.layouts import MOTHUR, UNKNOWN, Layout

#: By name of the annotation or description, its text for each sample or variable.
Facts = dict[str, dict[str, str]]


@dataclass(frozen=True)
class Unwrapped:
    """A table that begins with its header, and what the lines around it say."""

    table: bytes
    layout: Layout = UNKNOWN
    separator: str | None = None
    #: How many lines of the file stand above the table.
    above: int = 0
    annotations: Facts = field(default_factory=dict)
    descriptions: Facts = field(default_factory=dict)


def unwrap(text: bytes, labels_only: bool) -> Unwrapped:
    head = text[:200_000]
    if labels_only and re.match(_GEO, head):
        return _geo_samples_alone(text)
    for signature, reader in _READERS:
        if re.match(signature, head):
            limits.check_shape(text.count(b"\n"), 1)
            return reader(text)
    return Unwrapped(text)


def _between(text: bytes, begin: bytes, end: bytes) -> tuple[bytes, int]:
    """The lines between two marks, and how many lines stand above them."""
    if not (opening := re.search(begin + rb"[^\n]*\n", text)):
        return b"", 0
    closing = re.compile(end).search(text, opening.end())
    stop = text.rfind(b"\n", 0, closing.start()) + 1 if closing else len(text)
    return text[opening.end() : stop], text.count(b"\n", 0, opening.end())


def _rows(text: bytes, separator: str = "\t") -> list[list[str]]:
    lines = [line for line in text.decode().split("\n") if line.strip()]
    return [[cell.strip().strip('"').strip() for cell in line.split(separator)] for line in lines]


def _pairs(facts: Facts, sample: str, pairs: Iterable[str], name: str, mark: str = ":") -> None:
    """Take in cells like 'tissue: liver'; one that has no such name gets `name`."""
    for pair in filter(None, pairs):
        key, found, value = (part.strip() for part in pair.partition(mark))
        key, value = (key, value) if found and len(key) < 100 else (name, pair)
        earlier = facts[key].get(sample, value)
        facts[key][sample] = value if earlier == value else f"{earlier}; {value}"


def _geo(text: bytes) -> Unwrapped:
    table, above = _between(text, rb"_table_begin", rb"!(series_matrix|dataset)_table_end")
    if table.strip().count(b"\n") < 1:
        raise InputError(
            "This GEO series matrix holds no measurements, only facts about the samples, as is "
            "usual for sequencing. Load the counts from the series' supplementary files, and "
            "add this file to them as their annotations."
        )
    layout = Layout("a GEO series matrix", ids="idref", after="idref|identifier")
    return Unwrapped(table, layout, "\t", above, _geo_samples(text))


def _geo_samples_alone(text: bytes) -> Unwrapped:
    facts = _geo_samples(text)
    ids = dict.fromkeys(sample for column in facts.values() for sample in column)
    rows = [[sample, *(column.get(sample, "") for column in facts.values())] for sample in ids]
    layout = Layout("a GEO series matrix", transpose=False, ids="sample")
    return Unwrapped(_written([["sample", *facts], *rows]), layout, ",")


def _geo_samples(text: bytes) -> Facts:
    """The characteristics, and whatever else differs between the samples."""
    head = text.partition(b"_table_begin")[0]
    rows = [row for row in _rows(head) if row[0].startswith("!Sample_")]
    ids = next((row[1:] for row in rows if row[0] == "!Sample_geo_accession"), [])
    facts: Facts = defaultdict(dict)
    for name, *cells in sorted(rows, key=lambda row: "characteristics" not in row[0]):
        name = name.removeprefix("!Sample_").removesuffix("_ch1")
        if "characteristics" in name:
            for sample, cell in zip(ids, cells, strict=False):
                _pairs(facts, sample, [cell], name)
        elif cells != ids and len(set(cells)) > 1:
            facts.setdefault(name, dict(zip(ids, cells, strict=False)))
    for subset in head.decode().split("^SUBSET")[1:]:
        said = dict(re.findall(r"!subset_(\w+) = (.*)", subset))
        members = said.get("sample_id", "").strip().split(",")
        facts[said.get("type", "subset")] |= dict.fromkeys(members, said.get("description", ""))
    return dict(facts)


def _gct(text: bytes) -> Unwrapped:
    """Version 1.3 also counts the columns that describe variables and the rows that annotate."""
    _, sizes, table = [*text.split(b"\n", 2), b""][:3]
    counts = [int(size) for size in re.findall(rb"\d{1,9}", sizes)]
    describing, annotating = counts[2:4] if len(counts) > 3 else (1, 0)
    *lines, body = table.split(b"\n", annotating + 1)
    names, *rows = _rows(b"\n".join(lines)) or [[""]]
    samples = names[describing + 1 :]
    facts = {row[0]: dict(zip(samples, row[describing + 1 :], strict=False)) for row in rows}
    last = re.sub(r"[\W_]", "", names[: describing + 1][-1].casefold())
    layout = Layout("a GCT file", after=last, blanks=("na", "NA", "-666"))
    return Unwrapped(b"\n".join([*lines[:1], *[b""] * annotating, body]), layout, "\t", 2, facts)


def _cls(text: bytes) -> Unwrapped:
    first, second, *rest = [line for line in text.decode().split("\n") if line.strip()]
    if first.startswith("#"):
        lines = [second, *rest]
        names = [line.lstrip("# ").strip() for line in lines[::2]]
        columns = [line.split() for line in lines[1::2]]
    else:
        names, columns = ["class"], [_class_names(" ".join(rest).split(), second[1:].split())]
    table = _written([names, *zip(*columns, strict=False)])
    return Unwrapped(table, Layout("a CLS file", transpose=False, beside=".*"), ",")


def _class_names(labels: list[str], classes: list[str]) -> list[str]:
    """A label is its class's name or number, or else names it by order of first appearance."""
    for codes in (classes, map(str, range(len(classes))), dict.fromkeys(labels)):
        meaning = dict(zip(codes, classes, strict=False))
        if meaning.keys() >= set(labels):
            return [meaning[label] for label in labels]
    return labels


def _mwtab(text: bytes) -> Unwrapped:
    table, above = _between(text, rb"(?<!EXTENDED_)(METABOLITE|BINNED)_DATA_START", rb"_DATA_END")
    header, _, body = table.partition(b"\n")
    facts: Facts = defaultdict(dict)
    for row in _rows(b"\n".join(re.findall(rb"\nSUBJECT_SAMPLE_FACTORS *\t([^\n]*)", text))):
        subject, sample, factors, more = [*row, "", "", ""][:4]
        _pairs(facts, sample, factors.split("|"), "factors")
        _pairs(facts, sample, more.split(";"), "additional data", "=")
        _pairs(facts, sample, [f"subject:{subject}"] * (subject.strip("-") != ""), "")
    if body.lstrip(b'"').startswith(b"Factors"):
        line, _, body = body.partition(b"\n")
        for sample, factors in zip(*(it[1:] for it in _rows(header + b"\n" + line)), strict=False):
            _pairs(facts, sample, factors.split("|"), "factors")
        body = b"\n" + body
    if not body.strip():
        raise InputError(
            "This mwTab file holds no measurements. Load the study's results file, which the "
            "Metabolomics Workbench offers beside it."
        )
    names, *rows = _rows(_between(text, rb"\nMETABOLITES_START", rb"METABOLITES_END")[0]) or [[]]
    about = {
        name: {row[0]: row[place] for row in rows if place < len(row)}
        for place, name in list(enumerate(names))[1:]
    }
    layout = Layout("an mwTab file", after="samples|binrangeppm", blanks=("-",))
    return Unwrapped(header + b"\n" + body, layout, "\t", above, dict(facts), about)


_ATTRIBUTE = re.compile(r"""(?im)^[ \t]*@attribute\s+('[^'\n]*'|"[^"\n]*"|[^\s{]+)\s*(\S+)""")
_ARFF_CELL = re.compile(r"""'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|([^,\s][^,\t]*)""")


def _arff(text: bytes) -> Unwrapped:
    head, body = [*re.split(r"(?im)^[ \t]*@data\b.*", text.decode(), maxsplit=1), ""][:2]
    kinds = [(name.strip("'\""), kind.lower()) for name, kind in _ATTRIBUTE.findall(head)]
    if any(kind == "relational" for _, kind in kinds):
        raise InputError("This ARFF file has relational attributes. Save a flat table as CSV.")
    lines = [line.strip() for line in body.split("\n")[1:]]
    limits.check_shape(len(lines), len(kinds))
    firsts = re.findall(r"(?im)^[ \t]*@attribute\b(?:[^{\n]*\{\s*['\"]?([^,}'\"]*))?", head)
    zeros = [first.strip() or "0" for first in firsts]
    rows = (_arff_row(line, zeros) for line in lines)
    nominal = [name for name, kind in kinds if not kind.startswith(("numeric", "real", "integer"))]
    # Where all attributes are nominal, such as answers from 1 to 5, numbers are still numbers.
    labels = nominal if len(nominal) < len(kinds) / 2 else nominal[-1:]
    beside = "|".join(re.sub(r"[\W_]", "", name.casefold()) for name in labels)
    layout = Layout("an ARFF file", transpose=False, beside=beside, blanks=("?",))
    return Unwrapped(_written([[name for name, _ in kinds], *rows]), layout, ",", head.count("\n"))


def _arff_row(line: str, zeros: list[str]) -> list[str]:
    if line.startswith("%"):
        return []
    if not line.startswith("{"):
        return ["".join(cell) for cell in _ARFF_CELL.findall(line.partition(",{")[0])]
    given = dict(re.findall(r"""(\d+)\s+['"]?([^,}'"]*)""", line))
    return [given.get(str(place), zero) for place, zero in enumerate(zeros)]


def _cbioportal_clinical(text: bytes) -> Unwrapped:
    comments = re.match(rb'("?#[^\n]*\n)*', text)[0]  # type: ignore[index]
    blanks = ("NA", "N/A", "[Not Available]", "[Not Applicable]", "[Not Evaluated]", "[Unknown]")
    layout = Layout("a cBioPortal clinical file", "", False, "sampleid patientid", blanks=blanks)
    return Unwrapped(text[len(comments) :], layout, "\t", comments.count(b"\n"))


def _mothur(text: bytes) -> Unwrapped:
    """A shared file repeats its samples for each distance at which the OTUs were clustered."""
    header, *lines = (line.rstrip() for line in text.split(b"\n") if line.strip())
    labels = [line.partition(b"\t")[0] for line in lines]
    if len(set(labels)) < 2:
        return Unwrapped(text)
    label = b"0.03" if b"0.03" in labels else labels[0]
    kept = [line if each == label else b"" for line, each in zip(lines, labels, strict=True)]
    names = header.split(b"\t")[: max(line.count(b"\t") for line in kept) + 1]
    name = f"{MOTHUR.name}, at the label {label.decode()} alone of its {len(set(labels))}"
    return Unwrapped(b"\n".join([b"\t".join(names), *kept]), replace(MOTHUR, name=name), "\t")


def _written(rows: Iterable[Iterable[str]]) -> bytes:
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(rows)
    return file.getvalue().encode()


_GEO = rb'\s*"?(!(Series|Sample)_\w+"?\t|\^DATA(BASE|SET) )'
_READERS: tuple[tuple[bytes, Callable[[bytes], Unwrapped]], ...] = (
    (_GEO, _geo),
    (rb'"?#1\.[23]"?\s*\n\d+\s+\d+', _gct),
    (rb"\d+[ \t]+\d+[ \t]+1\s*\n#.*\n\s*\S|#numeric\s*\n#.*\n\s*\S", _cls),
    (rb"\s*#METABOLOMICS WORKBENCH", _mwtab),
    (rb"(?i)(\s*+%[^\n]*+)*+\s*@relation\s", _arff),
    (rb"label\tGroup\tnum(Otus|ASVs)\t", _mothur),
    (rb'("?#[^\n]*+\n){1,2}"?#(STRING|NUMBER|BOOLEAN)"?\t', _cbioportal_clinical),
)
