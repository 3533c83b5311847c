"""From the bytes of a file to data frames. These names are all that the layers above need."""

from poi_core.reading.container.sources import read_file
from poi_core.reading.container.workbook import sheet_names
from poi_core.reading.dialect.decoding import CODE_PAGES
from poi_core.reading.dialect.separators import SEPARATORS
from poi_core.reading.findings import Answer, Finding, has_code
from poi_core.reading.options import Corner, Reading
from poi_core.reading.table.corner import CELL_ROLES
from poi_core.reading.table.records import unique_names
from poi_core.reading.weighing import Decision

__all__ = [
    "CELL_ROLES",
    "CODE_PAGES",
    "SEPARATORS",
    "Answer",
    "Corner",
    "Decision",
    "Finding",
    "Reading",
    "has_code",
    "read_file",
    "sheet_names",
    "unique_names",
]
