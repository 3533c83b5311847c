"""The wording of each finding, by its code. `findings.py` explains the formats."""

_AS_MISSING = "Read as missing, since"
_MAY_BE_TRANSPOSED = "Each row was read as a sample, but the table may be transposed"
_TRANSPOSED = "The table was transposed, so that each column is a sample"

SENTENCES = {
    # The container and the dialect
    "sheet": "Read sheet {sheet:q}: {reason}. There is also {others:list}.",
    "close_sheet": "Read sheet {sheet:q}, but there are measurements in {others:list} too. "
    "Choose the sheet to analyse.",
    "hidden": "The sheet has {rows:count hidden row} and {columns:count hidden column}, which "
    "were read like the others. If a filter was meant to remove them, leave them out.",
    "other_parts": "Read {noun} {part:q} alone. The file also holds {others:list}.",
    "mended_bytes": "The file is UTF-8 except for a few bytes, which were read as Western European "
    "letters. Check names with accents.",
    "encoding": "The file does not state its encoding, so it was read as {name} ({encoding}). If "
    "{example:q} looks wrong, choose another encoding.",
    "separator": "Cells are separated by {name}.",
    "decimal_comma": "The decimal mark is the comma.",
    "unclear_mark": "It is unclear whether {example:q} has a decimal mark or a thousands mark. It "
    "was read as a {mark} mark; if that is wrong, set the decimal mark.",
    "layout": "Recognised as {name}.",
    "stated_size": "The file states {stated:,} {noun}, but holds {found:,}. It may be cut short "
    "or edited: download or export it again.",
    "class_numbers": "Programs differ on what these labels mean. As GenePattern does, {label} was "
    "read as {taken:q}; GSEA names classes in order of appearance, and would read {other:q}. If "
    "that is meant, write the names in place of the numbers.",
    # The bounds
    "stray_cells": "Left out {count:count stray cell} far from the table: {cells:list}.",
    "margins": "Skipped {rows:at row} as a title, comment or footnote, such as {example:q}.",
    "skipped_numbers": "Skipped {rows:at row} around the table, although they hold numbers. If "
    "they are the table that you want, save them alone.",
    "short_header": "The header is one cell short, as R writes it, so the first column was read as "
    "row names.",
    "numeric_header": "The first row was read as names, although it holds numbers.",
    "no_header": "The first row looks like data, so the table was read as having no header. If "
    "that row holds names, set the header.",
    "short_rows": "There are too few cells in {rows:at row}. The last ones were taken as missing; "
    "check that no cell was lost earlier in the row.",
    "describing_rows": "Read {rows:at row} as descriptions of the variables, not as samples: "
    "{names:list}.",
    "worded_rows": "Left out {rows:at row}: words, such as units or headings, stand where numbers "
    "belong ({example:q}).",
    "words_inside": "Words stand among the measurements in {rows:at row}, which were read as "
    "annotations. If a second table begins there, save each table alone.",
    "summary_rows": "Left out {lines:at row} as totals or averages.",
    "summary_columns": "Left out {lines:at column} as totals or averages.",
    "rows_of_subjects": "Read {rows:at row}, without measurements, as facts about the samples of "
    "the same {name:q}.",
    # The decision
    "turned": f"{_TRANSPOSED}.",
    "transposed": f"{_TRANSPOSED}: {{reason}}.",
    "perhaps_in_rows": f"{_TRANSPOSED}: {{reason}}. If each row is a sample, switch Transpose off.",
    "perhaps_transposed": f"{_MAY_BE_TRANSPOSED}: {{reason}}. If each column is a sample, switch "
    "Transpose on.",
    "block": "The measurements are the {count:count column} of {block:q}. There is also "
    "{others:list}.",
    "unlike_columns": "These columns are unlike the samples, so they were read as descriptions of "
    "the variables: {names:list}.",
    "pivoted": "The table is long, and was pivoted: {parts}.",
    "perhaps_long": "Each row was read as a sample, but the table looks long: {parts}.",
    "perhaps_wide": "The table looks long, so it was pivoted. Check which column names the "
    "samples.",
    # Long tables
    "unkeyed_rows": "Left out {count:count row} without a sample or without a variable.",
    "unsure_rows": "Left out {count:count row} whose {name:q} is above {limit:g}.",
    "varying_columns": "Left out, since they differ within samples and variables: {names:list}.",
    "odd_cell": "{name:q} should be the same in all rows of {key:q}, but {cell:q} in row {row} is "
    "not. It was read as {usual:q}; check that, and {count:count such cell} in all.",
    "averaged": "Repeated with different values, and averaged: {count:count pair} of a sample and "
    "a variable, such as {example:list}. If the repeats are different samples or variables, add "
    "the column that tells them apart.",
    "taken_once": "Repeated with one value, and taken once: {count:count pair} of a sample and a "
    "variable.",
    "absent_pairs": "The file has no row for {share:.0%} of the pairs of a sample and a variable, "
    "and no zero. They were read as missing, but among counts they are usually zeros.",
    "absent_filled": "Read {count:count pair} of a sample and a variable without a row as "
    "{value:g}.",
    # Names and roles
    "descriptions": "Kept as descriptions of the variables: {names:list}.",
    "too_many_descriptions": "Only the first {limit} columns that describe the variables were "
    "kept. Left out: {names:list}. If they are samples, name the block's first and last column.",
    "repeated_names": "Repeated names were numbered (2), (3), ...: {names:list}.",
    "shortened": "Sample names were shortened, such as {whole:q} to {short:q}.",
    "blank_ids": "No ID was given for {count:count sample}.",
    "repeated_ids": "Repeated sample IDs were kept and numbered (2), (3), ...: {names:list}.",
    "not_measured": "Set aside {lines} of decoys, contaminants, controls, totals or unassigned "
    "reads: {names:list}.",
    "remarks": "Left out as remarks on the values: {names:list}.",
    "not_variables": "Read as {kind}, not as variables: {names:list}.",
    "row_count": "Left out as a mere count of the samples: {names:list}.",
    "mostly_words": "Read as annotations, since words outnumber the numbers: {names:list}. If "
    "these are variables, change their role.",
    "named_unlike": "Read as variables, though named unlike the rest: {names:list}.",
    "stacked_ranks": "Taxonomic ranks are stacked: {parent:q} includes the rows below it, so the "
    "same organisms count several times. Keep one rank.",
    # Cells
    "TEXT": f"{_AS_MISSING} words stand among numbers: {{cells}}.",
    "INFINITE": f"{_AS_MISSING} the value is infinite: {{cells}}.",
    "CENSORED": f"{_AS_MISSING} only a limit of detection is given: {{cells}}.",
    "OTHER_MARK": "Read with another decimal mark than the rest of the file: {cells}.",
    "GROUPED": "Read as having thousands marks: {cells}.",
    "ACCOUNTING": "Read as negative: {cells}.",
    "WITH_UNIT": "Read without the percent or currency sign: {cells}.",
    "code_blanked": "Read {value:g} as missing in {count:count cell}.",
    "missing_code": "The value {value:g} was read as a number. If it stands for a missing cell, "
    "name it as a missing code.",
    "zeros": "{count:count cell} of {size:,} hold 0, which may mean not quantified.",
    "class_na": "'NA' was kept as a class in {names:list}. If it means missing, leave it out.",
    "alike_classes": "In {name:q}, {classes:list} were kept as different classes. If they are one "
    "class, spell them alike in the file.",
    # The checks of the result
    "empty_samples": "These samples have no values at all: {names:list}. Unless they are left out, "
    "an analysis fills them in.",
    "unlike_samples": "Read as samples, but {reason}: {names:list}.",
    "unlike_variables": "Read as variables, but {reason}: {names:list}.",
    "axis": "{name:q} was read as a variable, but it only rises or only falls, like IDs or "
    "wavelengths. If it is one of those, change its role or switch Transpose on.",
    "numbers_in_text": "Read as annotations, since their numbers come with units or signs, as in "
    "{example:q}: {names:list}. To analyse them, leave only the numbers in the file.",
    "date_names": "Some names look like genes that a spreadsheet turned into dates, such as MARCH1 "
    "into 1-Mar: {names:list}. Their values are not affected.",
    "feature_types": "The variables are of several types, on different scales: {names:list}.",
    "empty_cells": "There are only zeros in {count:count sample}. If this is a raw matrix of all "
    "droplets, take the filtered one.",
    # Second files
    "joined_annotations": "Annotations were joined by sample ID, using {name:q}{sheet}.",
    "joined_descriptions": "Descriptions were joined by variable ID, using {name:q}{sheet}.",
    "joined_tables": "The tables were joined by ID; they share {count:count sample}.",
    "of_annotations": "Annotations: {finding}",
    "not_described": "The descriptions lack {count:count variable}: {names:list}.",
    "described_twice": "Described more than once, and the first was taken: {names:list}.",
    "other_ids": "The second file shows that {name:q} holds the IDs.",
    "short_ids": "IDs were compared in short, {whole:q} as {short:q}.",
    "loose_ids": "Matched {count:count ID} despite small differences in spelling, such as "
    "{example:list}.",
    "cut_ids": "No IDs are the same, so they were matched without their endings, such as {ours:q} "
    "with {theirs:q}. Check that this is right.",
    "repeated_in": "Repeated in {other}, and so not matched: {names:list 20}.",
    "not_found_in": "Not found in {other}: {names:list 20}.",
    "found_only_in": "Found only in {other}: {names:list 20}.",
    "by_position": "Samples were paired by position with {other}, not by ID: the first with the "
    "first, and so on. Check that both are in the same order.",
    "chosen": "Left out {part} of {total:,}, as chosen.",
}
