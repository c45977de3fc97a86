"""Runs the app in a process of its own, as a user would."""

import os
import socket
import subprocess
from contextlib import contextmanager
from http.client import HTTPConnection

from waiting import wait_until


@contextmanager
def serve(command, folder, **environment):
    """Run `command --port N` in `folder` and give its address. It prints to `folder`/server.log."""
    port, log = _free_port(), folder / "server.log"
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("STREAMLIT_", "MLQMC_"))}
    with log.open("w") as output:
        process = subprocess.Popen(
            [*command, "--port", str(port)],
            cwd=folder,
            env=inherited | {"STREAMLIT_SERVER_HEADLESS": "true"} | environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        wait_until(lambda: process.poll() is not None or _healthy(port))
        assert process.poll() is None, log.read_text()
        yield f"http://localhost:{port}"
    finally:
        process.kill()
        process.wait()
    assert "Traceback" not in log.read_text(), log.read_text()


def _free_port():
    with socket.socket() as probe:
        probe.bind(("localhost", 0))
        return probe.getsockname()[1]


def _healthy(port):
    connection = HTTPConnection("localhost", port, timeout=5)
    try:
        connection.request("GET", "/_stcore/health")
        return connection.getresponse().status == 200
    except OSError:
        return False
    finally:
        connection.close()
