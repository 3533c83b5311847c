"""Text formats that hold more than their table: GEO, GCT, mwTab, ARFF, ADAT and their like."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from poi_core.errors import InputError
from poi_core.reading import limits
from poi_core.reading.findings import Answer, Finding, Findings
from poi_core.reading.layouts import UNKNOWN, Layout
from poi_core.reading.options import Reading
from poi_core.reading.vocabulary import squeezed
from poi_core.wording import listed, quoted

#: By name of the annotation or description, its text for each sample or variable.
Facts = dict[str, dict[str, str]]
#: A format shows within so many bytes; an ARFF file may begin with pages of comments.
_SIGNATURE_BYTES = 200_000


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
    #: How many "variables" or "samples" the file says that it holds.
    sizes: dict[str, int] = field(default_factory=dict)
    doubts: tuple[Finding, ...] = ()


def unwrap(text: bytes, wanted: Reading, findings: Findings) -> Unwrapped:
    head = text[:_SIGNATURE_BYTES]
    if wanted.labels_only and re.match(_GEO, head):
        return _geo_samples_alone(text)
    for signature, noun, split in _IN_PARTS:
        if re.match(signature, head) and len(parts := split(text)) > 1:
            text = _one_part(parts, noun, wanted.sheet, findings)
    for signature, reader in _READERS:
        if re.match(signature, head):
            limits.check_shape(text.count(b"\n"), 1)
            findings += (unwrapped := reader(text)).doubts
            return unwrapped
    return Unwrapped(text)


def _one_part(parts: Mapping[str, bytes], noun: str, name: object, findings: Findings) -> bytes:
    """The parts of a file are chosen as the sheets of a workbook are."""
    if name is None:
        name, *others = parts
        answers = (Answer(f"Read {noun} {it}", {"sheet": it}) for it in parts)
        findings.doubt("other_parts", *answers, noun=noun, part=name, others=others)
    if name not in parts:
        raise InputError(f"There is no {noun} {quoted(name)}. Choose from {listed(parts)}.")
    return parts[str(name)]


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
    stated = re.search(rb'_(?:data_row_count\t"?|feature_count = )([1-9]\d{0,8})', text)
    sizes = {"variables": int(stated[1])} if stated else {}
    return Unwrapped(table, layout, "\t", above, _geo_samples(text), sizes=sizes)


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


_SIZES = ("variables", "samples")


def _gct(text: bytes) -> Unwrapped:
    """Version 1.3 also counts the columns that describe variables and the rows that annotate."""
    _, sizes, table = [*text.split(b"\n", 2), b""][:3]
    counts = [int(size) for size in re.findall(rb"\d{1,9}", sizes)]
    describing, annotating = counts[2:4] if len(counts) > 3 else (1, 0)
    *lines, body = table.split(b"\n", annotating + 1)
    names, *rows = _rows(b"\n".join(lines)) or [[""]]
    samples = names[describing + 1 :]
    facts = {row[0]: dict(zip(samples, row[describing + 1 :], strict=False)) for row in rows}
    last = squeezed(names[: describing + 1])[-1]
    layout = Layout("a GCT file", after=last, blanks=("na", "NA", "-666"))
    table = b"\n".join([*lines[:1], *[b""] * annotating, body])
    return Unwrapped(table, layout, "\t", 2, facts, sizes=dict(zip(_SIZES, counts, strict=False)))


def _cls(text: bytes) -> Unwrapped:
    first, second, *rest = [line for line in text.decode().split("\n") if line.strip()]
    doubts: list[Finding] = []
    if first.startswith("#"):
        lines = [second, *rest]
        names = [line.lstrip("# ").strip() for line in lines[::2]]
        columns = [line.split() for line in lines[1::2]]
    else:
        labels = " ".join(rest).split()
        taken, *others = _class_names(labels, second[1:].split())
        names, columns = ["class"], [taken]
        if others and others[0] != taken and labels != taken:
            place = next(it for it, name in enumerate(taken) if name != others[0][it])
            fields = {"label": labels[place], "taken": taken[place], "other": others[0][place]}
            doubts.append(Finding.of("class_numbers", is_doubt=True, **fields))
    table = _written([names, *zip(*columns, strict=False)])
    return Unwrapped(
        table, Layout("a CLS file", transpose=False, beside=".*"), ",", doubts=tuple(doubts)
    )


def _class_names(labels: list[str], classes: list[str]) -> list[list[str]]:
    """A label is its class's name or number, or else names it by order of first appearance."""
    codings = classes, map(str, range(len(classes))), dict.fromkeys(labels)
    meanings = (dict(zip(codes, classes, strict=False)) for codes in codings)
    return [[it[label] for label in labels] for it in meanings if it.keys() >= {*labels}] or [
        labels
    ]


def _analyses(text: bytes) -> dict[str, bytes]:
    parts = re.split(rb"(?m)^(?=#METABOLOMICS WORKBENCH)", text)[1:]
    names = (re.search(rb"ANALYSIS_ID[:\s]+(\w+)", part) for part in parts)
    return {
        name[1].decode() if name else str(place + 1): parts[place]
        for place, name in enumerate(names)
        if b"_DATA_START" in parts[place]
    }


def _mwtab(text: bytes) -> Unwrapped:
    table, above = _between(text, rb"(?<!EXTENDED_)(METABOLITE|BINNED)_DATA_START", rb"_DATA_END")
    header, _, body = table.partition(b"\n")
    facts: Facts = defaultdict(dict)
    for row in _rows(b"\n".join(re.findall(rb"\nSUBJECT_SAMPLE_FACTORS *\t([^\n]*)", text))):
        subject, sample, factors, more = [*row, "", "", ""][:4]
        _pairs(facts, sample, factors.split("|"), "factors")
        _pairs(facts, sample, more.split(";"), "additional data", "=")
        _pairs(facts, sample, [f"subject:{subject}"] if subject.strip("-") else [], "")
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
    layout = Layout(
        "an mwTab file", value_kind="intensities", after="samples|binrangeppm", blanks=("-",)
    )
    return Unwrapped(header + b"\n" + body, layout, "\t", above, dict(facts), about)


_ATTRIBUTE = re.compile(r"""(?im)^[ \t]*@attribute\s+('[^'\n]*'|"[^"\n]*"|[^\s{]+)\s*(\S+)""")
_ARFF_COMMENT = re.compile(r"""^((?:[^'"%]|'[^']*'|"[^"]*")*+)%.*""")
_ARFF_WEIGHT = re.compile(r",\s*\{[^{}]*\}$")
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
    layout = Layout(
        "an ARFF file", transpose=False, beside="|".join(squeezed(labels)), blanks=("?",)
    )
    return Unwrapped(_written([[name for name, _ in kinds], *rows]), layout, ",", head.count("\n"))


def _arff_row(line: str, zeros: list[str]) -> list[str]:
    line = _ARFF_WEIGHT.sub("", _ARFF_COMMENT.sub(r"\1", line).rstrip())
    if not line.startswith("{"):
        return ["".join(cell) for cell in _ARFF_CELL.findall(line)]
    given = dict(re.findall(r"""(\d+)\s+['"]?([^,}'"]*)""", line))
    return [given.get(str(place), zero) for place, zero in enumerate(zeros)]


def _cbioportal_clinical(text: bytes) -> Unwrapped:
    comments = re.match(rb'("?#[^\n]*\n)*', text)[0]  # type: ignore[index]
    blanks = ("NA", "N/A", "[Not Available]", "[Not Applicable]", "[Not Evaluated]", "[Unknown]")
    layout = Layout("a cBioPortal clinical file", "", False, "sampleid patientid", blanks=blanks)
    return Unwrapped(text[len(comments) :], layout, "\t", comments.count(b"\n"))


def _distances(text: bytes) -> dict[str, bytes]:
    """mothur repeats its samples for each distance at which it clustered. 0.03 is the usual one."""
    header, *lines = (line.rstrip() for line in text.split(b"\n") if line.strip())
    parts = defaultdict(list)
    for line in sorted(lines, key=lambda line: not line.startswith(b"0.03\t")):
        parts[line.partition(b"\t")[0].decode()].append(line)
    return {
        label: b"\n".join([b"\t".join(header.split(b"\t")[: rows[0].count(b"\t") + 1]), *rows])
        for label, rows in parts.items()
    }


def _adat(text: bytes) -> Unwrapped:
    table, above = _between(text, rb"\^TABLE_BEGIN", rb"\^TABLE_END")
    layout = Layout("a SomaScan ADAT file", "", False, "sampleid", value_kind="intensities")
    return Unwrapped(table, layout, above=above)


def _perseus(text: bytes) -> Unwrapped:
    """Rows that begin with #!{ give each column's type, of which E is a sample, and its groups."""
    header, *lines = text.split(b"\n")
    marked = [re.match(rb"#!\{(?:\w:)?(.*?)\}(.*)", line) for line in lines]
    names = _rows(header)[0]
    facts = {
        it[1].decode(): dict(zip(names, it[2].decode().split("\t"), strict=False))
        for it in marked
        if it
    }
    types = facts.pop("Type", {})
    others = [name for name in names if types.get(name) != "E"] if "E" in types.values() else []
    layout = Layout("a Perseus matrix", ids="proteinids", beside="|".join(squeezed(others)))
    body = (b"" if mark else line for mark, line in zip(marked, lines, strict=True))
    return Unwrapped(b"\n".join([header, *body]), layout, "\t", annotations=facts)


def _written(rows: Iterable[Iterable[str]]) -> bytes:
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(rows)
    return file.getvalue().encode()


_GEO = rb'\s*"?(!(Series|Sample)_\w+"?\t|\^DATA(BASE|SET) )'
_MWTAB = rb"\s*#METABOLOMICS WORKBENCH"
_IN_PARTS = (
    (_MWTAB, "analysis", _analyses),
    (rb"label\tGroup\tnum(Otus|ASVs)\t", "label", _distances),
)
_READERS: tuple[tuple[bytes, Callable[[bytes], Unwrapped]], ...] = (
    (_GEO, _geo),
    (rb'"?#1\.[23]"?\s*\n\d+\s+\d+', _gct),
    (rb"\d+[ \t]+\d+[ \t]+1\s*\n#.*\n\s*\S|#numeric\s*\n#.*\n\s*\S", _cls),
    (_MWTAB, _mwtab),
    (rb"(?i)(\s*+%[^\n]*+)*+\s*@relation\s", _arff),
    (rb'(!Checksum[^\n]*\n)?"?\^HEADER', _adat),
    (rb"[^\n]*\n(#![^\n]*\n)*?#!\{Type\}", _perseus),
    (rb'("?#[^\n]*+\n){1,2}"?#(STRING|NUMBER|BOOLEAN)"?\t', _cbioportal_clinical),
)
