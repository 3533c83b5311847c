"""The first release as a peer, taken from the git history."""

import subprocess
from pathlib import Path

RELEASE = "5a8b3d0"
NO_HISTORY = "skipped: it needs the git history"


def unpack_release(folder: str) -> bool:
    """False if this copy of the project lacks the history."""
    root = Path(__file__).parents[1]
    code = subprocess.run(["git", "archive", RELEASE], capture_output=True, cwd=root)
    if not code.returncode:
        subprocess.run(["tar", "x"], input=code.stdout, cwd=folder, check=True)
    return not code.returncode
