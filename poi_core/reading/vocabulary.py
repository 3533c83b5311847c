"""What people call things in their tables. A name is a hint, weighed with the cells under it."""

import re


def _whole(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"[#\s]*(?:{pattern})[\s.:]*", re.IGNORECASE)


_SUFFIX = r"s?(?:[\W_]*(?:id|name|no|nr|num|number|code|label|symbol|ref)s?)?"
_BAR_CODE = r"sample[\W_]*(?:bar[\W_]?code|code[\W_]?number|identifi(?:er|cation))"
_SAMPLES = (
    "sample|subject|patient|participant|individual|animal|mouse|rat|specimen|donor|person"
    "|case|observation|obs|barcode|muestra|[ée]chantillon|proband"
)
_VARIABLES = (
    "gene|probe[ _]?set|probe|feature|variable|metabolite|compound|protein|peptide|lipid|analyte"
    "|transcript|otu|asv|taxon|taxa|marker|peak|bin|mirna|symbol|ensembl|wavelength|wavenumber"
    "|ppm|m/?z|sgrna|snp|cpg|pathway|gene[ _]?family|clade|raman[ _]?shift|chemical[ _]?shift"
    "|accession|tracking|molecule|biochemical|cytokine|antibody|locus|orf"
)

QUANTITIES = (
    "(?:max ?)?lfq|intensity|intensities|ibaq|areas?|heights?|abundances?|quantity|counts?|tpm"
    "|[fr]pkm|cpm|reads|signal|peptides|coverage|ratios?|conc|concentration|beta|expression"
)
QUANTITY = re.compile(rf"(?<![a-z])(?:{QUANTITIES})(?![a-z])", re.IGNORECASE)
SAMPLE_WORD = _whole(rf"(?:{_SAMPLES}){_SUFFIX}|{_BAR_CODE}")
RUN_WORD = _whole(r"(?:r\W)?(?:raw[\W_]?|data[\W_]?)?file(?:[\W_]?name)?|run(?:[\W_]?(?:id|name))?")
VARIABLE_WORD = _whole(
    rf"(?:{_VARIABLES}){_SUFFIX}(?: ?[(\[].*)?|id_ref|(?:pg\W)?protein[\W_]?groups?"
    r"|(?-i:cm).?-1|target_id"
)
#: These head a column of variables, or one of classes, but as often one of the other kind.
EITHER_WORD = _whole(
    rf"(?:compound|molecule|protein|peptide|antibody|accession|tax(?:on|a)){_SUFFIX}"
    r"|(?:.*[\W_])?(?:class|category|type|species|status|cluster|label|target|site)"
)
ID_WORD = _whole(rf"{SAMPLE_WORD.pattern}|ids?|names?|code|key|.*[\W_]id|(?-i:.*[a-z]I[Dd])")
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
TIME_WORD = _whole(r".*(?:time|date|year|month|week|day|hour|age).*|[th]")
DATE_WORD = _whole(r"(?:.*[\W_])?(?:date|datum|fecha|datetime|timestamp|dob)(?:[\W_].*)?"
                   r"|(?-i:.*[a-z]Date)")  # fmt: skip
#: Numeric columns that describe a variable, in files whose rows are variables.
DESCRIPTION_WORD = _whole(
    r"(?:row |average )?(?:m/?z|rt|retention[\W_]?(?:time|index)|mass|id)(?:med|min|max)?"
    r"(?: ?[(\[].*)?|description|length|start|end|chr|chromosome|entrez.*|pubchem.*"
    r"|reference[\W_]?intensity"
)
SUMMARY_WORD = _whole(r"(?:grand )?totals?|totale|sum|summe|gesamt|mean|average|median|sd|st\.?dev")
UNIT_WORD = _whole(r"units?|einheit|unités?")
UNIT = _whole(
    r"[(\[].*[)\]]|%|°.?|(?:[kmµμunpcd]?(?:g|l|m|mol|s)|min|h|years?|ppm|ppb|a\.?u|counts?|iu|u"
    r"|pcs|eur|usd|mmhg|rfu|units?|text|number|numeric|continuous|discrete|[cd])[23²³]?(?:/\S+)?"
)
SAMPLE_NAME = _whole(rf"(?:{_SAMPLES}|gsm|srr|tcga|ctrl|control)[\W_]*\d.*")
SHORT_SAMPLE_NAME = _whole(r"s[\W_]?\d+")
VARIABLE_NAME = _whole(rf"(?:{_VARIABLES}|var|feat|item|band|pixel|pc|met|prot)[\W_]*\d.*")
SHORT_VARIABLE_NAME = _whole(r"[xvgmfq][\W_]?\d+")
DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}([ T].*)?|\d{1,2}:\d\d(:\d\d.*)?"
    r"|\d{1,2}[ -][A-Za-z]{3,9}[ -]\d{2,4}|[A-Za-z]{3,9} \d{1,2},? \d{4}"
)
COMMENT = r"#|//|!|%|```"
#: Rows of figures about each variable, among rows that are samples.
LIMIT_WORD = _whole(
    r"(?:< ?|(?:plate|max|assay)[\W_]?)?(?:[lu]?lod|[lu]?loq|lql|uql|mdl)(?:[\s(\[_].*)?"
    r"|missing data freq.*|(?:\w+ )?(?:limit of (?:detection|quanti\w+)|detection limit).*"
)
#: Rows that count what was not a gene, or are no protein of the sample.
NOT_MEASURED = (
    r"^(__(no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)"
    r"|no_feature|too_low_aQual|not_aligned|alignment_not_unique"
    r"|N_(unmapped|multimapping|noFeature|ambiguous)|UNMAPPED|(UNINTEGRATED|UNGROUPED)(\|.*)?"
    r"|(Extension|Incubation|Amplification|Detection) [Cc](ontrol|trl).*"
    r"|(REV__|CON__|DECOY_|Cont_|cRAP-|(rev|contam)_(sp|tr)\|).*)$"
)
#: By the name of a description, the cells that mark a variable as not of the sample.
NOT_MEASURED_MARKS = {
    _whole(r"reverse|(?:eg\Wis)?decoy|(?:potential[\W_])?contaminant"): r"(?i)^(\+|true|1)$",
    _whole(
        r"(?:assay|probe|analyte)[\W_]?type|code[\W_]?class"
    ): r"(?i)^(posi|nega)tive$|ctrl|control",
}
#: Numbers that a program keeps about its own work. For names that went through `worded`.
BOOKKEEPING = re.compile(
    r"(?:execution time|module error|metadata|diagnostics) .*|.+ complete|file version|time ?stamp"
    r"|(?:.+ )?(?:image|object|group|frame|record|repeat|scan) (?:number|index|instance)"
)
#: These five are looked for within a name.
NOT_A_SAMPLE = re.compile(
    r"(?i)^(\D*[\W_])?(totals?|sum|mean|average|avg|median|std?\W?dev\w*|variance|overall|%? ?rsd"
    r"|ref(erence\w*)?|[lu]?lo[dq]|limit|cv ?%|% ?cv|detected|prevalence|occurrences?|frequency"
    r"|number of|success)([\W_]\D*)?$|^(min|max)(imum)?$|^(n|no?\.? of|num)[\W_][a-z]{4}\D*$"
    r"|^count$"
)
NOT_A_VARIABLE = re.compile(
    r"(?i)^([pq]\W?val(ue)?|p\W?adj|fdr|rmse|chi\W?squared?"
    r"|progress|finished|duration\W+in\Wseconds\W*)$"
)
BLANK = re.compile(r"(?i)bla?n?k|solvent|water|buffer|empty|neg|ntc|control|ctrl|mock")
FLAG = re.compile(
    r"(?i)(^|[\W_])(flag(ged)?|qc|pass(ed)?|fail(ed)?|valid|outlier|exclude[d]?|imputed|detected)($|[\W_])"
)
_ERROR = r"sd|\d?se|sem|r?sdev|std\W?(dev|err)|rsd|cv|err(or)?|unc(ertainty)?"
QUALIFIER = re.compile(
    rf"(?i)[\W_]+(flag|status|rt|lo[dq]|s/n|p\W?val(ue)?|{_ERROR})\W*$|^(e|flag|{_ERROR})[_. ]"
)
#: Genes whose symbols read like the name of a role.
GENE_LIKE_A_ROLE = re.compile(r"IDS|Ids|GRP|Grp|REP\d|Rep\d")
#: Numeric columns that say how a sample was run, or who it came from.
COVARIATE_WORD = _whole(
    r"(?:injection|run|acquisition|analysis)[\W_]?(?:order|number|no)|order|well(?:[\W_]?position)?"
    r"|plate|position|(?:sample[\W_]?)?(?:volume|amount|weight)|dilution(?:[\W_]?factor)?"
    r"|(?:age|bmi|weight|height)(?:[\W_].*)?|lat(?:itude)?|lon(?:g|gitude)?|year|depth"
    r"|(?:library|lib)[\W_]?size|total[\W_]?(?:reads|counts)"
)
#: Accessions and codes that only variables have.
VARIABLE_ID = re.compile(
    r"ENS[A-Z]*[GTP]\d{6,}.*|\S+_[as]t|ILMN_\d+|A_\d+_P\d+|cg\d{8}|[NX][MRP]_\d{5,}.*|FBgn\d+"
    r"|AT[1-5CM]G\d{5}.*|WBGene\d+|Y[A-P][LR]\d{3}[WC].*|(?:sp|tr)\|.+|HMDB\d+|rs\d+(?:_\w+)?"
    r"|K\d{5}|(?:EC|GO|CHEBI):[\d.-]+|COG\d{4}|PF\d{5}|UniRef\d+_.+|hmdb:HMDB\d+"
    r"|[OPQ]\d[A-Z\d]{3}\d(?:-\d+)?(?:;.*)?|(?i:z?otu|asv)[\W_]?\d+|[kd]__.+|M\d+T\d+.*"
    r"|[a-z]{3}-(?:miR|mir|let)-.+|[ACGT]{50,}|(?:chr)?\w{1,2}:\d+[-:_]\w+.*|[\d.]+_[\d.]+(?:m/z|n)"
)
#: A few of these among the rows show that the rows are genes or metabolites.
COMMON_VARIABLES = {
    "a1bg", "a2m", "actb", "gapdh", "b2m", "tp53", "myc", "egfr", "aaas", "aacs", "tspan6", "dpm1",
    "scyl3", "ddx11l1", "wash7p", "xkr4", "sox17", "alanine", "glycine", "serine", "valine",
    "leucine", "glucose", "lactate", "citrate", "creatinine", "taurine", "choline",
}  # fmt: skip

# The patterns below are for names that went through `worded`.
#: Figures worked out from the samples.
STATISTIC = re.compile(
    r"\b(?:[pq] ?val(?:ue)?s?|p ?adj|adj p|fdr|fold|log ?2? ?fc|mean|average|avg|ave expr|median"
    r"|st ?dev|std dev|stderr|variance|variation|study variable|lfc se"
    r"|rsd|anova|t ?(?:test|stat))\b"
    r"|^(?:grand )?totals?(?: counts?| reads)?$|^\D*\b(?:l?fc|vip|sum|sd|cv|sem?)\b\D*$"
)
#: What pipelines say of a variable. A sample may be called so too, if less often.
DESCRIBING = re.compile(
    r"\b(?:m ?z|(?:mz|rt)(?:med|min|max)|rt|ri|retention|mass|mw|weight|charge|ccs|mobility|drift"
    r"|score|probability|pep|coverage|length|width|start|end|stop|pos|position|chr|chrom|strand"
    r"|chromosome|gc|ids?|taxid|entrez\w*|pubchem|cid|cas|kegg|hmdb|index|rank|order|number|num"
    r"|npeaks|peaks|peptides|psms?|aas|p i|ppm|error|min|max|minimum|maximum|range|fill|s n|snr"
    r"|lod|l?loq|uloq|missing|confidence|similarity|identifications?|isotopes?|adducts?|pcgroup"
    r"|comments?|description|formula|names?|symbol|prevalence|frequency|level|count|stat)\b"
)
#: Columns that only a table with a row for each variable has, and those that it often has.
OF_VARIABLES = re.compile(
    r"(?:row |average |precursor |med )?(?:m ?z|mz(?:med|min|max))|pepmass|mass to charge"
    r"|(?:row |average )?(?:retention (?:time|index)|rt (?:min|s|sec)).*|rt(?:med|max)|adducts?\b.*"
    r"|(?:hmdb|kegg|entrez|ensembl|uniprot|refseq|hgnc).*|(?:gene|probe|feature|transcript|protein"
    r"|metabolite|compound|lipid) ?(?:set )?(?:names?|symbols?|ids?|type|biotype|groups?|class"
    r"|description|accession.*)|genes?|symbol|biotype|pg .+|taxonomy|(?:consensus ?)?lineage"
    r"|(?:super|sub) pathway|chr|chromosome|strand|biochemical|log ?2? ?(?:fc|fold ?change)"
    r"|p ?adj|adj p val|base mean|units?|uni ?prot.*|(?:\w+ )?(?:psms?|peptides)"
    r"|pub ?chem.*|chemical name|database identifier|(?:\w+ )?(?:neutral|monoisotopic|exact) mass"
)
OFTEN_OF_VARIABLES = re.compile(
    r"rt|mass|(?:\w+ )?formula|description|accession|sequence|length|start|end|charge|protein"
    r"|kingdom|phylum|genus|pathway|inchi.*|smiles|p ?value|fdr|annotation"
)
#: What the samples of an experiment are called.
OF_SAMPLES = re.compile(
    r"(?<![a-z])(?:ctl|ctrl|controls?|wt|ko|(?:un)?treated|mock|vehicle|tumou?r|normal|healthy|case"
    r"|qc|blank|pool(?:ed)?|rep|replicate|sample|patient|subject|mouse|gsm|[sde]rr|tcga)(?![a-z])"
)
#: Longer text is prose and no name; and so many cells show what a column holds.
_LONGEST_NAME, _ENOUGH_CELLS = 100, 200
_NOT_SPELLING = re.compile(r"[^\w\0]+|_")
_BETWEEN_WORDS = re.compile(r"[\W_]+|(?<=[a-z\d])(?=[A-Z][a-z])|(?<=[a-z])(?=[A-Z])")


def says(word: re.Pattern[str], name: str) -> bool:
    return len(name) <= _LONGEST_NAME and word.fullmatch(name) is not None


def is_heading(cell: str) -> bool:
    """Whether it would name a column rather than stand in one."""
    is_describing = OF_VARIABLES.fullmatch(worded(cell)) or OFTEN_OF_VARIABLES.fullmatch(
        worded(cell)
    )
    return bool(is_describing) or says(ID_WORD, cell) or says(VARIABLE_WORD, cell)


def mostly(word: re.Pattern[str], cells: list[str]) -> bool:
    filled = [cell for cell in cells[:_ENOUGH_CELLS] if cell]
    return sum(says(word, cell) for cell in filled) > len(filled) / 2


def squeezed(names: list[str]) -> list[str]:
    """Only the letters and digits, so that R's 'Protein.IDs' is 'Protein IDs'."""
    return _NOT_SPELLING.sub("", "\0".join(names).casefold()).split("\0") if names else []


def worded(name: str) -> str:
    """The words of a name in lower case, as in 'base mean' for 'baseMean'."""
    return _BETWEEN_WORDS.sub(" ", name[: 2 * _LONGEST_NAME]).casefold().strip()
