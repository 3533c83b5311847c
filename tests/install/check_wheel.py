"""Build the wheel, install it alone outside the checkout, and use the dashboard from there.

It downloads every dependency, so it is a step of CI rather than part of `make test`:
``python -m tests.install.check_wheel``. With an argument, pip installs that instead, such as a
git address; further arguments go to pip too.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.harness import ROOT, TIMEOUT, running_browser, running_server, watch
from tests.browser.panel import count, drag_to, open_panel

# With LDA and Learn below, these load every kind of file that the wheel must carry.
PAGES = ("", "Matrices", "Simulations?p=25&n=60")


def install(folder, requirements):
    pip = [sys.executable, "-m", "pip", "--quiet"]
    if not requirements:
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
        requirements = list(folder.glob("*.whl"))
    venv.create(folder / "env")
    python = folder / "env" / "bin" / "python"
    subprocess.run([*pip, "--python", python, "install", "--no-compile", *requirements], check=True)
    return python.with_name("poi-explorer")


def read_only(packages):
    """Close the folders to writing, and return what makes that binding on root too."""
    subprocess.run(["chmod", "-R", "a-w", *packages], check=True)
    if os.geteuid() == 0 and shutil.which("setpriv"):
        return ["setpriv", "--bounding-set", "-dac_override"]
    return []


def visit(page):
    for name in PAGES:
        open_panel(page, f"/{name}")
    open_panel(page, "/LDA?data=khan")
    drag_to(page, 0)
    assert count(page) == 2308
    assert page.get_by_test_id("stSidebarNav").count() == 0, "the wheel lost its settings"
    page.goto("/Learn")
    expect(page.locator(".katex").first).to_be_visible(timeout=TIMEOUT)


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        command = install(folder, sys.argv[1:])
        packages = [
            next(folder.glob(f"env/lib/*/site-packages/{p}")) for p in ("poi_core", "poi_ui")
        ]
        start = [*read_only(packages), command]
        assert subprocess.check_output([*start, "--version"]).startswith(b"poi-explorer 0")
        cache = {"XDG_CACHE_HOME": str(folder / "cache")}
        running = running_server(cache, [*start, "--port"], folder)
        with running as server, running_browser() as browser:
            page = browser.new_page(base_url=server.address)
            page.set_default_timeout(2 * TIMEOUT)
            problems = watch(page, server.address)
            visit(page)
            assert problems == []
        subprocess.run(["chmod", "-R", "u+w", *packages], check=True)
    print("The installed dashboard works.")


if __name__ == "__main__":
    main()
