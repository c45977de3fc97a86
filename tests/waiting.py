"""Tests wait for a condition, and never for a length of time."""

import time

# In seconds. Only a failing test waits this long, so it allows for a very busy machine.
PATIENCE = 180


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, f"still waiting after {PATIENCE} s"
        time.sleep(0.02)
