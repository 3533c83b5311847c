"""Formats that we know but do not read, so that a refusal can name them."""

import re

from poi_core.errors import InputError

_SAVE = "Save the table as CSV or as .xlsx."
_SPECTRA = "Make a feature table from the spectra first, with MZmine or MS-DIAL for instance."
_READS = "Make a table of counts from the reads first."
_UNPACK = "Unpack it, and give the table that it holds."
_BIOM = "Convert it with 'biom convert --to-tsv'."
_PLINK = "Export the genotypes with 'plink --recode A'."

#: How a file begins, what it is, and the remedy. The first that fits counts.
_BEGINNINGS = (
    (rb"%PDF-", "a PDF", _SAVE),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*", "a picture", _SAVE),
    (rb"RD[XA][23]\n|X\n\x00\x00", "an R data file", "Save the table with write.csv."),
    (rb"\$FL[23]@", "an SPSS file", _SAVE),
    (rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS file", _SAVE),
    (rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\x00", "a Stata file", _SAVE),
    (rb"MATLAB \d\.\d MAT", "a MATLAB file", "Save the table with writetable."),
    (rb"\x93NUMPY", "a NumPy array", _SAVE),
    (rb"\x80[\x02-\x05][\x95c(\]}]", "a Python pickle", "Save the table as CSV or Parquet."),
    (rb"ARROW1|FEA1", "a Feather (Arrow) file", "Save the table as CSV or Parquet."),
    (rb"SQLite format 3", "an SQLite database", _SAVE),
    (rb"CDF[\x01\x02\x05]", "a netCDF file", _SAVE),
    (rb"FCS[23]\.\d {4}", "a flow cytometry (FCS) file", _SAVE),
    (rb"\{\\rtf", "a text document (RTF)", _SAVE),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb".{257}ustar(\x00|  \x00)", "a tar archive", _UNPACK),
    (rb"\x01\xa1F\x00i\x00n\x00n", "a Thermo raw file", _SPECTRA),
    (rb"<\?xml.{,400}<(indexedmzML|mzML|mzXML)", "an mzML or mzXML file", _SPECTRA),
    (rb"(\w+=[^\n]*\n|\s)*BEGIN IONS", "an MGF file of spectra", _SPECTRA),
    (rb"(COM\t[^\n]*\n|\s)*MTD\tmzTab", "an mzTab file", "Save its table of abundances as CSV."),
    (rb"##TITLE=", "a JCAMP-DX spectrum", "Export all spectra as one table."),
    (rb"BAM\x01|CRAM[\x02\x03]|@HD\tVN:", "a file of aligned reads (SAM, BAM or CRAM)", _READS),
    (rb"@[^\n]+\n[ACGTN]{10,}\r?\n\+", "a FASTQ file", _READS),
    (rb">[^\n]+\n[A-Za-z*-]{10,}\r?\n", "a FASTA file", "It holds sequences, not measurements."),
    (rb"##fileformat=VCF|BCF\x02", "a VCF file", _PLINK),
    (rb"\x6c\x1b\x01", "a PLINK .bed file", _PLINK),
    (rb"##gff-version", "a GFF file", "It holds gene models, not measurements."),
    (rb"\[CEL\]|\x40\x00{3}\x04\x00{3}|IDAT\x03", "a raw microarray scan", "Summarise it first."),
    (
        rb"%%MatrixMarket",
        "a Matrix Market file, which names neither samples nor variables",
        "Put it in one zip with its barcodes.tsv and features.tsv.",
    ),
    (
        rb"\^DATABASE(?!.*\^DATASET)|\^(SERIES|SAMPLE|PLATFORM) = ",
        "a GEO SOFT file",
        "Download the study's series matrix instead.",
    ),
    (rb"<Header>\s+FileVersion", "a NanoString RCC file", "Export all samples as one table."),
    (rb"version https://git-lfs", "a Git LFS pointer", "Download the file that it points to."),
    (rb"\s*(?i:<!DOCTYPE|<html|<table[\s>])", "a web page", _SAVE),
    (rb"<\?xml", "an XML file", _SAVE),
    (rb'\{\s*".*Biological Observation Matrix', "a BIOM file in JSON", _BIOM),
    (rb'\{\s*"|\[\s*\{', "a JSON file", _SAVE),
)
#: By the name of a file inside a zip archive.
_ARCHIVES = (
    (r"word/document\.xml", "a Word document", _SAVE),
    (r"ppt/presentation\.xml", "a PowerPoint presentation", _SAVE),
    (r"Index/Document\.iwa", "a Numbers document", _SAVE),
    (r".*/provenance/.*", "a QIIME 2 artifact", f"Export its feature table. {_BIOM}"),
    (r".*\.npy", "an archive of NumPy arrays", _SAVE),
)


def refuse_foreign(data: bytes) -> None:
    head = data[:2000].removeprefix(b"\xef\xbb\xbf")
    for beginning, kind, remedy in _BEGINNINGS:
        if re.match(beginning, head, re.DOTALL):
            raise InputError(f"This is {kind}. {remedy}")


def foreign_archive(names: list[str]) -> InputError:
    for pattern, kind, remedy in _ARCHIVES:
        if any(re.fullmatch(pattern, name) for name in names):
            return InputError(f"This is {kind}. {remedy}")
    return InputError(
        "This is neither a workbook nor an archive of one text file. "
        "Unpack it, or save the table as CSV or as .xlsx."
    )
