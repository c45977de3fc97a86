"""Each option's terms, as arguments of the quadratures. All give the expected payment."""

import math

import numpy as np

from mlqmc.arrays import tail_sums
from mlqmc.finance.models.black_scholes import BlackScholes, expected_rises
from mlqmc.finance.models.heston import Heston
from mlqmc.finance.options.asian import Asian
from mlqmc.finance.options.average_strike import AverageStrike
from mlqmc.finance.options.averages import Average
from mlqmc.finance.options.barrier import Barrier
from mlqmc.finance.options.digital_asian import DigitalAsian
from mlqmc.finance.options.european import European
from mlqmc.finance.options.lookback import Lookback
from mlqmc.finance.options.ratchet import Ratchet
from mlqmc.finance.options.terms import SIDES, future_dates
from mlqmc.finance.reference.average import continuous_average, discrete_average
from mlqmc.finance.reference.barrier import knock_out
from mlqmc.finance.reference.black import black
from mlqmc.finance.reference.heston import heston_european
from mlqmc.finance.reference.lookback import expected_extreme


def european(option: European | Barrier, model: BlackScholes) -> float:
    return black(
        forward=model.spot * math.exp(model.growth * option.maturity),
        strike=option.strike,
        deviation=model.vol * math.sqrt(option.maturity),
        kind=option.kind,
    )


def european_under_heston(option: European, model: Heston) -> float | None:
    return heston_european(
        spot=model.spot,
        growth=model.growth,
        v0=model.v0,
        kappa=model.kappa,
        theta=model.theta,
        xi=model.xi,
        rho=model.rho,
        maturity=option.maturity,
        strike=option.strike,
        kind=option.kind,
    )


def asian(option: Asian, model: BlackScholes) -> float | None:
    average = Average(option.fixings, option.past)
    if option.average == "arithmetic":
        return _arithmetic(option, average, model, digital=False)
    # The logarithm of a geometric average is normal, so Black's formula prices it.
    if (future := average.dates(option.maturity)) is None:
        mean_time, noise_time = option.maturity / 2, option.maturity / 3
    else:
        # The share of the average that each step moves.
        moved, durations = (
            tail_sums(np.full(len(future), average.share)),
            np.diff(future, prepend=0),
        )
        mean_time, noise_time = float(moved @ durations), float(moved**2 @ durations)
    fixed = average.share * np.log(average.known(model.spot) / model.spot).sum()
    variance = model.vol**2 * noise_time
    log_mean = fixed + (model.growth - model.vol**2 / 2) * mean_time
    forward = model.spot * math.exp(log_mean + variance / 2)
    return black(
        forward=forward, strike=option.strike, deviation=math.sqrt(variance), kind=option.kind
    )


def digital_asian(option: DigitalAsian, model: BlackScholes) -> float | None:
    return _arithmetic(option, Average(option.fixings), model, digital=True)


def _arithmetic(
    option: Asian | DigitalAsian, average: Average, model: BlackScholes, digital: bool
) -> float | None:
    if (future := average.dates(option.maturity)) is None:
        return continuous_average(
            spot=model.spot,
            maturity=option.maturity,
            growth=model.growth,
            vol=model.vol,
            strike=option.strike,
            kind=option.kind,
            digital=digital,
        )
    return discrete_average(
        times=future,
        weights=np.full(len(future), average.share * model.spot),
        growth=model.growth,
        vol=model.vol,
        strike=option.strike - average.share * float(average.known(model.spot).sum()),
        kind=option.kind,
        digital=digital,
    )


def average_strike(option: AverageStrike, model: BlackScholes) -> float | None:
    """With the asset as numeraire, the call is a put with strike 1 on average / S_T.

    S_t / S_T is then a Black-Scholes price in the reversed time T - t, with the opposite growth.
    The known prices act as one more fixing, at t = 0.
    """
    average, maturity = Average(option.fixings, option.past), option.maturity
    kind, growth = "put" if option.kind == "call" else "call", -model.growth
    if (future := average.dates(maturity)) is None:
        value = continuous_average(
            spot=1, maturity=maturity, growth=growth, vol=model.vol, strike=1, kind=kind
        )
    else:
        known = average.known(model.spot).sum() / model.spot
        # Dates too close to tell apart in reversed time are merged.
        times, merged = np.unique(maturity - np.append(future, 0), return_inverse=True)
        weights = np.zeros(len(times))
        np.add.at(weights, merged, average.share * np.append(np.ones(len(future)), known))
        random = (times > 0) & (weights > 0)
        value = discrete_average(
            times=times[random],
            weights=weights[random],
            growth=growth,
            vol=model.vol,
            strike=1 - weights[~random].sum(),
            kind=kind,
        )
    return None if value is None else value * model.spot * math.exp(model.growth * maturity)


def barrier(option: Barrier, model: BlackScholes) -> float:
    out = 0.0
    if not option.knock.reached(model.spot):
        out = knock_out(
            spot=model.spot,
            growth=model.growth,
            vol=model.vol,
            maturity=option.maturity,
            times=future_dates(option.fixings, option.maturity),
            strike=option.strike,
            kind=option.kind,
            barrier=option.barrier,
        )
    return max(0.0, european(option, model) - out) if option.knock.knocks_in else out


def lookback(option: Lookback, model: BlackScholes) -> float:
    extreme = expected_extreme(
        growth=model.growth,
        vol=model.vol,
        maturity=option.maturity,
        times=option.dates(),
        highest=option.kind == "put",
    )
    gap = math.exp(model.growth * option.maturity) - extreme
    return max(0.0, SIDES[option.kind] * model.spot * gap)


def ratchet(option: Ratchet, model: BlackScholes) -> float:
    times = np.asarray(option.dates())
    before = model.spot * np.exp(model.growth * np.append(0.0, times[:-1]))
    return float(np.mean(before * expected_rises(model.growth, model.vol, times)))
