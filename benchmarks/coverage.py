"""Measures whether the error bars of `price` are honest.

    python benchmarks/coverage.py [--seeds 500] [NAME ...]

For each contract, the true error must be within `tol` in at least 98% of the seeds, and within the
reported `error` in at least 97%. The exit status is 1 if one is missed.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from harness import describe_machine

import mlqmc
from mlqmc import (
    Asian,
    AverageStrike,
    Barrier,
    Basket,
    BlackScholes,
    DigitalAsian,
    European,
    Heston,
    Lookback,
)
from mlqmc.finance.models.base import Model
from mlqmc.finance.options.base import Option

MARKET = BlackScholes(spot=100, rate=0.04, vol=0.3)
WILD = replace(MARKET, vol=1.5)
CALL = Asian(strike=100, maturity=1)
EUROPEAN = European(strike=100, maturity=1)
KNOCK_OUT = Barrier(strike=100, maturity=1, barrier=90, style="down-out")
THREE = Basket(spots=[100, 90, 110], rate=0.04, vols=[0.2, 0.3, 0.5], correlation=0.3)
SPREAD = replace(
    THREE, weights=[1, -0.6, -0.3], correlation=[[1, 0.7, -0.2], [0.7, 1, 0], [-0.2, 0, 1]]
)
MILD = Heston(spot=100, rate=0.03, v0=0.04, kappa=1.5, theta=0.04, xi=0.3, rho=-0.7)
NO_FELLER = Heston(spot=100, rate=0, v0=0.0175, kappa=1.5768, theta=0.0398, xi=0.5751, rho=-0.5711)
# Without a reference price, the truth is a run to this share of the case's typical error.
LONG_RUN = 1 / 8


@dataclass(frozen=True)
class Case:
    option: Option
    model: Model
    tol: float


CASES = {
    "monthly": Case(replace(CALL, fixings=12), MARKET, 1e-4),
    "monthly, tight": Case(replace(CALL, fixings=12), MARKET, 3e-6),
    "daily": Case(replace(CALL, fixings=252), MARKET, 1e-4),
    "continuous": Case(CALL, MARKET, 1e-3),
    "continuous, tight": Case(CALL, MARKET, 3e-5),
    "far out of the money": Case(replace(CALL, strike=200, fixings=52), MARKET, 1e-6),
    "far out, continuous put": Case(replace(CALL, strike=60, kind="put"), MARKET, 1e-6),
    "volatility 150%": Case(replace(CALL, fixings=26), WILD, 1e-3),
    "volatility 150%, continuous": Case(replace(CALL, strike=150), WILD, 5e-3),
    "30 years at 150%": Case(Asian(strike=100, maturity=30, fixings=30), WILD, 3e-2),
    "30 years, continuous": Case(Asian(strike=100, maturity=30), MARKET, 1e-2),
    "two fixings": Case(replace(CALL, fixings=2), replace(MARKET, vol=0.6), 1e-6),
    "seasoned, uneven": Case(
        Asian(strike=98, maturity=1.25, fixings=[0, 0.1, 0.15, 0.4, 0.9, 1], past=[92, 104]),
        replace(MARKET, dividend=0.06),
        1e-5,
    ),
    "geometric, continuous": Case(replace(CALL, average="geometric"), MARKET, 1e-6),
    "average strike": Case(AverageStrike(maturity=1, fixings=52), MARKET, 3e-4),
    "average strike, continuous": Case(AverageStrike(maturity=2, kind="put"), MARKET, 1e-3),
    "digital": Case(DigitalAsian(strike=120, maturity=1, fixings=16), MARKET, 1e-5),
    "barrier": Case(
        Barrier(strike=100, maturity=1, barrier=90, style="down-out", fixings=12), MARKET, 1e-2
    ),
    "barrier, continuous": Case(
        Barrier(strike=100, maturity=1, barrier=150, style="up-in"), MARKET, 1e-4
    ),
    "lookback": Case(Lookback(maturity=1, kind="put", fixings=12), MARKET, 1e-2),
    "basket, monthly": Case(replace(CALL, fixings=12), THREE, 1e-3),
    "basket, spread": Case(replace(CALL, strike=15, fixings=4), SPREAD, 3e-3),
    "basket, singular": Case(EUROPEAN, replace(THREE, correlation=-0.5), 1e-3),
    "Heston, European": Case(EUROPEAN, MILD, 2e-2),
    "Heston, no Feller": Case(EUROPEAN, NO_FELLER, 5e-2),
    "Heston, monthly": Case(replace(CALL, fixings=12), MILD, 3e-3),
    "Heston, barrier": Case(replace(KNOCK_OUT, fixings=12), MILD, 0.1),
    "Heston, continuous barrier": Case(KNOCK_OUT, MILD, 0.2),
    "Heston, digital": Case(DigitalAsian(strike=100, maturity=1, fixings=12), MILD, 3e-3),
    "Heston, continuous lookback": Case(Lookback(maturity=1), MILD, 0.2),
    "basket, continuous barrier": Case(KNOCK_OUT, THREE, 0.1),
    "basket, lookback": Case(Lookback(maturity=1, kind="put", fixings=12), THREE, 0.05),
    "basket, continuous lookback": Case(Lookback(maturity=1, kind="put"), THREE, 0.1),
}


def run(case: Case, seed: int) -> tuple[float, float, float]:
    quote = mlqmc.price(case.option, case.model, tol=case.tol, seed=seed, workers=1)
    return quote.value, quote.error, quote.seconds


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=500)
    parser.add_argument("names", nargs="*", help="only the cases whose names hold one of these")
    arguments = parser.parse_args()
    describe_machine()
    print(f"{'contract':<32}{'tol':>7}{'within tol':>12}{'within error':>14}{'median ms':>11}")
    all_met = True
    with ProcessPoolExecutor() as pool:
        for name, case in CASES.items():
            if not any(part in name for part in arguments.names or [""]):
                continue
            runs = pool.map(partial(run, case), range(arguments.seeds), chunksize=10)
            values, errors, seconds = np.array(list(runs)).T
            truth = mlqmc.reference_price(case.option, case.model)
            if truth is None:
                tol, seed = LONG_RUN * float(np.median(errors)), arguments.seeds
                truth = mlqmc.price(
                    case.option, case.model, tol=tol, seed=seed, max_seconds=600
                ).value
            misses = np.abs(values - truth)
            in_tol, in_error = np.mean(misses <= case.tol), np.mean(misses <= errors)
            met = bool(in_tol >= 0.98 and in_error >= 0.97)
            all_met &= met
            print(
                f"{name:<32}{case.tol:>7.0e}{in_tol:>12.1%}{in_error:>14.1%}"
                f"{1e3 * np.median(seconds):>11.1f}   {'met' if met else 'MISSED'}",
                flush=True,
            )
    return all_met


if __name__ == "__main__":
    sys.exit(not main())
