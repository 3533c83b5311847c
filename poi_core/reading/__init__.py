"""From the bytes of a file to data frames. These names are all that the layers above need."""

from poi_core.reading.corner import CELL_ROLES
from poi_core.reading.decoding import CODE_PAGES
from poi_core.reading.findings import Answer
from poi_core.reading.options import Corner, Reading
from poi_core.reading.records import unique_names
from poi_core.reading.separators import SEPARATORS
from poi_core.reading.sources import read_file
from poi_core.reading.workbook import sheet_names

__all__ = [
    "CELL_ROLES",
    "CODE_PAGES",
    "SEPARATORS",
    "Answer",
    "Corner",
    "Reading",
    "read_file",
    "sheet_names",
    "unique_names",
]
