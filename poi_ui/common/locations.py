"""Where the app's own files are, in a checkout and in an installed wheel."""

import functools
import hashlib
from importlib.util import find_spec
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
APP_ROOT = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parent

DATA_VARIABLE = "POI_EXPLORER_DATA"
"""The environment variable that names the file with which every visitor starts."""


@functools.cache
def script_folders() -> dict[str, list[Path]]:
    """The JavaScript that the server hands out, by the name in its address.

    The panel's scripts share theirs with the library's, which the report uses too.
    """
    plotly = find_spec("plotly")
    assert plotly and plotly.origin
    return {
        "web": [_PACKAGE / "live" / "web", _PACKAGE.parent / "poi_core" / "exports" / "web"],
        "plotly": [Path(plotly.origin).with_name("package_data")],
    }


@functools.cache
def script_address(folder: str) -> str:
    """Relative to a page. It changes with the files, so a browser may keep them for good."""
    files = sorted(file for each in script_folders()[folder] for file in each.glob("*.js"))
    stamps = [(file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in files]
    return f"scripts/{folder}-{hashlib.sha256(repr(stamps).encode()).hexdigest()[:10]}/"
