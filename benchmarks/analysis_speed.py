"""Times Greeks, a map of prices, a formula and a large basket, each against its alternative.

    python benchmarks/analysis_speed.py

The exit status is 1 if a target is missed.
"""

import json
import sys
from dataclasses import replace
from functools import partial

import numpy as np
from harness import at_most, describe_machine, in_child, median_times, peak_megabytes, verdict
from scipy.stats import norm

import mlqmc
from mlqmc import studies

MARKET = mlqmc.BlackScholes(spot=100, rate=0.04, vol=0.3)
MONTHLY = mlqmc.Asian(strike=100, maturity=1, fixings=12)
STRIKES, VOLS = np.linspace(80, 120, 15), np.linspace(0.1, 0.5, 15)
BASKET_TOL = 1e-3


def greeks_cost(fixings: int | None, tol: float) -> bool:
    contract = replace(MONTHLY, fixings=fixings), MARKET
    t = median_times(
        {
            f.__name__: partial(f, *contract, tol=tol, method="sampling")
            for f in (mlqmc.price, mlqmc.greeks)
        }
    )
    name = f"five Greeks / price, {fixings or 'continuous'}, tol {tol:g}"
    return at_most(name, t["greeks"] / t["price"], 6)


def map_cost() -> bool:
    def one_by_one() -> None:
        for strike in STRIKES:
            for vol in VOLS:
                contract = replace(MONTHLY, strike=strike), replace(MARKET, vol=vol)
                mlqmc.price(*contract, method="sampling")

    together = partial(studies.sweep, MONTHLY, MARKET, strike=STRIKES, vol=VOLS)
    assert together().method == "sampling"
    t = median_times({"one by one": one_by_one, "together": together}, rounds=5)
    return at_most("15 by 15 map / 225 prices", t["together"] / t["one by one"], 1 / 3)


def formula_cost() -> bool:
    options = {
        "built in": mlqmc.Asian(strike=100, maturity=1),
        "typed": mlqmc.Formula("max(mean(S) - 100, 0)", 1),
    }
    run = partial(mlqmc.estimate, model=MARKET, levels=10, samples=64)
    t = median_times({name: partial(run, option) for name, option in options.items()})
    return at_most("the paper's option as a formula / built in", t["typed"] / t["built in"], 1.5)


def basket(correlation: float) -> None:
    """Ten assets on 250 dates. Plain Monte Carlo's time is extrapolated from a short run."""
    option, vols = replace(MONTHLY, fixings=250), np.linspace(0.1, 0.5, 10)
    model = mlqmc.Basket(spots=[100] * 10, rate=0.04, vols=vols, correlation=correlation)
    quote = mlqmc.price(option, model, tol=BASKET_TOL, method="sampling")
    megabytes = peak_megabytes()
    plain = mlqmc.estimate(
        option, model, levels=0, samples=1024, points="random", construction="forward"
    )
    needed = plain.levels[0].variance * (norm.ppf(0.995) / BASKET_TOL) ** 2
    plain_seconds = plain.seconds * needed / (1024 * len(plain.replicates))
    print(
        json.dumps(
            {
                "quote": str(quote),
                "seconds": quote.seconds,
                "plain": plain_seconds,
                "megabytes": megabytes,
            }
        )
    )


def basket_cost(correlation: float) -> bool:
    run = in_child([__file__, str(correlation)])
    print(f"\nBasket, correlation {correlation}: {run['quote']} in {run['seconds']:.2f} s")
    ratio = run["plain"] / run["seconds"]
    fast = verdict("plain Monte Carlo / price", ratio, "at least 10000", ratio >= 1e4)
    return at_most("peak memory (MB)", run["megabytes"], 400) and fast


def main() -> bool:
    describe_machine()
    met = [greeks_cost(fixings, tol) for fixings in (12, 252, None) for tol in (1e-3, 1e-5)]
    return all([*met, map_cost(), formula_cost(), basket_cost(0.0), basket_cost(0.4)])


if __name__ == "__main__":
    if len(sys.argv) > 1:
        basket(float(sys.argv[1]))
    else:
        sys.exit(not main())
