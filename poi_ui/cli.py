"""The `poi-explorer` command."""

import argparse
import os
import signal
import socket
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from poi_ui.commands import command, is_command
from poi_ui.common.locations import APP_ROOT, DATA_VARIABLE
from poi_ui.lifetime.limits import (
    IDLE_VARIABLE,
    MEMORY_VARIABLE,
    OWN_COMPUTER_MINUTES,
    SHARED_MINUTES,
    positive_number,
)

_EVERY_INTERFACE = ("0.0.0.0", "::")


def main(argv: Sequence[str] | None = None) -> None:
    if is_command(argv := sys.argv[1:] if argv is None else argv):
        return command(argv)
    parser = _parser()
    arguments = parser.parse_args(argv)
    if arguments.data:
        if not arguments.data.is_file():
            parser.error(f"there is no file at {arguments.data}. Check the name and the folder.")
        os.environ[DATA_VARIABLE] = str(arguments.data.resolve())
    limits = {IDLE_VARIABLE: arguments.idle_minutes, MEMORY_VARIABLE: arguments.memory_mb}
    os.environ.update({name: str(value) for name, value in limits.items() if value})
    if problem := _cannot_listen(arguments.address, arguments.port):
        parser.error(problem)

    from streamlit.web.cli import main as streamlit  # slow, and --version has no need of it

    signal.signal(signal.SIGINT, lambda *_: sys.exit())  # Ctrl-C is how to stop, and no failure
    streamlit(["run", str(APP_ROOT / "app.py"), *_options(arguments.address, arguments.port)])


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="poi-explorer",
        description="Start the dashboard for sparse PCA, LDA, SIR and CCA.",
        epilog="Without a browser: 'poi-explorer run SAVED [FILE ...] --out FOLDER' repeats a "
        "saved analysis; 'poi-explorer predict SAVED FILE --out FOLDER' applies it to new samples.",
    )
    parser.add_argument(
        "data", nargs="?", type=Path, help="a table or a download to open, for every visitor"
    )
    parser.add_argument("--port", type=int, default=8501, help="default: %(default)s")
    parser.add_argument(
        "--address",
        default="127.0.0.1",
        help="default: %(default)s, this computer only; 0.0.0.0 lets others on the network in",
    )
    parser.add_argument(
        "--idle-minutes",
        type=_positive,
        metavar="N",
        help="forget a visitor's data after this long without use; default: "
        f"{OWN_COMPUTER_MINUTES} on this computer only, otherwise {SHARED_MINUTES}",
    )
    parser.add_argument(
        "--memory-mb",
        type=_positive,
        metavar="N",
        help="refuse uploads once all visitors' data take this much; default: half the memory",
    )
    parser.add_argument(
        "--version", action="version", version=f"%(prog)s {version('poi-explorer')}"
    )
    return parser


def _positive(text: str) -> float:
    try:
        return positive_number(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"give a number above 0, not {text!r}") from None


def _cannot_listen(address: str, port: int) -> str | None:
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    try:
        socket.create_server((address, port), family=family).close()
    except (OSError, OverflowError) as error:
        return f"cannot listen on {address}, port {port}: {error}. Try another --port or --address."
    return None


def _options(address: str, port: int) -> list[str]:
    options = [f"--server.address={address}", f"--server.port={port}"]
    if address in _EVERY_INTERFACE:
        # Without a name to print, Streamlit would ask an outside service for our public address.
        options.append(f"--browser.serverAddress={socket.gethostname()}")
    return options
