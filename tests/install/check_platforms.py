"""Resolve the dependencies for each platform by its markers, from wheels alone."""

import subprocess
import sys
from pathlib import Path

PROJECT = Path(__file__).parents[2] / "pyproject.toml"
PLATFORMS = ("x86_64-pc-windows-msvc", "x86_64-apple-darwin", "aarch64-apple-darwin", "linux")
PYTHONS = ("3.11", "3.13")
#: Plain pip takes the newest release whether or not it has a wheel, so both must agree.
WAYS = {"wheels": ["--only-binary", ":all:"], "pip": []}


def resolved(platform, python, options):
    command = [sys.executable, "-m", "uv", "pip", "compile", str(PROJECT), "--extra=single-cell"]
    command += [f"--python-platform={platform}", f"--python-version={python}", *options]
    command += ["--quiet", "--no-header", "--no-annotate", *sys.argv[1:]]
    return set(subprocess.check_output(command, text=True).split())


if __name__ == "__main__":
    lacking = []
    for platform in PLATFORMS:
        for python in PYTHONS:
            wheels, newest = (resolved(platform, python, options) for options in WAYS.values())
            lacking += [f"{it} on {platform}, Python {python}" for it in sorted(newest - wheels)]
    sys.exit("No wheel for:\n" + "\n".join(lacking) if lacking else 0)
