"""Programs' tables, known by the names in their header.

A layout is evidence: it only says what the general rules could not be sure of.
 Its patterns match whole names,
squeezed to letters and digits in lower case.
"""

import re
from dataclasses import dataclass, replace

import numpy as np

from poi_core.arrays import Mask
from poi_core.errors import InputError
from poi_core.reading.grid import ALL, Grid
from poi_core.reading.numerals import matches
from poi_core.reading.vocabulary import COMMENT, squeezed

_MOST_ROWS, _MOST_COLUMNS = 25, 5_000


@dataclass(frozen=True)
class Layout:
    name: str
    #: Patterns that the header must all have, with a space between them. One that begins with
    #: "first:" is for the top of the first column instead.
    signature: str = ""
    #: Whether each column is a sample.
    transpose: bool = True
    #: The column that identifies the rows; the first pattern that the header has counts.
    ids: str = ""
    #: The measurements follow the last column of this name.
    after: str = ""
    #: Columns that are never measurements, and columns that are of no use at all.
    beside: str = ""
    useless: str = ""
    #: For a long table, its columns of samples, variables and values, each given like `ids`.
    long: tuple[str, str, str] | None = None
    #: Names for the rows beside the header that have none.
    rows: tuple[str, ...] = ()
    #: In a long table, the columns that give the false discovery rate of an identification.
    q_values: str = ""
    #: Numbers that mean a missing measurement.
    missing: tuple[float, ...] = ()
    #: Cells that mean a missing annotation.
    blanks: tuple[str, ...] = ()
    #: Why the file is of no use here.
    refusal: str = ""
    #: What the program writes, as in `Reading.value_kind`.
    value_kind: str | None = None


LAYOUTS = (
    Layout(
        "a DIA-NN report",
        "run proteingroup precursorid",
        long=("run", "proteingroup", "pgmaxlfq pgnormalised pgquantity"),
        q_values="(global|lib)?pgqvalue",
        missing=(0,),
        value_kind="intensities",
    ),
    Layout(
        "a Spectronaut report",
        "rfilename|rlabel pgproteingroups|pgproteinaccessions pgquantity",
        long=("rfilename rlabel", "pgproteingroups pgproteinaccessions", "pgquantity"),
        q_values="pgqvalue",
        value_kind="intensities",
    ),
    Layout(
        "a MaxQuant evidence table",
        "rawfile modifiedsequence intensity",
        long=("rawfile", "modifiedsequence", "intensity"),
    ),
    Layout(
        "an Olink table",
        "sampleid olinkid assay npx|quantifiedvalue",
        long=("sampleid", "assay olinkid", "npx quantifiedvalue"),
    ),
    Layout(
        "an Olink table",
        "assay first:assay first:olinkid|first:uniprotid",
        transpose=False,
        ids="assay",
        value_kind="log2",
        beside=r"plateid|qcwarning|qcdeviation.*|(inc|det|ext|amp)ctrl\d*|(inc|ext|amp)\w+control\d*",
    ),
    Layout(
        "an MZmine feature table",
        "rowmz rowretentiontime",
        ids="rowid",
        value_kind="intensities",
        beside="row(id|mz|retentiontime|ion.*|ccs|identity.*|comment|number.*)|correlationgroupid"
        "|annotationnetworknumber|bestion|automs2verify|identifiedbyn|partners|neutralmmass",
    ),
    Layout("an MZmine feature table", "id mz datafile.+(area|height)", ids="id"),
    Layout(
        "an MS-DIAL alignment",
        "alignmentid averagert.*",
        ids="alignmentid",
        value_kind="intensities",
        after="msmsspectrum|eispectrum",
    ),
    Layout(
        "a Progenesis table",
        "compound|accession isotopedistribution|chromatographicpeakwidth.*|confidencescore",
        ids="compound accession",
        rows=("quantity", "condition"),
    ),
    Layout(
        "a MaxQuant table",
        "(majority)?proteinids (lfq|reporter)?intensity.+|ibaq.+",
        ids="proteinids majorityproteinids",
    ),
    Layout(
        "a DIA-NN matrix",
        "proteingroup genes firstproteindescription",
        ids="precursorid proteingroup",
        value_kind="intensities",
        after="firstproteindescription|n(proteotypic)?sequences|precursorid",
    ),
    Layout(
        "a featureCounts table",
        "geneid chr start end strand length",
        after="length",
        value_kind="counts",
    ),
    Layout(
        "a list of mutations (MAF)",
        "hugosymbol tumorsamplebarcode variantclassification",
        refusal="Give a matrix with a number for each gene and sample.",
    ),
    Layout("a cBioPortal matrix", "hugosymbol", ids="hugosymbol", beside="entrezgeneid|locusid"),
    Layout(
        "a MetaboLights MAF",
        "databaseidentifier metaboliteidentification",
        ids="metaboliteidentification databaseidentifier",
        after="smallmoleculeabundance(stdev|stderror)?sub|searchengine(score)?|reliability|taxid"
        "|species|retentiontime|masstocharge|chemicalshift|multiplicity",
    ),
    Layout(
        "a MetaPhlAn table",
        "cladename",
        ids="cladename",
        beside="(ncbi|clade)taxid",
        value_kind="shares",
    ),
    Layout("a BIOM table", "first:otuid otuid", ids="otuid"),
    Layout(
        "a mothur table",
        "label group num(otus|asvs)",
        False,
        "group",
        "num(otus|asvs)",
        value_kind="counts",
    ),
    Layout(
        "a PLINK .raw file",
        "fid iid pat mat sex phenotype",
        False,
        "iid",
        "phenotype",
        blanks=("-9",),
        value_kind="genotypes",
    ),
    Layout(
        "a PLINK .traw file",
        "chr snp cm pos counted alt",
        ids="snp",
        after="alt",
        value_kind="genotypes",
    ),
    Layout(
        "a Biocrates export",
        "samplebarcode|sampleidentification sampletype measurementtime|wellposition|platebarcode",
        transpose=False,
        ids="samplebarcode sampleidentification",
        after="measurementtime|wellposition|samplevolume|(injection|run)number|sampletype",
        useless=".+status",
    ),
    Layout(
        "a Qualtrics export",
        "startdate|enddate responseid progress|finished",
        transpose=False,
        ids="responseid",
        beside="(start|end|recorded)date|status|ipaddress|progress|durationinseconds|finished"
        "|recipient.*|externalreference|location(lat|long)itude|distributionchannel|userlanguage"
        "|q(recaptcha|relevantid).*|.+(firstclick|lastclick|pagesubmit|clickcount)",
        rows=("question", "import ID"),
    ),
)
UNKNOWN = Layout("")


def recognise(grid: Grid) -> tuple[Layout, int]:
    """The layout and the row of its header; UNKNOWN if no signature fits."""
    top = grid.part(slice(_MOST_ROWS), slice(_MOST_COLUMNS))
    first = [f"first:{name}" for name in squeezed(top.text(ALL, 0))]
    wordy = top.is_text.sum(axis=1) > top.is_number.sum(axis=1)
    for row in np.flatnonzero((top.is_text[:, 0] | wordy) & ~top.is_number[:, :2].any(axis=1)):
        names = squeezed(top.text(row, top.is_text[row]))
        header = "\n".join(["", *names, *first, ""])
        for layout in LAYOUTS:
            if all(re.search(f"\n(?:{part})\n", header) for part in layout.signature.split()):
                return _accepted(layout), int(row)
    return UNKNOWN, 0


def named(pattern: str, names: list[str]) -> Mask:
    if not pattern:
        return np.zeros(len(names), bool)
    return np.array([re.fullmatch(pattern, name) is not None for name in squeezed(names)], bool)


def preferred(patterns: str, names: list[str]) -> list[int]:
    """The columns of these names, in the order of the patterns."""
    short = squeezed(names)
    found = [
        column
        for pattern in map(re.compile, patterns.split())
        for column, name in enumerate(short)
        if pattern.fullmatch(name)
    ]
    return list(dict.fromkeys(found))


def following(layout: Layout, names: list[str]) -> Mask:
    """The columns that the layout allows to be measurements."""
    last = np.flatnonzero(named(layout.after, names)).max(initial=-1)
    return (np.arange(len(names)) > last) & ~named(layout.beside, names)


def suited(layout: Layout, grid: Grid, header: int) -> Layout:
    """Where the columns were rearranged and no numbers follow, the general rules find them."""
    if not layout.after:
        return layout
    numbers = grid.is_number[header + 1 :].any(axis=0) & following(layout, grid.text(header, ALL))
    return layout if numbers.any() else replace(layout, after="")


def title_height(grid: Grid, header: int) -> int:
    """Rows just above the header belong to the table if they reach into its columns."""
    top = grid.part(rows=slice(header))
    titles = ~top.is_filled[:, 2:].any(axis=1) | matches(top.arrow(slice(None), 0), f"^({COMMENT})")
    return int(np.flatnonzero(titles).max(initial=-1)) + 1


def _accepted(layout: Layout) -> Layout:
    if layout.refusal:
        raise InputError(f"This is {layout.name}, not a table of measurements. {layout.refusal}")
    return layout
