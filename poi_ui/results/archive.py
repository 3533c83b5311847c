"""The one download."""

import io
import zipfile

from poi_core import save_analysis
from poi_core.tables.write import to_csv_bytes
from poi_ui.results.export import Export
from poi_ui.results.report import report_html

_FOLDER = "script"
SCRIPT = f"{_FOLDER}/reproduce.py"


def archive(export: Export, has_data: bool) -> bytes:
    """The data lie in the script's folder, where their names cannot clash with a result's."""
    data = export.context.dataset.files if has_data else {}
    files = {
        "report.html": report_html(export).encode(),
        **{f"{name}.csv": to_csv_bytes(table) for name, table in export.tables().items()},
        "analysis.json": save_analysis(export.analysis),
        **{f"{_FOLDER}/{name}": content for name, content in data.items()},
        SCRIPT: export.script.encode(),
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as zipped:
        for name, content in files.items():
            zipped.writestr(name, content)
    return buffer.getvalue()
