"""Times sampling under Heston, where the Feller condition fails, beside the first release.

    python benchmarks/heston_speed.py [--seconds 60]

It needs the git history. A release's run that has not converged by the limit makes its ratio a
lower bound. The exit status is 1 if a target is missed.
"""

import argparse
import inspect
import json
import statistics
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

from harness import describe_machine, in_child, verdict

RELEASE = "98a96a7"
ROOT = Path(__file__).parents[1]
SKEWED = {"rate": 0.03, "v0": 0.04, "kappa": 1.15, "theta": 0.035, "xi": 0.75, "rho": -0.7}
# The hardest case in Andersen, "Simple and efficient simulation of the Heston model".
ANDERSEN = {"rate": 0, "v0": 0.04, "kappa": 0.5, "theta": 0.04, "xi": 1, "rho": -0.9}
YEAR = {"strike": 100, "maturity": 1}
# The option, its terms, the market, the tolerance and the target.
RACES = {
    **{
        f"Asian, {n} fixings": ("Asian", YEAR | {"fixings": n}, SKEWED, 1e-3, 100)
        for n in (12, 52, 252)
    },
    "European": ("European", YEAR, SKEWED, 1e-2, 10),
    "Andersen's European": ("European", YEAR | {"maturity": 10}, ANDERSEN, 1e-2, 10),
}
LONG_RUNS = {
    "Asian": ("Asian", YEAR | {"fixings": 52}, SKEWED, 3e-5),
    "European": ("European", YEAR | {"maturity": 10}, ANDERSEN, 1.5e-3),
    "lookback": ("Lookback", {"maturity": 1, "fixings": 12}, SKEWED, 3e-2),
}


def run(option: str, terms: Any, market: Any, tol: float, **settings: Any) -> Any:
    import mlqmc

    if "method" in inspect.signature(mlqmc.price).parameters:
        settings["method"] = "sampling"
    contract = getattr(mlqmc, option)(**terms), mlqmc.Heston(spot=100, **market)
    with warnings.catch_warnings(action="ignore", category=mlqmc.ConvergenceWarning):
        return mlqmc.price(*contract, tol=tol, **settings)


def time_in_this_process(folder: str, name: str, seconds: float) -> None:
    """Each seed has a market of its own, so that no run gains by another's caches."""
    sys.path.insert(0, folder)
    option, terms, market, tol, _ = RACES[name]
    run("Asian", YEAR | {"fixings": 2}, market | {"xi": 0.1}, 1.0)
    runs: list[Any] = []
    while len(runs) < 5 and sum(found.seconds for found in runs) < 5:
        moved = market | {"v0": market["v0"] + 1e-6 * len(runs)}
        runs.append(run(option, terms, moved, tol, seed=len(runs), max_seconds=seconds, workers=1))
    middle = statistics.median(found.seconds for found in runs)
    converged = all(found.converged for found in runs)
    print(json.dumps({"seconds": middle, "converged": converged, "price": str(runs[0])}))


def race(name: str, release: str, seconds: float) -> bool:
    old, new = (
        in_child(
            [__file__, "--child", json.dumps([folder, name, seconds])], seconds=2 * seconds + 60
        )
        for folder in (release, str(ROOT))
    )
    for label, found in (("release", old), ("now", new)):
        print(f"  {label:<9}{found['seconds']:>8.3f} s  {found['price']}")
    ratio, target = old["seconds"] / new["seconds"], RACES[name][-1]
    title = f"{name}: release / now{'' if old['converged'] else ', at least'}"
    return verdict(title, ratio, f"at least {target}", new["converged"] and ratio >= target)


def two_cores(name: str) -> bool:
    pairs = [[run(*LONG_RUNS[name], workers=workers) for workers in (1, 2)] for _ in range(3)]
    ratio = statistics.median(one.seconds / two.seconds for one, two in pairs)
    same = all(
        one.converged and (one.value, one.error) == (two.value, two.error) for one, two in pairs
    )
    title = f"{name}, {pairs[0][0].seconds:.1f} s: one core / two, same numbers"
    return verdict(title, ratio, "at least 1.7", same and ratio >= 1.7)


def main(seconds: float) -> bool:
    describe_machine()
    with tempfile.TemporaryDirectory() as release:
        archive = subprocess.check_output(["git", "archive", RELEASE, "mlqmc"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", release], input=archive, check=True)
        met = [race(name, release, seconds) for name in RACES]
    return all(met + [two_cores(name) for name in LONG_RUNS])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--child", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.child:
        time_in_this_process(*json.loads(arguments.child))
    else:
        sys.exit(not main(arguments.seconds))
