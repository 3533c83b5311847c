"""Where the app's own files are, in a checkout and in an installed wheel."""

import functools
import hashlib
from importlib.util import find_spec
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
APP_ROOT = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parent
SAMPLE_DATA = APP_ROOT / "sample_data"

DATA_VARIABLE = "POI_EXPLORER_DATA"
"""The environment variable that names the file with which every visitor starts."""


@functools.cache
def script_folders() -> dict[str, Path]:
    """The JavaScript that the server hands out, by the folder's name in its address."""
    plotly = find_spec("plotly")
    assert plotly and plotly.origin
    return {
        "web": _PACKAGE / "live" / "web",
        "plotly": Path(plotly.origin).with_name("package_data"),
    }


@functools.cache
def script_address(folder: str) -> str:
    """Relative to a page. It changes with the files, so a browser may keep them for good."""
    files = sorted(script_folders()[folder].glob("*.js"))
    stamps = [(file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in files]
    return f"scripts/{folder}-{hashlib.sha256(repr(stamps).encode()).hexdigest()[:10]}/"
