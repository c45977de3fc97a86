"""Times one replicate of the paper's setting (L = 10, N_L = 64), averaged over many.

    python benchmarks/paper_speed.py

Each time is a median over rounds. The exit status is 1 if a target is missed.
"""

import json
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from harness import at_most, describe_machine, in_child, median_times, peak_megabytes, verdict
from scipy.special import ndtri

import mlqmc

MODEL = mlqmc.BlackScholes(spot=100, rate=0.04, vol=0.3)
OPTION = mlqmc.Asian(strike=100, maturity=1)
NUMBERS = 11 * 64 * 1024
REPLICATES = 32


def run(construction: str, workers: int, randomize: str = "shift") -> mlqmc.Estimate:
    return mlqmc.estimate(
        OPTION,
        MODEL,
        levels=10,
        samples=64,
        construction=construction,
        randomize=randomize,
        replicates=REPLICATES,
        workers=workers,
    )


def floor(uniforms: np.ndarray, scratch: np.ndarray) -> None:
    for _ in range(REPLICATES):
        np.exp(ndtri(uniforms, out=scratch), out=scratch)


def floor_on_two_threads(uniforms: np.ndarray) -> None:
    """What a second core gives on this machine to work that almost never needs the GIL."""
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda half: floor(half, np.empty_like(half)), np.split(uniforms, 2)))


def large_run(samples: int) -> None:
    result = mlqmc.estimate(OPTION, MODEL, levels=10, samples=samples, replicates=2, workers=1)
    megabytes = peak_megabytes()
    print(json.dumps({"seconds": result.seconds, "megabytes": megabytes}))


def main() -> bool:
    describe_machine()
    uniforms = np.random.default_rng(0).random(NUMBERS)
    t = median_times(
        {
            "floor": partial(floor, uniforms, np.empty(NUMBERS)),
            "floor, two threads": partial(floor_on_two_threads, uniforms),
            **{name: partial(run, name, 1) for name in ("forward", "bridge", "pca", "regression")},
            "regression, scrambled": partial(run, "regression", 1, "scramble"),
            "regression, two threads": partial(run, "regression", 2),
        }
    )
    for name, seconds in t.items():
        print(f"{name:<26}{1e3 * seconds / REPLICATES:7.2f} ms a replicate")
    same = np.array_equal(run("regression", 1).replicates, run("regression", 2).replicates)
    print(f"\nOne and two threads give the same numbers: {same}\n")
    small, large = (in_child([__file__, str(samples)]) for samples in (4_000, 40_000))

    speed_up = t["regression"] / t["regression, two threads"]
    growth = large["seconds"] / small["seconds"]
    return same & all(
        [
            at_most("regression / forward", t["regression"] / t["forward"], 1.15),
            at_most("PCA / forward", t["pca"] / t["forward"], 1.8),
            at_most("regression / floor", t["regression"] / t["floor"], 1.35),
            at_most("regression, scrambled / floor", t["regression, scrambled"] / t["floor"], 1.35),
            verdict("one thread / two threads", speed_up, "at least 1.5", speed_up >= 1.5),
            at_most("peak memory at N_L = 4,000 (MB)", small["megabytes"], 400),
            at_most("peak memory at N_L = 40,000 (MB)", large["megabytes"], 400),
            verdict("time at N_L = 40,000 / at 4,000", growth, "8 to 12", 8 <= growth <= 12),
        ]
    )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        large_run(int(sys.argv[1]))
    else:
        sys.exit(not main())
