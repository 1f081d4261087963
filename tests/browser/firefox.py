"""Debian's Firefox, driven through its own Marionette protocol. Playwright can drive only a build of its own."""

import json
import os
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

KEYS = {"Tab": "\ue004", "Enter": "\ue006", "Shift": "\ue008", "Control": "\ue009", "Delete": "\ue017"}
KEYS |= {"ArrowLeft": "\ue012", "ArrowUp": "\ue013", "ArrowRight": "\ue014", "ArrowDown": "\ue015", "F8": "\ue038"}
PREFERENCES = {
    "marionette.port": 0,
    "network.dns.disabled": True,  # Only the test's own server, which has no name, can be reached.
    "network.proxy.type": 0,
    "browser.newtabpage.enabled": False,
    "dom.ipc.processPrelaunch.enabled": False,
}
PATIENCE = 60


class Firefox:
    def __init__(self, stream):
        self.stream = stream
        self._receive()
        self.ask("NewSession")

    def _receive(self):
        length = b"".join(iter(lambda: self.stream.read(1) or b":", b":"))
        return json.loads(self.stream.read(int(length)))

    def ask(self, command, **parameters):
        message = json.dumps([0, 1, f"WebDriver:{command}", parameters]).encode()
        self.stream.write(b"%d:%s" % (len(message), message))
        self.stream.flush()
        _kind, _number, error, answer = self._receive()
        assert not error, error
        return answer

    def evaluate(self, expression):
        return self.ask("ExecuteScript", script=f"return {expression}", args=[])["value"]

    def wait_for(self, expression, expected=True):
        deadline = time.monotonic() + PATIENCE / 3
        while (found := self.evaluate(expression)) != expected and time.monotonic() < deadline:
            time.sleep(0.05)
        assert found == expected, f"{expression} is {found}"

    def point(self, *selectors, clicks=1):
        """Presses the mouse's button on the first element, and lets it go on the last."""
        places = [self.ask("FindElement", using="css selector", value=each)["value"] for each in selectors]
        scroll = "arguments[0].scrollIntoView({block: 'center', behavior: 'instant'})"
        self.ask("ExecuteScript", script=scroll, args=places[:1])
        first, *others = ({"type": "pointerMove", "origin": place, "x": 0, "y": 0} for place in places)
        stroke = [{"type": "pointerDown", "button": 0}, *others, {"type": "pointerUp", "button": 0}]
        self._perform("pointer", [first, *stroke * clicks])

    def keys(self, *strokes):
        """Presses keys such as "Shift+ArrowDown", and types any other text."""
        actions = []
        for stroke in strokes:
            names = stroke.split("+")
            for chord in [[KEYS.get(name, name) for name in names]] if names[0] in KEYS else stroke:
                actions += [{"type": "keyDown", "value": key} for key in chord]
                actions += [{"type": "keyUp", "value": key} for key in reversed(chord)]
        self._perform("key", actions)

    def _perform(self, device, actions):
        self.ask("PerformActions", actions=[{"type": device, "id": device, "actions": actions}])
        self.ask("ReleaseActions")


@contextmanager
def running_firefox(profile):
    """Starts Firefox without a window, with its profile in the folder `profile`."""
    executable = os.environ.get("FIREFOX") or shutil.which("firefox-esr") or "firefox"
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in PREFERENCES.items())
    (profile / "user.js").write_text("".join(lines))
    command = [executable, "--headless", "--marionette", "--no-remote", "--profile", profile]
    with subprocess.Popen(command, env=os.environ | {"HOME": str(profile)}) as process:
        try:
            port, deadline = profile / "MarionetteActivePort", time.monotonic() + PATIENCE
            while not (port.exists() and port.read_text()):
                assert process.poll() is None and time.monotonic() < deadline, "Firefox did not start"
                time.sleep(0.05)
            address = ("127.0.0.1", int(port.read_text()))
            with socket.create_connection(address, PATIENCE) as connection, connection.makefile("rwb") as stream:
                yield Firefox(stream)
        finally:
            process.terminate()
