"""Drives the Firefox that people have, by its own protocol. Playwright needs a patched build."""

import json
import shutil
import socket
import subprocess
from contextlib import contextmanager

from tests.browser.steps import eventually

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
_FIND = """
const inside = root => [...root.querySelectorAll("*")].flatMap(
  node => [node, ...(node.shadowRoot ? inside(node.shadowRoot) : [])]);
const [selector, text] = arguments;
return inside(document).find(node => node.matches(selector) && node.textContent.includes(text));
"""


class Marionette:
    """https://firefox-source-docs.mozilla.org/testing/marionette/Protocol.html"""

    def __init__(self, stream):
        self.stream = stream
        self._receive()
        self.send("NewSession")

    def _receive(self):
        length = b"".join(iter(lambda: self.stream.read(1) or b":", b":"))
        return json.loads(self.stream.read(int(length)))

    def send(self, command, **arguments):
        message = json.dumps([0, 0, f"WebDriver:{command}", arguments]).encode()
        self.stream.write(b"%d:%s" % (len(message), message))
        self.stream.flush()
        _, _, error, answer = self._receive()
        assert not error, error
        return answer.get("value") if isinstance(answer, dict) else answer

    def run(self, script, *arguments):
        return self.send("ExecuteScript", script=script, args=arguments)

    def find(self, selector, text=""):
        """Waits for the element, which may be in a shadow root."""
        eventually(lambda: bool(self.run(_FIND, selector, text)), True)
        return self.run(_FIND, selector, text)

    def type(self, element, text):
        self.send("ElementSendKeys", id=next(iter(element.values())), text=text)

    def drag(self, element, start, end):
        """From one share of the element's width to another."""
        width = self.run("return arguments[0].offsetWidth", element)
        first, last = (
            {"type": "pointerMove", "origin": element, "x": round((share - 0.5) * width), "y": 0}
            for share in (start, end)
        )
        down, up = ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
        mouse = {"type": "pointer", "id": "mouse", "actions": [first, down, last, up]}
        self.send("PerformActions", actions=[mouse])


@contextmanager
def running_firefox(folder):
    """With its profile and its downloads in this folder."""
    preferences = {
        "marionette.port": 0,
        "browser.download.folderList": 2,
        "browser.download.dir": str(folder),
        "browser.download.alwaysOpenPanel": False,
        "browser.download.viewableInternally.enabledTypes": "",
    }
    lines = [f"user_pref({json.dumps(pair)[1:-1]});" for pair in preferences.items()]
    (folder / "user.js").write_text("\n".join(lines))
    command = [FIREFOX, "--headless", "--marionette", "--no-remote", "--profile", folder]
    port = folder / "MarionetteActivePort"
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            eventually(lambda: port.exists() and bool(port.read_text()), True)
            with socket.create_connection(("127.0.0.1", int(port.read_text())), 60) as connection:
                firefox = Marionette(connection.makefile("rwb"))
                firefox.send("SetWindowRect", width=1440, height=1000)
                yield firefox
        finally:
            process.terminate()
