"""What the benchmark scripts share: child processes under a memory cap, and their report."""

import json
import platform
import resource
import subprocess
import sys
from pathlib import Path
from typing import Any

from mlqmc.engine.parallel import CORES


def describe_machine() -> None:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.processor()
    print(f"{processor}, {CORES} cores, Python {platform.python_version()}\n")


def verdict(name: str, value: float, target: str, met: bool) -> bool:
    print(f"{name:<58}{value:>10.2f}   {target:<16}{'met' if met else 'MISSED'}")
    return met


def in_child(arguments: list[str], *, gigabytes: float = 8, seconds: float = 300) -> dict[str, Any]:
    """Run Python with `arguments`, and return the JSON on its last line or why there is none."""

    def cap() -> None:
        limit = int(gigabytes * 2**30)
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))

    try:
        child = subprocess.run(
            [sys.executable, *arguments],
            capture_output=True,
            text=True,
            timeout=seconds,
            preexec_fn=cap,
        )
    except subprocess.TimeoutExpired:
        return {"failed": f"over {seconds:g} s"}
    if child.returncode:
        cause = (child.stderr.strip().splitlines() or [f"exit status {child.returncode}"])[-1]
        return {"failed": f"over {gigabytes:g} GB" if "MemoryError" in cause else cause[:70]}
    result: dict[str, Any] = json.loads(child.stdout.splitlines()[-1])
    return result
