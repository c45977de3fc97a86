"""What the benchmark scripts share: child processes under a memory cap, and their report."""

import json
import os
import platform
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any


def describe_machine() -> None:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.processor()
    print(f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}\n")


def verdict(name: str, value: float, target: str, met: bool) -> bool:
    print(f"{name:<58}{value:>10.2f}   {target:<16}{'met' if met else 'MISSED'}")
    return met


def at_most(name: str, value: float, limit: float) -> bool:
    return verdict(name, value, f"at most {limit:.3g}", value <= limit)


def median_times(cases: Mapping[str, Callable[[], object]], rounds: int = 9) -> dict[str, float]:
    """The cases take turns, so that a drift in the machine's speed cancels in their ratios."""
    times: dict[str, list[float]] = {name: [] for name in cases}
    for _ in range(rounds):
        for name, case in cases.items():
            started = time.perf_counter()
            case()
            times[name].append(time.perf_counter() - started)
    return {name: statistics.median(values) for name, values in times.items()}


def peak_megabytes() -> float:
    """From /proc, since a child's getrusage starts at the peak of its parent."""
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) / 1024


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
