"""What people call things in their tables. A name is a hint, weighed with the cells under it."""

import re


def _whole(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"[#\s]*(?:{pattern})[\s.:]*", re.IGNORECASE)


_SUFFIX = r"s?(?:[\W_]*(?:id|name|no|nr|num|number|code|label|symbol|ref)s?)?"
_SAMPLES = (
    "sample|subject|patient|participant|individual|animal|mouse|rat|specimen|donor|person"
    "|case|observation|obs|barcode|muestra|[ée]chantillon|proband"
)
_VARIABLES = (
    "gene|probe[ _]?set|probe|feature|variable|metabolite|compound|protein|peptide|lipid|analyte"
    "|transcript|otu|asv|taxon|taxa|marker|peak|bin|mirna|symbol|ensembl|wavelength|wavenumber"
    "|ppm|m/?z"
)

SAMPLE_WORD = _whole(rf"(?:{_SAMPLES}){_SUFFIX}")
VARIABLE_WORD = _whole(rf"(?:{_VARIABLES}){_SUFFIX}|id_ref")
ID_WORD = _whole(rf"(?:{_SAMPLES}){_SUFFIX}|ids?|names?|code|key|.*[\W_]id|(?-i:.*[a-z]I[Dd])")
COUNTER_WORD = _whole(r"|#|no|nr|n°|num|number|index|idx|row|row[\W_]?(?:names?|no|number)"
                      r"|unnamed: 0|\.\.\.1")  # fmt: skip
CLASS_WORD = _whole(
    r"(?:.*[\W_])?(?:class(?:es|e)?|groups?|groupe|gruppe|grupo|klasse|labels?|category|type"
    r"|condition|treatment|phenotype|genotype|diagnosis|disease|status|outcome|target|response"
    r"|species|cultivar|tissue|diet|sex|gender|batch|cluster|cohort|stage|subtype|factor|site"
    r"|replicate|rep|visit|time(?:[\W_]?point)?|dose|day|week)"
    r"(?:[\W_]?(?:\d|code|id|label|no))?|y|grp"
)
NUISANCE_WORD = _whole(r"(?:.*[\W_])?(?:batch|sex|gender|site|replicate|rep|time|day|week)")
DATE_WORD = _whole(r"(?:.*[\W_])?(?:date|datum|fecha|datetime|timestamp|dob)(?:[\W_].*)?"
                   r"|(?-i:.*[a-z]Date)")  # fmt: skip
#: Numeric columns that describe a variable, in files whose rows are variables.
DESCRIPTION_WORD = _whole(
    r"(?:row |average )?(?:m/?z|rt|retention[\W_]?(?:time|index)|mass|id)(?:med|min|max)?"
    r"(?: ?[(\[].*)?|description|length|start|end|chr|chromosome|entrez.*|pubchem.*"
)
SUMMARY_WORD = _whole(r"(?:grand )?totals?|totale|sum|summe|gesamt|mean|average|median|sd|st\.?dev")
UNIT_WORD = _whole(r"units?|einheit|unités?")
UNIT = _whole(
    r"[(\[].*[)\]]|%|°.?|(?:[kmµμunpcd]?(?:g|l|m|mol|s)|min|h|years?|ppm|ppb|a\.?u|counts?|iu|u"
    r"|pcs|eur|usd|mmhg|units?|text|number)[23²³]?(?:/\S+)?"
)
SAMPLE_NAME = _whole(rf"(?:{_SAMPLES}|gsm|srr|tcga|ctrl|control)[\W_]*\d.*")
SHORT_SAMPLE_NAME = _whole(r"s[\W_]?\d+")
DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}([ T].*)?|\d{1,2}:\d\d(:\d\d.*)?"
    r"|\d{1,2}[ -][A-Za-z]{3,9}[ -]\d{2,4}|[A-Za-z]{3,9} \d{1,2},? \d{4}"
)
COMMENT = r"#|//|!|%|```"


def says(word: re.Pattern[str], name: str) -> bool:
    return len(name) <= 60 and word.fullmatch(name) is not None


def mostly(word: re.Pattern[str], cells: list[str]) -> bool:
    filled = [cell for cell in cells[:200] if cell]
    return sum(says(word, cell) for cell in filled) > len(filled) / 2
