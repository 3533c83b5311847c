"""Where the app's own files are, in a checkout and in an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
APP_ROOT = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parent
SAMPLE_DATA = APP_ROOT / "sample_data"

DATA_VARIABLE = "POI_EXPLORER_DATA"
"""The environment variable that names the file with which every visitor starts."""
